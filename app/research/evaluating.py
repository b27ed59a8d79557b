"""The value of every measure for a schedule, from the checker."""

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import Number, tidy
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.matching import matched
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.core.result import ResultData
from batchshop.core.schedule import Schedule
from batchshop.files.outputs import Pick, index_of


def evaluate(
    problem: Problem,
    schedule: Schedule | ResultData,
    *,
    pick: Pick = None,
    start: Schedule | ResultData | None = None,
) -> dict[str, Number]:
    """Return every measure of a valid schedule, by name. An invalid one raises InputError.

    Of a result it takes the one solution, or of a front the `pick`, as `Result.write` does.
    Without due dates, powers or setups, the measures of those are 0, and without a tariff the
    price is 1. `changes` is given only with the `start` that it counts from.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"{brief(problem)} is not a Problem. Give it first, then the schedule.")
    plan = _one_plan(schedule, pick)
    if isinstance(schedule, ResultData):
        problem = in_lots_of(schedule, problem)
        violations = check_schedule(problem, plan, schedule.frozen_until, schedule.waived)
    else:
        violations = check_schedule(problem, plan)
    if violations:
        raise InputError(
            f"the schedule is invalid, so it has no values: {listing(violations, 3)}. "
            "`check` lists all that must be mended."
        )
    earlier = None if start is None else matched(problem, _one_plan(start, None))
    values = measure_schedule(problem, plan, earlier)
    return {name: tidy(values[name]) for name in MEASURES if name in values}


def _one_plan(answer: object, pick: Pick) -> Schedule:
    if isinstance(answer, Schedule):
        return answer
    if not isinstance(answer, ResultData):
        raise InputError(f"{brief(answer)} is no schedule. Give a Schedule or a Result.")
    if not answer.solutions:
        raise InputError(f"the result is {answer.status}, and has no schedule. Give one that has.")
    if len(answer.solutions) > 1 and pick is None:
        raise InputError(
            f"the result is a front of {len(answer.solutions)}. Give one of its solutions."
        )
    return answer.solutions[index_of(answer, pick)]
