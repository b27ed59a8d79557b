"""What the driver asks of an exact solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from batchshop.core.budget import Budget
from batchshop.core.problem.rules import Support
from batchshop.models.arrangement import Arrangement
from batchshop.models.data.model_data import ModelData


@dataclass(frozen=True)
class Query:
    """Minimise one objective, with each at most its ceiling."""

    objective: int
    floors: Sequence[float]  # known bounds
    ceilings: Sequence[float]
    start: Arrangement | None
    seconds: float
    on_found: Callable[[Arrangement], None]
    on_bound: Callable[[float], None]  # infinite if nothing lies under the ceilings
    step: float = 0.0  # between the objective's possible optima, if there is one


class Solver(Protocol):
    method: str
    support: Support
    error: float
    """The most by which the times in its arrangements may be off."""

    def __init__(self, data: ModelData, budget: Budget) -> None: ...

    def minimise(self, query: Query) -> bool:
        """Return whether the solver ran to its end."""
