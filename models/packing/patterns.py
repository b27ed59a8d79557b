"""The linear program over patterns: batches as a length and sizes, whichever jobs fill them.

    minimise  Σ patterns' lengths
    demand    per size and time: places of that size + those left over in longer batches ≥ jobs

Its size follows the distinct sizes and times, and not the number of jobs.
"""

from typing import Any

import highspy
import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.models.bounds.bound import safe_sum
from batchshop.models.column_generation.master import DUAL, PRIMAL

Pattern = tuple[int, tuple[int, ...]]
"""A level of time, and the index of each place's size."""

_NEW_PATTERNS = 300  # per round
_LEAST_GAIN = 1e-6  # of the longest time


class PatternProgram:
    """`demand` counts jobs by level and size, which both ascend. Its owner may lower it."""

    def __init__(self, times: Floats, sizes: Ints, capacity: int, demand: Ints) -> None:
        self._sizes, self._capacity, self._demand = sizes, capacity, demand
        self._unit = times[-1] or 1.0
        self._costs, self._kinds = times / self._unit, np.nonzero(demand.T)[::-1]
        levels, own_sizes = self._kinds
        # A place serves the longest jobs of its size that its batch outlasts.
        self._row_of = np.full(demand.shape, -1)
        self._row_of[self._kinds] = np.arange(len(levels))
        self._row_of = np.maximum.accumulate(self._row_of)
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._no_limit = np.full(len(levels), np.inf)
        self._highs.addRows(
            len(levels), demand[self._kinds].tolist(), self._no_limit, 0, [], [], []
        )
        for row in np.flatnonzero(np.diff(own_sizes) == 0).tolist():
            self._add(0, {row: 1, row + 1: -1})
        self._first_pattern = self._highs.getNumCol()
        self.patterns: dict[Pattern, None] = {}
        for level, size in zip(levels.tolist(), own_sizes.tolist(), strict=True):
            self._add_pattern((level, (size,) * (capacity // sizes[size])))

    def _add(self, cost: float, entries: dict[int, int]) -> None:
        self._highs.addCol(cost, 0, np.inf, len(entries), list(entries), list(entries.values()))

    def _add_pattern(self, pattern: Pattern) -> bool:
        if pattern in self.patterns:
            return False
        level, places = pattern
        self._add(
            self._costs[level], {self._row_of[level, s]: places.count(s) for s in set(places)}
        )
        self.patterns[pattern] = None
        return True

    def solve(self, seconds: float, has_new_demand: bool = False) -> None:
        highs, count = self._highs, len(self._no_limit)
        if has_new_demand:
            highs.changeRowsBounds(
                count, np.arange(count), self._demand[self._kinds], self._no_limit
            )
        highs.setOptionValue("simplex_strategy", DUAL if has_new_demand else PRIMAL)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()

    def amounts(self) -> Floats:
        """Per pattern, as last solved."""
        return np.array(self._highs.getSolution().col_value[self._first_pattern :])

    def prices(self) -> Floats:
        """Per level and size, as last solved, in shares of the longest time."""
        prices = np.zeros(self._demand.shape)
        prices[self._kinds] = np.maximum(np.nan_to_num(self._highs.getSolution().row_dual), 0)
        return np.maximum.accumulate(prices * (self._demand > 0))

    def add_patterns(self) -> tuple[float, int]:
        """Add those that pay. Return the busy time that the prices prove, and their number."""
        prices, added = self.prices(), 0
        worth, next_size = self._knapsacks(prices)
        # With each size in turn, the best pattern that holds it.
        gains = prices + worth[:, self._capacity - self._sizes] - self._costs[:, None]
        gains *= (prices > 0) & self._demand.any(axis=1, keepdims=True)
        count = min(_NEW_PATTERNS, (gains > _LEAST_GAIN).sum())
        for index in np.argsort(-gains, axis=None)[:count].tolist():
            (level, size), places, room = divmod(index, len(self._sizes)), [], self._capacity
            while size >= 0:
                places.append(size)
                room -= self._sizes[size]
                size = int(next_size[level, room])
            added += self._add_pattern((level, tuple(sorted(places))))
        return self._bound(prices, worth[:, -1]), added

    def _bound(self, prices: Floats, worth: Floats) -> float:
        """Shrink the prices until no batch pays (Farley 1990), and count what layers then spare."""
        is_free = self._costs == 0
        prices, worth = prices * ~is_free[:, None], worth * ~is_free
        excess = (worth[~is_free] / self._costs[~is_free]).max(initial=1)
        spare = np.diff(self._costs - worth / excess, prepend=0)
        from_then = np.cumsum(self._demand[::-1], axis=0)[::-1]
        fewest, most = np.ceil(from_then @ self._sizes / self._capacity), from_then.sum(axis=1)
        by_layers = safe_sum(spare * np.where(spare < 0, most, fewest))
        return float(self._unit * safe_sum(prices * self._demand / excess, max(by_layers, 0)))

    def _knapsacks(self, prices: Floats) -> tuple[Floats, Ints]:
        """By level and room: what places can be worth, and one of their sizes; -1 for none."""
        worth = np.zeros((len(prices), self._capacity + 1))
        next_size, levels = np.full(worth.shape, -1), np.arange(len(prices))
        for room in range(self._sizes[0], self._capacity + 1):
            fitting = self._sizes[self._sizes <= room]
            own = prices[:, : len(fitting)]
            with_each = (own + worth[:, room - fitting]) * (own > 0)
            best = with_each.argmax(axis=1)
            worth[:, room] = with_each[levels, best]
            next_size[:, room] = np.where(worth[:, room] > 0, best, -1)
        return worth, next_size
