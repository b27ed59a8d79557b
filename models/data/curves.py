"""Piecewise linear functions of time: a machine's work clock, and the running total of a price."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

Span = tuple[Any, Any]
"""Of floats, or of whole ticks. Whole numbers stay whole throughout this module."""


class Piece(NamedTuple):
    """From `since` to `until`, both included, the function is `value` + `slope` × (t − `since`)."""

    since: Any
    until: Any
    value: Any
    slope: Any


class Curve:
    """The integral of a rate that changes at given times. The first rate also holds before them."""

    def __init__(self, rates: Iterable[Span], first_value: Any = 0) -> None:
        self.times: list[Any] = []
        self.rates: list[Any] = []
        for time, rate in dict(rates).items():
            if not self.rates or rate != self.rates[-1]:
                self.times.append(time)
                self.rates.append(rate)
        self._values = [first_value]
        for (since, until), rate in zip(pairwise(self.times), self.rates, strict=False):
            self._values.append(self._values[-1] + rate * (until - since))

    def at(self, time: Any) -> Any:
        index = self._index(time)
        return self._values[index] + self.rates[index] * (time - self.times[index])

    def rise(self, start: Any, end: Any) -> Any:
        """Summed by pieces, as the difference of two large totals would lose digits."""
        return sum(piece.slope * (piece.until - piece.since) for piece in self.pieces(start, end))

    def rate_at(self, time: Any) -> Any:
        return self.rates[self._index(time)]

    def pieces(self, low: Any, high: Any) -> list[Piece]:
        marks = [low, *self._between(low, high), high]
        return [Piece(a, b, self.at(a), self.rate_at(a)) for a, b in pairwise(marks)]

    def rises(self, length: Any, low: Any, high: Any) -> list[Piece]:
        """Return the pieces of the rise from t to t + length, for t from `low` to `high`."""
        ends = (time - length for time in self._between(low + length, high + length))
        marks = [low, *sorted({*self._between(low, high), *ends}), high]
        return [
            Piece(
                a, b, self.at(a + length) - self.at(a), self.rate_at(a + length) - self.rate_at(a)
            )
            for a, b in pairwise(marks)
        ]

    def _index(self, time: Any) -> int:
        return max(bisect_right(self.times, time) - 1, 0)

    def _between(self, low: Any, high: Any) -> list[Any]:
        times = self.times[bisect_right(self.times, low) : bisect_right(self.times, high)]
        return [time for time in times if time < high]


def extremes(pieces: Sequence[Piece]) -> Span:
    values = [p.value + p.slope * (time - p.since) for p in pieces for time in (p.since, p.until)]
    return min(values), max(values)


def work_clock(windows: Sequence[Span]) -> Curve:
    """Return a clock that stands still outside the windows, and is right when the first opens."""
    first = windows[0][0] if windows else 0
    marks = [(time, rate) for span in windows for time, rate in zip(span, (1, 0), strict=True)]
    return Curve([(first - 1, 0), *(mark for mark in marks if mark[0] < math.inf)], first)


def by_work_time(bill: Curve, windows: Sequence[Span]) -> Curve:
    """Return the running total of the price against the work clock of those windows."""
    clock = work_clock(windows)
    parts = [piece for opens, closes in windows for piece in bill.pieces(opens, closes)]
    return Curve([(clock.at(piece.since), piece.slope) for piece in parts] or [(0, 0)])
