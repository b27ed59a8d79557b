"""The compiled bounds whose work grows only in step with the shop, and which one suits a task."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule
from batchshop.heuristics.runtime.compiling import Entries
from batchshop.hybrid.fluid import relaxation as fluid
from batchshop.hybrid.punctual import relaxation as punctual
from batchshop.models.bounds.bound import Bound

Hint = Callable[[Floats], None]
"""Takes the starts that a relaxation would give the steps, if it has any."""


class Scalable(NamedTuple):
    suits: Callable[[FlatProblem, Objective], bool]
    bounds: Callable[[FlatProblem, Objective, Budget, Schedule | None, Hint], Iterator[Bound]]
    entries: Entries


_BOUNDS = (
    Scalable(punctual.suits, lambda *given: punctual.punctual_bounds(*given[:3]), punctual.ENTRIES),
    Scalable(fluid.suits, fluid.fluid_bounds, fluid.ENTRIES),
)
ARGUMENTS = (punctual.ARGUMENT, fluid.ARGUMENT)


def scalable_bound(flat: FlatProblem, objective: Objective) -> Scalable | None:
    return next((own for own in _BOUNDS if own.suits(flat, objective)), None)
