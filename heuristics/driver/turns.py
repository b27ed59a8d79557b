"""A turn: the annealer hands its best plan to an engine that is made for the shop."""

from collections.abc import Callable
from typing import Any, NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.thermostat import SMALL_OPERATIONS
from batchshop.heuristics.parameters import SearchParameters
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import Entry


class Handover(NamedTuple):
    pool: WorkerPool
    objective: Objective
    shop: Shop
    start: Listing
    temperature: float  # a first guess
    trade: Callable[[Listing], Listing | None]
    """Takes each new best plan, and returns any better one that came from elsewhere."""
    is_done: Callable[[], bool]

    def is_short_enough(self, by: str, makespan: float) -> bool:
        value = self.objective.factor("makespan") * float(makespan)
        return self.pool.is_enough(self.objective, value, by)


class Turn(NamedTuple):
    suits: Callable[[FlatProblem, Objective], bool]
    run: Callable[[Handover, RunLimit], None]
    entry: Entry[..., Any]
    share: Callable[[SearchParameters], float] = lambda _: 1.0  # of what is left
    is_late: bool = False  # it follows the long annealing

    def is_taken(self, flat: FlatProblem, objective: Objective) -> bool:
        return flat.operation_count >= SMALL_OPERATIONS and self.suits(flat, objective)
