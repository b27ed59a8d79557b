"""The compiled bounds whose work grows only in step with the shop, and which one suits a task."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.heuristics.runtime.compiling import Entries
from batchshop.hybrid.fluid import relaxation as fluid
from batchshop.hybrid.punctual import drafting
from batchshop.hybrid.punctual import relaxation as punctual
from batchshop.models.bounds.bound import Bound

Hint = Floats | punctual.JobPrices
"""What a relaxation knows of a good plan: the steps' starts, or the jobs' prices."""
Hinting = Callable[[Hint], None]


class Scalable(NamedTuple):
    suits: Callable[[FlatProblem, Objective], bool]
    bounds: Callable[[FlatProblem, Objective, Budget, Schedule | None, Hinting], Iterator[Bound]]
    entries: Entries
    planning_entries: Entries  # that make a plan of its hint


def _punctual_bounds(
    flat: FlatProblem, objective: Objective, budget: Budget, _: Schedule | None, hint: Hinting
) -> Iterator[Bound]:
    return punctual.punctual_bounds(flat, objective, budget, hint)


_BOUNDS = (
    Scalable(punctual.suits, _punctual_bounds, punctual.ENTRIES, drafting.ENTRIES),
    Scalable(fluid.suits, fluid.fluid_bounds, fluid.ENTRIES, dispatching.ENTRIES),
)
ARGUMENTS = (punctual.ARGUMENT, fluid.ARGUMENT)


def scalable_bound(flat: FlatProblem, objective: Objective) -> Scalable | None:
    return next((own for own in _BOUNDS if own.suits(flat, objective)), None)
