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

WHOLE = 1e-5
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
            pool.knows_all_capacities = all(
                r.knapsack.knows_all_capacities for r in master.machines
            )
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
        is_new = True
        while remaining():
            prices, is_new = master.solve(remaining(), is_new), False
            value, pool.stops = master.value, master.stops()
            proven, added = master.price(prices, least, most)
            bound, halves = max(bound, proven), split(pool.stops, least, most)
            yield Bound(objective.name, min(bound, rival), argument)
            is_solved = not added or bound >= value * (1 - _CLOSE_ENOUGH)
            if is_solved and not halves and bound <= rival * (1 + _CLOSE_ENOUGH):
                return
            if bound > rival * (1 + _CLOSE_ENOUGH):
                heapq.heappush(branches, (bound, next(ticket), least, most))
                break
            if halves and (is_solved or bound >= value * (1 - _CLOSE_ENOUGH_TO_BRANCH)):
                for half in halves:
                    heapq.heappush(branches, (bound, next(ticket), *half))
                argument = "column generation, with maintenance stops in whole numbers"
                break


def split(stops: Floats, least: Floats, most: Floats) -> list[tuple[Floats, Floats]]:
    """Return the limits on either side of the most fractional number of stops, if any is."""
    fraction = np.abs(stops - np.round(stops))
    if fraction.max(initial=0) < WHOLE:
        return []
    chosen = np.arange(len(fraction)) == fraction.argmax()
    return [
        (least, np.where(chosen, np.floor(stops), most)),
        (np.where(chosen, np.ceil(stops), least), most),
    ]
