"""Stand-ins: the shop without what the fast engines lack, and the way back from its plans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.timetable import Timetable
from batchshop.core.objectives import CLASSIC_MEASURES, Objective
from batchshop.core.problem.census import amounts_in
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.rules import (
    CONTENTS,
    FORWARD,
    HOURS,
    PLANT,
    ROUTES,
    Support,
    rules_used,
)
from batchshop.core.problem.shop import Job, Machine, Problem, Setup
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Task

_SIDE_RULES = frozenset(
    {"uses", "levels", "holds", "after", "wait_limits", "min_load", "forbidden"}
)
"""Each only forbids plans, and adds nothing to any measure."""
_FORBIDDING_TIMES = 10  # the longest in the shop
_SIMPLIFIED = Support.of(
    FORWARD | PLANT - {"pins", "irregular past"} | _SIDE_RULES | {"capacities", "blocks"},
    CLASSIC_MEASURES | {"order_tardiness"},
)
# Under wear and kept batches, the past bears on more than when machines and jobs are free.
_WITH_A_PAST = Support.of(
    ROUTES | CONTENTS | HOURS | PLANT | _SIDE_RULES | {"release", "freeze", "order pins"},
    {"makespan", "flow_time", "tardiness", "tardy_jobs"},
)
_WITH_DELIVERIES = Support.of(ROUTES | CONTENTS | {"min_wait"}, {"makespan"})


class StandIn(NamedTuple):
    """Its task has a scoreboard of its own, because its values need not be the shop's."""

    task: Task
    there: Callable[[Schedule], Schedule]  # the result is used only if it is valid
    back: Callable[[Schedule], Schedule]  # the result may need repair
    is_relaxation: bool  # its bounds hold for the shop


def simplified(task: Task) -> StandIn | None:
    """Leave out what only forbids plans. An order's lateness becomes that of all its lots."""
    flat, (objective,) = task.flat, task.objectives
    if not _SIMPLIFIED.covers(flat, [objective]):
        return None
    terms = dict(objective.terms)
    if by_order := terms.pop("order_tardiness", 0):
        terms["tardiness"] = objective.factor("tardiness") + by_order
    if not by_order and flat.rules.isdisjoint(_SIDE_RULES):
        return None
    objectives = (Objective(objective.name, tuple(terms.items())),)
    inner = replace(task, problem=_without_side_rules(task.problem), objectives=objectives)
    has_lots = flat.orders.max() + 1 < len(flat.orders)
    return StandIn(inner, _same, _same, is_relaxation=not (by_order and has_lots))


def open_work(task: Task) -> StandIn | None:
    """The past becomes a release for each job and machine. Pins and side rules are left out."""
    flat, freeze = task.flat, task.freeze
    if not (freeze and _WITH_A_PAST.covers(flat, task.objectives)):
        return None
    steps_done = np.maximum.reduceat(
        (flat.operations.step + 1) * flat.operations.is_frozen, flat.jobs.first
    ).tolist()
    done = {job.name: steps for job, steps in zip(flat.problem.jobs, steps_done, strict=True)}
    ends = np.where(steps_done, flat.frozen_end[flat.jobs.first + steps_done - 1], 0).tolist()
    jobs = [
        _rest_of(job, steps, end, freeze.until)
        for job, steps, end in zip(flat.problem.jobs, steps_done, ends, strict=True)
        if steps < len(job.operations)
    ]
    try:
        machines = [_resumed(flat, timetable) for timetable in flat.timetables]
        problem = _without_side_rules(flat.problem.replace(machines=machines, jobs=jobs))
    except InputError:  # Nothing is left, or some step fits no window that is.
        return None

    def renumbered(plan: Schedule, sign: int) -> list[Batch]:
        return [
            Batch(batch.machine, batch.start, batch.end, steps)
            for batch in plan.batches
            for steps in [[(job, step + sign * done[job]) for job, step in batch.operations]]
            if all(step > 0 for _, step in steps)
        ]

    return StandIn(
        replace(task, problem=problem, freeze=None, baseline=None),
        lambda plan: Schedule(renumbered(plan, -1)),
        lambda plan: Schedule([*freeze.kept.batches, *renumbered(plan, 1)]),
        is_relaxation=False,
    )


def mirrored_deliveries(task: Task) -> StandIn | None:
    """A last step that only waits is a release once time runs backwards. Nothing is lost."""
    flat, operations = task.flat, task.flat.operations
    if not _WITH_DELIVERIES.covers(flat, task.objectives) or operations.step.max() != 1:
        return None
    is_second = operations.step[flat.options.operation] == 1
    machines = flat.options.machine
    if (
        flat.options.time[is_second].any()
        or np.isin(machines[is_second], machines[~is_second]).any()
    ):
        return None
    jobs = {job.name: job for job in flat.problem.jobs}
    mirrored = [
        job.replace(operations=job.operations[:1], release=job.operations[-1].min_wait)
        for job in jobs.values()
    ]

    def reflected(plan: Schedule) -> list[Batch]:
        span = max(batch.end for batch in plan.batches)
        firsts = (batch for batch in plan.batches if batch.operations[0][1] == 1)
        return [Batch(b.machine, span - b.end, span - b.start, b.operations) for b in firsts]

    def back(plan: Schedule) -> Schedule:
        batches = reflected(plan)
        ends = {name: batch.end for batch in batches for name, _ in batch.operations}
        for option in operations.first_option[operations.step == 1].tolist():
            job = flat.problem.jobs[operations.job[flat.options.operation[option]]]
            at = ends[job.name] + job.operations[1].min_wait
            machine = flat.problem.machines[machines[option]]
            batches.append(Batch(machine.name, at, at, [(job.name, 2)]))
        return Schedule(batches)

    inner = replace(task, problem=flat.problem.replace(jobs=mirrored))
    return StandIn(inner, lambda plan: Schedule(reflected(plan)), back, is_relaxation=True)


def scoreboard_for(stand_in: StandIn, real: Scoreboard) -> Scoreboard:
    """The shop's bounds need not hold here, but a plan below them is of no more use."""
    if not stand_in.is_relaxation:
        return Scoreboard(stand_in.task.objectives)
    board = Scoreboard(stand_in.task.objectives, real.gap, list(real.axes.values()))
    board.targets = real.bounds
    return board


def _same(plan: Schedule) -> Schedule:
    return plan


def _without_side_rules(problem: Problem) -> Problem:
    if _SIDE_RULES.isdisjoint(rules_used(problem)):
        return problem
    longest = max(amounts_in(problem, "duration"))

    def slow_if_forbidden(setups: Sequence[Setup]) -> list[Setup]:
        """No valid plan makes such a change, so any time will do, and a long one deters."""
        time = min(_FORBIDDING_TIMES * longest, MAX_NUMBER)
        return [own.replace(forbidden=False, time=time) if own.forbidden else own for own in setups]

    def bare(job: Job) -> Job:
        steps = [step.replace(uses=None) if step.uses else step for step in job.operations]
        steps[0] = steps[0].replace(min_wait=0, max_wait=None) if job.after else steps[0]
        return job.replace(operations=steps, after=(), wait_limits=(), holds=())

    machines = [
        machine.replace(
            uses=None,
            min_load=0,
            setups=slow_if_forbidden(machine.setups) or (),
            catch_all_setups=slow_if_forbidden(machine.catch_all_setups) or (),
        )
        if "forbidden" in rules_used(problem)
        else machine.replace(uses=None, min_load=0)
        for machine in problem.machines
    ]
    return problem.replace(machines=machines, jobs=list(map(bare, problem.jobs)), resources=())


def _rest_of(job: Job, steps_done: int, last_end: float, until: float) -> Job:
    first, *later = job.operations[steps_done:]
    ready = last_end + first.min_wait if steps_done else job.release
    steps = [first.replace(min_wait=0, max_wait=None), *later]
    return job.replace(
        operations=steps, release=max(ready, until), after=(), wait_limits=(), holds=()
    )


def _resumed(flat: FlatProblem, timetable: Timetable) -> Machine:
    machine, free = timetable.machine, timetable.past.free
    windows = [(0, MAX_NUMBER)] if timetable.windows is None else timetable.windows
    changes = {
        "available": [
            (max(opens, free), min(closes, MAX_NUMBER))
            for opens, closes in windows
            if closes > free
        ]
    }
    if not timetable.kept:
        return machine.replace(**changes)
    last = timetable.kept[-1].operations[0]
    job = flat.problem.jobs[flat.operations.job[last]]
    family = job.setup_class_at(job.operations[flat.operations.step[last]])
    return machine.replace(initial_family=family, **changes)
