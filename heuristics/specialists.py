"""Chooses an annealer that is made for the shop and its objective, where there is one."""

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.heuristics.engines.annealing.calibration import SMALL_OPERATIONS
from batchshop.heuristics.engines.furnaces.engine import FurnaceAnnealer
from batchshop.heuristics.engines.routes.engine import RouteAnnealer

Specialist = type[FurnaceAnnealer] | type[RouteAnnealer]
_SPECIALISTS: tuple[Specialist, ...] = (FurnaceAnnealer, RouteAnnealer)


def specialist_for(flat: FlatProblem, objective: Objective) -> Specialist | None:
    # Both order batches by their times, which says nothing where some take none, or next to none.
    horizon = flat.jobs.release.max() + flat.shortest_time.sum()
    if flat.operation_count < SMALL_OPERATIONS or flat.options.time.min() <= NOISE * horizon:
        return None
    return next((kind for kind in _SPECIALISTS if kind.suits(flat, objective)), None)
