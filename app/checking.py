"""The public checker."""

from batchshop.core.checker.claims import check_result
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.outputs import Result


def check(problem: Problem, answer: Result | Schedule) -> list[str]:
    """Return every violation in plain words; an empty list means valid.

    A result's values, bounds and non-dominance are checked along with its schedules.
    """
    if isinstance(answer, Schedule):
        return check_schedule(problem, answer)
    return check_result(problem, answer)
