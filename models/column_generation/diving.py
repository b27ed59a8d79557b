"""Rounds the linear program over batches step by step, pricing new batches for what is left.

Known batches rarely fit together exactly. This finds those that complete one another.
"""

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.models.arrangement import Group
from batchshop.models.column_generation.branching import WHOLE, split
from batchshop.models.column_generation.master import Master
from batchshop.models.column_generation.pool import Pool

_LAST_OPERATIONS = 60
_ROUNDS_PER_STEP = 4
_BATCHES_PER_OPERATION = 4  # that stay in the program
_STOPS_SHARE = 0.3
_SHARE_PER_STEP, _MORE_PER_STEP = 0.1, 3  # of the operations that are left, and operations
_LENGTH_MERIT, _NOISE = 0.3, 0.1  # beside a batch's share in the solution


def dive(
    flat: FlatProblem, objective: Objective, pool: Pool, budget: Budget, margin: float
) -> tuple[list[Group], list[Group]]:
    """Return batches to keep, and a rough cover of the rest. All priced batches join the pool.

    Rounding loses most in its last steps, so those are for the MIP to do better. Stops are chosen
    with a `margin` of each stretch in reserve, and the dive uses it up as it goes.
    """
    master, rng = Master(flat, objective, 0.0, mirrored=False), np.random.default_rng(budget.seed)
    master.add_batches(pool.batches)
    master.shrink_thresholds(margin)
    stops = _whole_stops(master, budget)
    cover: list[Group] = []
    placed: set[int] = set()
    met: dict[Group, None] = {}
    kept, count = 0, flat.operation_count
    while left := count - len(placed):
        kept = len(cover) if left >= _LAST_OPERATIONS else kept
        # Pricing gives way to the clock, so that the dive always ends.
        is_on_time = budget.remaining > budget.seconds * max(0, left / count - 0.5)
        master.shrink_thresholds(margin * left / count)
        prices = master.solve(budget.seconds, has_new_limits=True)
        for _ in range(_ROUNDS_PER_STEP * is_on_time):
            if not master.price(prices, stops, stops).added:
                break
            prices = master.solve(budget.seconds)
        met |= dict.fromkeys(master.batches)
        master.drop_dear_batches(_BATCHES_PER_OPERATION * count)
        master.solve(budget.seconds)
        ranked = [
            (master.columns[index], master.batches[index]) for index in _by_merit(master, rng)
        ]
        for column, (machine, members) in ranked:
            is_first = left == count - len(placed)
            if placed.isdisjoint(members) or (is_first and not placed.issuperset(members)):
                master.highs.changeColBounds(column, 1, np.inf)
                cover.append((machine, members))
                placed.update(members)
            if count - len(placed) < (1 - _SHARE_PER_STEP) * left - _MORE_PER_STEP:
                break
        if left == count - len(placed):
            return [], []
    pool.batches = list(met | dict.fromkeys(master.batches))
    pool.stops = stops
    return cover[:kept], cover[kept:]


def _whole_stops(master: Master, budget: Budget) -> Floats:
    """Fix the numbers of stops that cost least with the known batches, by branch and bound."""
    count = len(master.serviced)
    branches = [(-np.inf, np.zeros(count), np.full(count, float(master.flat.operation_count)))]
    best, least_cost = np.zeros(count), np.inf
    while branches and (least_cost == np.inf or budget.elapsed < _STOPS_SHARE * budget.seconds):
        floor, least, most = branches.pop()
        if floor < least_cost:
            master.limit_stops(least, most)
            master.solve(budget.seconds, has_new_limits=True)
            cost, stops = master.value, master.stops()
            if halves := split(stops, least, most):
                branches += [(cost, *half) for half in halves]
            elif cost < least_cost:
                best, least_cost = np.round(stops), cost
    master.limit_stops(best, best)
    return best


def _by_merit(master: Master, rng: np.random.Generator) -> list[int]:
    """Rank the batches in use. Long ones go first: short ones are left to even machines out."""
    shares = np.array(master.highs.getSolution().col_value)[master.columns]
    lengths = np.array(master.lengths) / (max(master.lengths) or 1)
    ranking = np.argsort(-(shares + _LENGTH_MERIT * lengths + _NOISE * rng.random(len(shares))))
    return [int(index) for index in ranking if shares[index] > WHOLE]
