"""Where the past has made a wait limit or a deadline impossible, lets that limit give way.

A new job's deadline never does: the past is not what breaks it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from batchshop.core.checker.pins import check_pins
from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.ties import WAIT_LIMIT
from batchshop.core.problem.shop import Job
from batchshop.core.schedule import Schedule, Waiver
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.engines.timetabling.costs import WORST_VIOLATION
from batchshop.heuristics.engines.timetabling.levels import TimetableSearch
from batchshop.heuristics.engines.timetabling.listings import to_schedule
from batchshop.heuristics.engines.timetabling.search import enough_iterations, make_valid, open_pool

_SHARE = 0.25  # of the time that is left, for each attempt
_ANY_GAP = 1.0  # so that the first plan ends a run
_BEGUN, _PLANNED, _NEW = 1.0, 3.0, 30.0  # how firmly a job's limits hold


def give_way(task: Task, method: Callable[[Task], Outcome]) -> Task:
    """Return the task with a valid start, and its limits loosened as far as that start needs.

    Without such a start, all that may give way does. So `infeasible` never rests on such a limit.
    """
    if not (waivable := _waivable(task.flat)):
        return task
    firmness, is_new = _firmness(task.flat)
    # Many old limits together outweigh a new one, unless they are scaled down.
    scale = min(1.0, _NEW / (2 * WORST_VIOLATION * _PLANNED * len(waivable)))
    strict = np.where(is_new, firmness, firmness * scale)
    for weights in [firmness, strict][: 1 + (scale < 1 and is_new.any())]:
        if eased := _eased(task, waivable, weights, ()):
            return eased
    free = _loosened(task, dict.fromkeys(waivable, math.inf))
    board = Scoreboard(task.objectives, _ANY_GAP, list(task.scoreboard.axes.values()))
    starts = free.replace(scoreboard=board, then=()).run_part(method, _SHARE, ()).schedules[:1]
    return (starts and _eased(task, waivable, strict, starts)) or replace(free, starts=starts)


def _waivable(flat: FlatProblem) -> list[Waiver]:
    """Return the deadlines of the start's jobs, and the waits that have begun."""
    operations, arcs = flat.operations, flat.arcs
    is_planned = np.logical_or.reduceat(operations.planned_machine != -1, flat.jobs.first)
    has_begun = np.isfinite(arcs.most) & operations.is_frozen[arcs.earlier]
    limits = {
        "finish_by": np.flatnonzero(np.isfinite(operations.end_by) & is_planned[operations.job]),
        "max_wait": np.unique(arcs.later[has_begun & (arcs.kind != WAIT_LIMIT)]),
        "wait_limits": np.unique(arcs.later[has_begun & (arcs.kind == WAIT_LIMIT)]),
    }
    return [
        (flat.problem.jobs[operations.job[o]].name, int(operations.step[o]) + 1, rule)
        for rule, waivable in limits.items()
        for o in waivable.tolist()
    ]


def _firmness(flat: FlatProblem) -> tuple[Floats, np.ndarray]:
    """Per operation, what passing its limits weighs, and whether they must hold."""
    operations, first = flat.operations, flat.jobs.first
    is_new = ~np.logical_or.reduceat(operations.planned_machine != -1, first)[operations.job]
    has_begun = operations.is_frozen[first][operations.job]
    firmness = np.where(has_begun, _BEGUN, np.where(is_new, _NEW, _PLANNED))
    return firmness, is_new & np.isfinite(operations.end_by)


def _eased(
    task: Task, waivable: list[Waiver], firmness: Floats, starts: Sequence[Schedule]
) -> Task | None:
    flat, (pool, limit) = task.flat, open_pool(task)
    search = TimetableSearch(pool, [*task.objectives, *task.then], firmness)
    if not search.begin(starts, task.drafts, part := limit.take(_SHARE)):
        return None
    make_valid(search, part, enough_iterations(task))
    if len(listing := search.best.listing) < flat.operation_count:
        return None
    plan, until = to_schedule(flat, listing), task.freeze and task.freeze.until
    needed: dict[Waiver, float] = {}
    for broken in violations_of(task.problem, plan):
        if not is_past(broken.subject, until):
            waiver = (*broken.step, broken.rule)
            needed[waiver] = max(needed.get(waiver, 0), broken.excess)
    if not set(needed) <= set(waivable) or check_pins(task.baseline, plan):
        return None
    return replace(_loosened(task, needed), starts=[plan])


def _eased_job(job: Job, step: int, rule: str, room: float) -> Job:
    """With infinite room the limit goes. Those of one rule on one step give way together."""

    def wider(limit: float | None) -> float | None:
        return None if limit is None or room == math.inf else limit + room

    if rule == "finish_by":
        return job.replace(finish_by=wider(job.finish_by))
    if rule == "wait_limits":
        own = [(w, wider(w.max_wait) if w.to_step == step else w.max_wait) for w in job.wait_limits]
        return job.replace(wait_limits=[w.replace(max_wait=to) for w, to in own if to is not None])
    steps = list(job.operations)
    steps[step - 1] = steps[step - 1].replace(max_wait=wider(steps[step - 1].max_wait))
    return job.replace(operations=steps)


def _loosened(task: Task, limits: Mapping[Waiver, float]) -> Task:
    jobs = {job.name: job for job in task.problem.jobs}
    for (name, step, rule), room in limits.items():
        jobs[name] = _eased_job(jobs[name], step, rule, room)
    if not limits:
        return task
    problem = task.problem.replace(jobs=list(jobs.values()))
    return replace(task, problem=problem, waived=tuple(limits))
