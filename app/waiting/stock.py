"""How much of a resource is free over time, while loads are moved."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from batchshop.core.numbers import TOLERANCE, is_by


class Stock:
    def __init__(self, levels: Sequence[tuple[float, float]]) -> None:
        """Before the first level there is no limit."""
        self._times = [-math.inf, *(time for time, _ in levels), math.inf]
        self._free = [math.inf, *(level for _, level in levels), math.inf]

    def take(self, start: float, end: float, amount: float) -> None:
        if not is_by(end, start):
            for index in range(self._cut(start), self._cut(end)):
                self._free[index] -= amount

    def shortage_ends(self, start: float, end: float) -> float | None:
        """Return the end of the first stretch within a span in which too much is taken."""
        index = bisect_right(self._times, start + TOLERANCE) - 1
        while not is_by(end, max(start, self._times[index])):
            if self._free[index] < -TOLERANCE / 10:
                while self._free[index] < -TOLERANCE / 10:
                    index += 1
                return self._times[index]
            index += 1
        return None

    def _cut(self, time: float) -> int:
        index = bisect_right(self._times, time + TOLERANCE) - 1
        if is_by(time, self._times[index]):
            return index
        self._times.insert(index + 1, time)
        self._free.insert(index + 1, self._free[index])
        return index + 1
