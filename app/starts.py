"""A user's earlier plan: frozen as far as asked, and sorted into starts and drafts to repair."""

import math
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from numbers import Real

from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.dates import Calendar
from batchshop.core.errors import InputError, Notice, brief, listing
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.freezing import freeze_plan
from batchshop.core.result import ResultData
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task

Start = ResultData | Schedule | Iterable[Schedule] | None
Moment = float | str | datetime | None


def with_start(task: Task, start: Start, freeze_until: Moment = None) -> Task:
    problem, plans, freeze = task.problem, _plans(start), None
    names = {job.name for job in problem.jobs}
    for plan in plans:
        if not any(name in names for batch in plan.batches for name, _ in batch.operations):
            raise InputError(
                "the start has no job of this problem. Give a plan of it, or no start."
            )
    if freeze_until is not None:
        if len(plans) != 1:
            raise InputError(
                f"freezing needs one plan as the start, and there are {len(plans)}. Give one; "
                "`batchshop report PROBLEM RESULT --pick N -o plan.json` takes it from a front."
            )
        freeze, lost = freeze_plan(problem, plans[0], _time_of(problem, freeze_until))
        if lost:
            warnings.warn(
                f"the changed problem forbids some of what had begun, so that is planned again: "
                f"{listing(lost, 3)}. To keep finished work, leave its machine, windows and "
                "earlier steps in the problem.",
                Notice,
                stacklevel=1,
            )
    starts: list[Schedule] = []
    drafts: list[Schedule] = []
    for plan in plans:
        is_broken = check_schedule(problem, plan) or check_freeze(problem, freeze, plan)
        (drafts if is_broken else starts).append(plan)
    return replace(task, starts=starts, drafts=drafts, freeze=freeze)


def _plans(start: Start) -> list[Schedule]:
    if isinstance(start, ResultData):
        start = start.solutions
    plans = [start] if isinstance(start, Schedule) else list(start or ())
    if not all(isinstance(plan, Schedule) for plan in plans):
        raise InputError(f"the start is {brief(start)}. Give a Result or a Schedule.")
    return plans


def _time_of(problem: Problem, moment: Moment) -> float:
    time, calendar = math.nan, Calendar.of(problem)
    with suppress(ValueError):
        time = float(moment) if isinstance(moment, str | Real) else time
    if math.isnan(time) and calendar:
        with suppress(ValueError):
            time = calendar.time_of(datetime.fromisoformat(str(moment)))
    if not 0 <= time <= MAX_NUMBER:
        dates = f", or a date from {problem.starts_at} on, written that way" if calendar else ""
        raise InputError(f"the freeze is until {brief(moment)}. Give a time of 0 or more{dates}.")
    return time
