"""A user's earlier plan: frozen and pinned as far as asked, and sorted into starts and drafts."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from batchshop.core.checker.tasks import faults_of
from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, Notice, brief, listing
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.freezing import freeze_plan
from batchshop.core.replanning.lots import lot_mismatches
from batchshop.core.replanning.matching import matched
from batchshop.core.result import ResultData
from batchshop.core.schedule import Freeze, Schedule
from batchshop.core.task import Task
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result
from batchshop.instances.redating import redated
from batchshop.instances.tables.plans.reading import time_of
from batchshop.running.pins import Pins, baseline_of

Start = ResultData | Schedule | Iterable[Schedule] | None
Moment = float | str | datetime | None

_MOST_NOTICES = 20


def with_start(task: Task, start: Start, freeze_until: Moment = None, pins: Pins = ()) -> Task:
    planned_for = start.problem if isinstance(start, Result) else None
    if isinstance(start, Result):
        start = redated(start, Dating.of(start.problem), Dating.of(task.problem))
    problem, saved, pins = task.problem, _plans(start), list(pins)
    plans = [_without_empties(matched(problem, plan)) for plan in saved]
    if len(saved) == 1 and freeze_until is not None:
        _require_same_lots(problem, saved[0], _time_of(problem, freeze_until), planned_for)
    if not all(plan.batches for plan in plans):
        raise InputError("the start has no job of this problem. Give a plan of it, or no start.")
    if len(plans) != 1 and (freeze_until is not None or pins):
        raise InputError(
            f"{'pinning' if pins else 'freezing'} needs one plan as the start, and there are "
            f"{len(plans)}. Give one; "
            "`batchshop report PROBLEM RESULT --pick N -o plan.json` takes it from a front."
        )
    if len(plans) == 1:
        freeze = None if freeze_until is None else _frozen(problem, saved[0], freeze_until)
        baseline = baseline_of(problem, plans[0], pins, freeze)
        task = replace(task, freeze=freeze, baseline=baseline, earlier=saved[0])
    starts: list[Schedule] = []
    drafts: list[Schedule] = []
    for plan in plans:
        (drafts if faults_of(task, plan) else starts).append(plan)
    return replace(task, starts=starts, drafts=drafts)


def _plans(start: Start) -> list[Schedule]:
    if isinstance(start, ResultData):
        start = start.solutions
    plans = [start] if isinstance(start, Schedule) else list(start or ())
    if not all(isinstance(plan, Schedule) for plan in plans):
        raise InputError(f"the start is {brief(start)}. Give a Result or a Schedule.")
    return plans


def _without_empties(plan: Schedule) -> Schedule:
    return Schedule([batch for batch in plan.batches if batch.operations], plan.maintenance)


def _require_same_lots(
    problem: Problem, plan: Schedule, until: float, planned_for: Problem | None
) -> None:
    mismatches = list(lot_mismatches(problem, plan, until, planned_for))
    cure = (
        "If the order has changed, list what it had begun with as it was, and any more as a new "
        "order. If not, read it in Python with lots_of=plan."
    )
    if certain := [f"{own.text}." for own in mismatches if own.is_certain][:_MOST_NOTICES]:
        raise InputError("\n".join([*certain, f"{cure} Take cancelled lots out of the start."]))
    for mismatch in mismatches[:_MOST_NOTICES]:
        notice = f"{mismatch.text}. Lots of one name count as the same, and others as new. {cure}"
        warnings.warn(notice, Notice, stacklevel=1)


def _frozen(problem: Problem, plan: Schedule, moment: Moment) -> Freeze:
    freeze, findings = freeze_plan(problem, plan, _time_of(problem, moment))
    notices = [f"this has happened, so it stands: {fact}." for fact in findings.facts]
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [f"{len(notices) - _MOST_NOTICES} more such facts stand."]
    if findings.replanned:
        notices.append(
            "some of what the plan says had begun cannot have, so that is planned again: "
            f"{listing(findings.replanned, 3)}. To keep finished work, give its true times, and "
            "leave its machine in the problem."
        )
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=1)
    return freeze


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
