"""The plan that a question is about, with its problem and what can no longer change."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.errors import Bug, InputError, Notice, brief, listing
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.bookings.confirming import last_booked
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.core.result import BY_LOT, BY_ORDER, Solution
from batchshop.core.schedule import Schedule
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result, index_of
from batchshop.files.saved_plans import read_result
from batchshop.instances.formats import Location, read_with_sheets
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.reading import Reading
from batchshop.questions.moments import moment_in
from batchshop.reports.orders import Delivery, job_deliveries, order_deliveries
from batchshop.running.starts import Moment, with_start
from batchshop.solving import new_task

ProblemSource = Problem | Reading | Location
PlanSource = Result | Schedule | Location


class Amendment(NamedTuple):
    """One change in a what-if's words, and the present at which it was made, as it is typed."""

    words: str
    now: str


@dataclass(frozen=True)
class Present:
    reading: Reading
    plan: Result
    """It has one solution."""
    frozen_until: float | None
    amendments: Sequence[Amendment] = ()
    unamended: Reading | None = None
    """The export's own reading, if the problem has `amendments`."""

    @classmethod
    def of(cls, shop: ProblemSource, plan: PlanSource, freeze_until: Moment = None) -> "Present":
        """A plan that was made with a freeze keeps it. Of a front, the knee is meant."""
        reading = _reading(shop, plan)
        problem = reading.problem
        if isinstance(plan, str | os.PathLike):
            plan = read_result(plan, problem)
            problem = plan.problem  # It has the plan's lots.
        elif isinstance(plan, Schedule):
            solution = Solution(plan.batches, plan.maintenance, plan.history, values={})
            names = problem.objectives
            plan = Result(problem=problem, objectives=names, lower_bounds={}, solutions=[solution])
        elif isinstance(plan, Result):
            problem = in_lots_of(plan, problem)
        else:
            raise InputError(f"the plan is {brief(plan)}. Give a Result, a Schedule or a file.")
        if not plan.solutions:
            raise InputError(
                f"the plan has no schedule: its status is {plan.status}. Give another."
            )
        until = plan.frozen_until
        if freeze_until is not None:
            asked = moment_in(freeze_until, problem, until or 0, "the freeze")
            if asked < (until := max(asked, until or 0)):
                notify(f"the plan is frozen until {Wording(problem).moment(until)}, so that holds.")
        if bookings := problem.paperwork.bookings:
            if (last_booked(problem, bookings) or 0) > (plan.frozen_until or 0):
                notify(
                    "the export has confirmations that are later than the plan's freeze. The "
                    "answer is about the plan as it is. To count them, replan first."
                )
            problem = problem.with_paperwork(problem.paperwork._replace(bookings=()))
        reading = reading._replace(problem=problem)
        return cls(reading, plan.replace(solutions=[plan.solutions[index_of(plan, None)]]), until)

    @property
    def problem(self) -> Problem:
        return self.reading.problem

    @property
    def solution(self) -> Solution:
        return self.plan.solutions[0]

    @property
    def now(self) -> float:
        return self.frozen_until or 0

    @cached_property
    def words(self) -> Wording:
        return Wording(self.problem)

    @cached_property
    def faults(self) -> list[str]:
        return check_schedule(self.problem, self.solution, self.plan.frozen_until, self.plan.waived)

    def require_valid(self) -> None:
        if self.faults:
            raise InputError(
                f"the plan does not fit the problem: {listing(self.faults, 2)}. Replan first, with "
                "`batchshop solve PROBLEM --start PLAN -o new.xlsx`, and ask about the new plan."
            )

    @property
    def objective(self) -> str:
        """What the plan was made for, as far as that is known."""
        return (self.plan.objectives or self.problem.objectives)[0]

    def flat_of(self, problem: Problem) -> FlatProblem:
        """A problem after this plan's past, and without its pins."""
        with quietly():
            task = with_start(new_task(problem, None, Budget()), self.plan, self.frozen_until)
        return replace(task, baseline=None).flat


def _reading(shop: ProblemSource, plan: PlanSource) -> Reading:
    if isinstance(shop, Problem | Reading):
        return shop if isinstance(shop, Reading) else Reading(shop)
    if not isinstance(shop, str | os.PathLike):
        raise InputError(f"{brief(shop)} is no problem. Give a Problem, or the path of an export.")
    if not isinstance(plan, str | os.PathLike):
        return read_with_sheets(shop, lots_of=plan if isinstance(plan, Result | Schedule) else None)
    with holding_notices():
        plan = read_result(plan, read_with_sheets(shop, under_way=True).problem)
    return read_with_sheets(shop, lots_of=plan)


@contextmanager
def quietly() -> Iterator[None]:
    """What the past has broken was said when the plan was made, and not for each question."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f"(?!{Bug.LEAD})", Notice)
        yield


def lateness_of(problem: Problem) -> str:
    """Return the measure by which an order is late once."""
    return BY_ORDER if any(job.order for job in problem.jobs) else BY_LOT


def orders_in(problem: Problem, schedule: Schedule) -> list[Delivery]:
    return order_deliveries(problem, job_deliveries(problem, schedule))
