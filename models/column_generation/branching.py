"""Column generation over batches, with branching on the numbers of maintenance stops."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.models.bounds.bound import Bound
from batchshop.models.column_generation.master import Master
from batchshop.models.column_generation.pool import Pool

_CLOSE_ENOUGH = 1e-6
_CLOSE_ENOUGH_TO_BRANCH = 0.03


def column_bounds(
    flat: FlatProblem,
    objective: Objective,
    least_span: float,
    remaining: Callable[[], float],
    pool: Pool,
) -> Iterator[Bound]:
    """Yield ever better bounds on those of the objective's terms that batches decide."""
    for mirrored in (False, True)[: 1 + (not flat.one_step and not flat.deteriorates)]:
        if remaining():
            master = Master(flat, objective, least_span, mirrored)
            master.add_batches(pool.batches)
            yield from _branch_on_stops(master, objective, remaining, pool)
            pool.batches = master.batches


def _branch_on_stops(
    master: Master, objective: Objective, remaining: Callable[[], float], pool: Pool
) -> Iterator[Bound]:
    most = np.array([len(rows.knapsack.operations) - 1.0 for rows in master.serviced])
    ticket, argument = count(), "column generation over batches"
    branches: list[tuple[float, int, Floats, Floats]] = [
        (0.0, next(ticket), np.zeros(len(most)), most)
    ]
    while remaining():
        bound, _, least, most = heapq.heappop(branches)
        rival = branches[0][0] if branches else math.inf
        master.limit_stops(least, most)
        while remaining():
            prices = master.solve(remaining())
            value, pool.stops = master.value, master.stops()
            proven, added = master.price(prices, least, most)
            bound, fraction = max(bound, proven), np.abs(pool.stops - np.round(pool.stops))
            yield Bound(objective.name, min(bound, rival), argument)
            is_whole = fraction.max(initial=0) < 1e-5
            is_solved = not added or bound >= value * (1 - _CLOSE_ENOUGH)
            if is_solved and is_whole and bound <= rival * (1 + _CLOSE_ENOUGH):
                return
            if bound > rival * (1 + _CLOSE_ENOUGH):
                heapq.heappush(branches, (bound, next(ticket), least, most))
                break
            if not is_whole and (is_solved or bound >= value * (1 - _CLOSE_ENOUGH_TO_BRANCH)):
                chosen = np.arange(len(fraction)) == fraction.argmax()
                fewer, more = np.floor(pool.stops), np.ceil(pool.stops)
                heapq.heappush(
                    branches, (bound, next(ticket), least, np.where(chosen, fewer, most))
                )
                heapq.heappush(branches, (bound, next(ticket), np.where(chosen, more, least), most))
                argument = "column generation, with maintenance stops in whole numbers"
                break
