"""The lots' own lateness, which results state too where a problem counts each order once.

Programs read `tardiness` from the solve of any export, whether or not its orders were split.
"""

from collections.abc import Sequence
from typing import TypeVar

from batchshop.core.checker.values import measure_schedule
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.result import BY_LOT, BY_ORDER, ResultData, Solution

Stated = TypeVar("Stated", bound=ResultData)
_ARGUMENT = "an order is as late as its latest lot"


def owes_lot_lateness(problem: Problem, objectives: Sequence[str]) -> bool:
    return BY_ORDER in problem.objectives and BY_ORDER in objectives and BY_LOT not in objectives


def with_lot_lateness(problem: Problem, result: Stated, is_valid: bool = True) -> Stated:
    """No plan's lots are less late than its orders, so the orders' bound holds for them too."""
    if not owes_lot_lateness(problem, result.objectives):
        return result

    def completed(solution: Solution) -> Solution:
        if (value := solution.then.get(BY_LOT)) is None:
            value = tidy(measure_schedule(problem, solution)[BY_LOT]) if is_valid else float("inf")
        return solution.replace(values={**solution.values, BY_LOT: value})

    finder, prover = result.found_by.get(BY_ORDER), result.proved_by.get(BY_ORDER)
    return result.replace(
        solutions=list(map(completed, result.solutions)),
        lower_bounds={**result.lower_bounds, BY_LOT: result.lower_bounds[BY_ORDER]},
        found_by={**result.found_by, **({BY_LOT: finder} if finder else {})},
        proved_by={**result.proved_by, **({BY_LOT: f"{prover}; {_ARGUMENT}"} if prover else {})},
    )
