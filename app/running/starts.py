"""A user's earlier plan: frozen and pinned as far as asked, and sorted into starts and drafts."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from batchshop.core.booking import Booking
from batchshop.core.checker.schedules import is_past
from batchshop.core.checker.tasks import faults_of
from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, Notice, brief, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.bookings.confirming import last_booked
from batchshop.core.replanning.freezing import freeze_plan
from batchshop.core.replanning.history import Restored
from batchshop.core.replanning.loose_ends import unused_loose_ends
from batchshop.core.replanning.matching import labelled, matched
from batchshop.core.replanning.past import Earlier, Past, past_of
from batchshop.core.replanning.traces import traces_of
from batchshop.core.result import ResultData
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.task import Task
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result
from batchshop.instances.redating import redated
from batchshop.instances.tables.plans.reading import time_of
from batchshop.running.pins import Pins, baseline_of

Start = ResultData | Schedule | Iterable[Schedule] | None
Moment = float | str | datetime | None

_MOST_NOTICES = 20
_UNBOOKED = ("open", "planned")


def with_start(
    task: Task,
    start: Start,
    freeze_until: Moment = None,
    pins: Pins = (),
    bookings: Sequence[Booking] = (),
    unbooked: str = "open",
) -> Task:
    """`bookings` are in the problem's times. They need no start, and bring their own freeze."""
    if unbooked not in _UNBOOKED:
        raise InputError(f"unbooked is {brief(unbooked)}. {suggest(unbooked, _UNBOOKED)}")
    problem, pins = task.problem, list(pins)
    if isinstance(start, Result):
        start = redated(start, Dating.of(start.problem), Dating.of(problem))
    saved = _plans(start)
    is_frozen = freeze_until is not None or bool(bookings)
    if (len(saved) != 1 and (is_frozen or pins)) and (start is not None or pins or not bookings):
        raise InputError(
            f"{'pinning' if pins else 'freezing'} needs one plan as the start, and there are "
            f"{len(saved)}. Give one; "
            "`batchshop report PROBLEM RESULT --pick N -o plan.json` takes it from a front."
        )
    if is_frozen:
        earlier = _earlier(start, saved[0] if saved else Schedule([]), problem)
        until = _freeze_of(problem, freeze_until, bookings, earlier.settled)
        past = past_of(problem, earlier, until, bookings, unbooked == "planned")
        task, plans = _frozen(task, past, until)
        task = replace(task, earlier=past.plan if saved else None)
        pins = [_by_label(past.problem, pin) for pin in pins] if task.restored else pins
    else:
        _notify(unused_loose_ends(problem))
        plans = [_without_empties(matched(problem, plan)) for plan in saved]
        task = replace(task, earlier=saved[0]) if len(saved) == 1 else task
    if saved and not all(plan.batches for plan in plans) and not _has_run(task, saved[0]):
        raise InputError("the start has no job of this problem. Give a plan of it, or no start.")
    if len(plans) == 1:
        task = replace(task, baseline=baseline_of(task.problem, plans[0], pins, task.freeze))
    starts: list[Schedule] = []
    drafts: list[Schedule] = []
    for plan in (plan for plan in plans if plan.batches):
        (drafts if faults_of(task, plan) else starts).append(plan)
    return replace(task, starts=starts, drafts=drafts)


def _plans(start: Start) -> list[Schedule]:
    if isinstance(start, ResultData):
        start = start.solutions
    plans = list(start) if isinstance(start, Iterable) else [] if start is None else [start]
    if not all(isinstance(plan, Schedule) for plan in plans):
        raise InputError(f"the start is {brief(start)}. Give a Result or a Schedule.")
    return plans


def _without_empties(plan: Schedule) -> Schedule:
    return Schedule([batch for batch in plan.batches if batch.operations], plan.maintenance)


def _has_run(task: Task, plan: Schedule) -> bool:
    """Whether it is an earlier plan of this shop, though all its orders may have left since."""
    machines, until = {own.name for own in task.problem.machines}, task.freeze and task.freeze.until
    return any(own.machine in machines and is_past(own, until) for own in plan.batches)


def _earlier(start: Start, plan: Schedule, problem: Problem) -> Earlier:
    if isinstance(start, Result):
        return Earlier(plan, traces_of(start.problem, start.traces), start.frozen_until)
    if isinstance(start, ResultData):
        return Earlier(plan, traces_of(problem, start.traces), start.frozen_until)
    return Earlier(plan, {})


def _freeze_of(
    problem: Problem, moment: Moment, bookings: Sequence[Booking], settled: float | None
) -> float:
    if moment is not None:
        return _time_of(problem, moment)
    if (last := last_booked(problem, bookings)) is None:
        raise InputError("no confirmation has a time. Say what time it is, with --freeze-until.")
    until = max(last, settled or 0)
    why = "the last booking" if until == last else "where the start was frozen"
    notice = (
        f"the plan is frozen until {Wording(problem).moment(until)}, {why}. If it is later by "
        "now, give --freeze-until."
    )
    _notify([notice])
    return until


def _frozen(task: Task, past: Past, until: float) -> tuple[Task, list[Schedule]]:
    """Also return the plan, as one of the task's problem."""
    problem = past.problem
    if problem.paperwork.bookings:  # They are in the plan now, and must not count twice.
        problem = problem.with_paperwork(problem.paperwork._replace(bookings=()))
    plan, unbegun, restored = _without_empties(matched(problem, past.plan)), past.unbegun, None
    if past.history:
        begun = [b for b in plan.batches if is_past(b, until) and b.operations[0] not in unbegun]
        restored = Restored(problem, Schedule(begun, (), past.history))
        problem, unbegun = restored.problem, frozenset(map(restored.step_in, unbegun))
        plan = restored.whole(plan)
    freeze, broken = freeze_plan(problem, labelled(problem, plan, None), until, unbegun)
    gone = restored.steps if restored else {}
    facts = [
        f"this has happened, so it stands: {own.text}."
        for own in broken
        if not (isinstance(own.subject, Batch) and own.subject.operations[0] in gone)
    ]
    if len(facts) > _MOST_NOTICES:
        facts[_MOST_NOTICES:] = [f"{len(facts) - _MOST_NOTICES} more such facts stand."]
    _notify([*past.notices, *facts])
    return replace(task, problem=problem, freeze=freeze, restored=restored), [plan]


def _by_label(problem: Problem, pin: Any) -> Any:
    """A step's number changes where its job gets earlier steps back."""
    if isinstance(pin, Mapping) and isinstance(pin.get("order"), list):
        return {**pin, "order": [_by_label(problem, own) for own in pin["order"]]}
    name, step = pin if isinstance(pin, tuple | list) and len(pin) == 2 else (None, None)
    job = next((job for job in problem.jobs if job.name == name), None)
    labels = [job.label_of(k + 1) for k in range(len(job.operations))] if job else []
    is_number = isinstance(step, int) and str(step) not in labels and 1 <= step <= len(labels)
    return (name, labels[step - 1]) if is_number and isinstance(step, int) else pin


def _notify(notices: Iterable[str]) -> None:
    for notice in dict.fromkeys(notices):
        warnings.warn(notice, Notice, stacklevel=1)


def _time_of(problem: Problem, moment: Moment) -> float:
    try:
        time = time_of(moment, problem)
    except InputError as error:
        raise InputError(f"the freeze: {error}") from None
    if time < 0:
        raise InputError(
            f"the freeze is until {brief(moment)}, before the plan starts. Give a time of 0 or "
            f"more, or a date from {Wording(problem).moment(0)} on."
        )
    return time
