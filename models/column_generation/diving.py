"""Rounds the linear program over batches step by step, pricing new batches for what is left.

Known batches rarely fit together exactly. This finds those that complete one another.
"""

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.models.arrangement import Group
from batchshop.models.column_generation.master import Master
from batchshop.models.column_generation.pool import Pool

_LAST_OPERATIONS = 60
_ROUNDS_PER_STEP = 4
_SHARE_PER_STEP = 0.1


def dive(
    flat: FlatProblem, objective: Objective, pool: Pool, budget: Budget
) -> tuple[list[Group], list[Group]]:
    """Return batches to keep, and a rough cover of the rest. All priced batches join the pool.

    Rounding loses most in its last steps, so those are for the MIP to do better.
    """
    master, rng = Master(flat, objective, 0.0, mirrored=False), np.random.default_rng(budget.seed)
    master.add_batches(pool.batches)
    stops = np.ceil(pool.stops - 1e-5) if len(pool.stops) else np.zeros(len(master.serviced))
    master.limit_stops(stops, stops + flat.operation_count * (not len(pool.stops)))
    cover: list[Group] = []
    placed: set[int] = set()
    kept, count = 0, flat.operation_count
    while left := count - len(placed):
        kept = len(cover) if left >= _LAST_OPERATIONS else kept
        # Pricing gives way to the clock, so that the dive always ends.
        is_on_time = budget.remaining > budget.seconds * max(0, left / count - 0.5)
        for _ in range(_ROUNDS_PER_STEP * is_on_time):
            if not master.price(master.solve(budget.seconds), stops, stops)[1]:
                break
        master.solve(budget.seconds)
        for index in _by_merit(master, rng):
            members, is_first = master.batches[index][1], left == count - len(placed)
            if placed.isdisjoint(members) or (is_first and not placed.issuperset(members)):
                master.highs.changeColBounds(master.columns[index], 1, np.inf)
                cover.append(master.batches[index])
                placed.update(members)
            if count - len(placed) < (1 - _SHARE_PER_STEP) * left - 3:
                break
        if left == count - len(placed):
            return [], []
    pool.batches = master.batches
    return cover[:kept], cover[kept:]


def _by_merit(master: Master, rng: np.random.Generator) -> list[int]:
    """Rank the batches in use. Long ones go first: short ones are left to even machines out."""
    shares = np.array(master.highs.getSolution().col_value)[master.columns]
    lengths = np.array(master.lengths) / (max(master.lengths) + 1e-9)
    ranking = np.argsort(-(shares + 0.3 * lengths + 0.1 * rng.random(len(shares))))
    return [int(index) for index in ranking if shares[index] > 1e-6]
