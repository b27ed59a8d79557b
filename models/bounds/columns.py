"""Column generation over batches, with branching on the numbers of maintenance stops."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from batchshop.core.flat import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.models.bounds.bound import Bound
from batchshop.models.bounds.master import Master

_CLOSE_ENOUGH = 1e-6


def column_bounds(
    flat: FlatProblem,
    objective: Objective,
    least_span: float,
    remaining: Callable[[], float],
    batches: list[tuple[int, tuple[int, ...]]] | None = None,
) -> Iterator[Bound]:
    """Yield ever better bounds on the objective's terms that batches decide, and collect those."""
    for mirrored in (False, True)[: 1 + (not flat.one_step and not flat.deteriorates)]:
        if remaining():
            master = Master(flat, objective, least_span, mirrored)
            yield from _branch_on_stops(master, objective, remaining)
            if batches is not None:
                batches += master.batches


def _branch_on_stops(
    master: Master, objective: Objective, remaining: Callable[[], float]
) -> Iterator[Bound]:
    most = np.array([len(lane.knapsack.operations) - 1.0 for lane in master.serviced])
    ticket, argument = count(), "column generation over batches"
    branches: list[tuple[float, int, Floats, Floats, Floats]] = [
        (0.0, next(ticket), np.zeros(len(most)), most, np.empty(0))
    ]
    while remaining():
        bound, _, least, most, stops = heapq.heappop(branches)
        if not len(stops):
            rival = branches[0][0] if branches else math.inf
            for proven in _generate(master, least, most, remaining):
                bound = max(bound, proven)
                yield Bound(objective.name, min(bound, rival), argument)
            if not len(most):
                return
            heapq.heappush(branches, (bound, next(ticket), least, most, master.stops()))
            continue
        fraction = np.abs(stops - np.round(stops))
        if fraction.max() < 1e-5:
            return
        chosen = np.arange(len(stops)) == fraction.argmax()
        for low, high in (
            (least, np.where(chosen, np.floor(stops), most)),
            (np.where(chosen, np.ceil(stops), least), most),
        ):
            heapq.heappush(branches, (bound, next(ticket), low, high, np.empty(0)))
        argument = "column generation, with maintenance stops in whole numbers"


def _generate(
    master: Master, least: Floats, most: Floats, remaining: Callable[[], float]
) -> Iterator[float]:
    master.limit_stops(least, most)
    while remaining():
        prices = master.solve(remaining())
        value = master.value
        bound, added = master.price(prices, least, most)
        yield bound
        if not added or bound >= value * (1 - _CLOSE_ENOUGH):
            return
