"""Starts loads sooner wherever that loses nothing, so that every wait has a cause or a gain."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.numbers import NOISE, coincide
from batchshop.core.objectives import measures_used
from batchshop.core.replanning.matching import labelled
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.reports.timeline import Timeline
from batchshop.running.results import checked_front
from batchshop.waiting.floor import Floor, Load
from batchshop.waiting.gains import Gains
from batchshop.waiting.holdups import sooner
from batchshop.waiting.trials import Trial

_SECONDS_PER_OPERATION = 5e-4  # that it may take
_LEAST_SECONDS_PER_OPERATION = 2e-4  # without which it would hardly begin
_AFFORDABLE_SECONDS = 0.05
_SHARES = (0.04, math.inf), (0.12, 0.4)  # of the time limit, each up to so many seconds
_MOST_ROUNDS = 12
_MOST_COUNTED_OPERATIONS = 5000  # where iterations are counted, and the clock must not matter


def then_advanced(method: Callable[[Task], Outcome], task: Task) -> Outcome:
    """Only plans with dates are for a shop floor. A benchmark keeps all its time for the search."""
    count, budget = task.flat.operation_count, task.budget
    seconds = min(
        _SECONDS_PER_OPERATION * count * task.most_solutions + _AFFORDABLE_SECONDS / 5,
        max(_AFFORDABLE_SECONDS, *(min(most, own * budget.seconds) for own, most in _SHARES)),
    )
    if not task.problem.starts_at or seconds < _LEAST_SECONDS_PER_OPERATION * count:
        return method(task)
    budget.reserve += seconds
    try:
        outcome = method(task)
    finally:
        budget.reserve -= seconds
    if budget.stop.is_set():
        return outcome
    task.scoreboard.keep(lambda: outcome.schedules)
    deadline, most = time.monotonic() + seconds, len(outcome.schedules)
    if budget.iterations is not None:
        deadline, most = math.inf, _MOST_COUNTED_OPERATIONS // count
    plans: Sequence[Schedule] = outcome.schedules
    if len(plans) > 1:
        plans = checked_front(task, plans, "auto")
    return replace(
        outcome,
        schedules=[*(_no_worse(task, plan, deadline) for plan in plans[:most]), *plans[most:]],
    )


def _no_worse(task: Task, plan: Schedule, deadline: float) -> Schedule:
    if time.monotonic() > deadline or faults_of(task, plan):
        return plan
    if (moved := advanced(task, plan, deadline)) is plan or faults_of(task, moved):
        return plan
    earlier = task.baseline.plan if task.baseline else None
    old, new = (measure_schedule(task.problem, own, earlier) for own in (plan, moved))
    values = ((own.value(old), own.value(new)) for own in (*task.objectives, *task.then))
    return moved if all(now <= was + NOISE * abs(was) / 1000 for was, now in values) else plan


def advanced(task: Task, plan: Schedule, deadline: float = math.inf) -> Schedule:
    """What is where the baseline has it stays there."""
    floor = Floor(Timeline(task.problem, _with_pins(task, plan)), task.freeze and task.freeze.until)
    settled = [
        member
        for batch in (task.baseline.plan.batches if task.baseline else ())
        for member in batch.operations
        if (load := floor.home[member]).lane.machine.name == batch.machine
        and coincide(load.start, batch.start)
    ]
    gains = Gains(floor, measures_used([*task.objectives, *task.then]), settled)
    loads = [load for load in floor.loads if not (load.is_past or load in gains.settled)]
    has_changed = False
    for _ in range(_MOST_ROUNDS):
        loads.sort(key=lambda load: load.start)
        if not sum(time.monotonic() < deadline and _advance(floor, gains, own) for own in loads):
            break
        has_changed = True
    return floor.schedule() if has_changed else plan


def _advance(floor: Floor, gains: Gains, load: Load) -> bool:
    return any(isinstance(own, Trial) for own in sooner(floor, gains, load))


def _with_pins(task: Task, plan: Schedule) -> Schedule:
    if not (task.baseline and (task.baseline.pins or task.baseline.ordered)):
        return plan
    return labelled(task.problem, plan, task.baseline)
