"""A machine's windows and the tariff, as the checker reads them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from batchshop.core.numbers import SPACING, TOLERANCE, is_by
from batchshop.core.problem.shop import Machine

Span = tuple[float, float]


class Hours:
    def __init__(self, machine: Machine) -> None:
        windows = machine.windows
        self.breaks, self._is_always_open = machine.breaks, windows is None
        self._downtime = machine.downtime if self.breaks == "run" else ()
        self._windows: list[Span] = []
        for opens, closes in sorted(windows or ()):
            if self.breaks != "avoid" and self._windows and opens <= self._windows[-1][1]:
                opens, last_close = self._windows.pop()
                closes = max(closes, last_close)
            self._windows.append((opens, closes))
        self._opens = [opens for opens, _ in self._windows]
        self._reach = list(accumulate((closes for _, closes in self._windows), max))
        self._pauses = self.breaks == "pause" and not self._is_always_open

    def admit(self, setup: float, start: float, end: float) -> bool:
        if self._is_always_open:
            return True
        if self._pauses:
            return self._contain(start, start) and self._contain(end, end)
        return self._contain(start - setup, start if self.breaks == "run" else end)

    def downtime_within(self, start: float, end: float) -> float | None:
        """Return when the machine goes down under a batch that may run on through breaks."""
        met = (down for down, up in self._downtime if not (is_by(end, down) or is_by(up, start)))
        return min(met, default=None) if self._downtime else None

    def working(self, start: float, end: float) -> list[Span]:
        """Return the parts of a span in which the machine gets on with its work."""
        if not self._pauses:
            return [(start, end)]
        inside = self._windows[bisect_right(self._reach, start) : bisect_left(self._opens, end)]
        return [(max(opens, start), min(closes, end)) for opens, closes in inside]

    def worked(self, start: float, end: float) -> float:
        if not self._pauses:
            return end - start
        return sum(b - a for a, b in self.working(start, end))

    def after_working(self, start: float, length: float) -> float:
        """Return when so much work is done; infinity if the windows run out before."""
        if not (self._pauses and length):
            return start + length
        for opens, closes in self._windows[bisect_right(self._reach, start) :]:
            if is_by((start := max(start, opens)) + length, closes):
                return start + length
            length -= closes - start
        return math.inf

    def setup_begins(self, start: float, setup: float) -> float:
        """Return the latest time at which a setup can begin that must be done by `start`."""
        if not (self._pauses and setup):
            return start - setup
        for index in range(bisect_left(self._opens, start) - 1, -1, -1):
            opens, closes = self._opens[index], min(self._reach[index], start)
            if is_by(opens + setup, closes):
                return closes - setup
            setup -= closes - opens
        return -math.inf

    def _contain(self, first: float, last: float) -> bool:
        opened = bisect_right(self._opens, first + TOLERANCE + 4 * SPACING * abs(first))
        return opened > 0 and is_by(last, self._reach[opened - 1])


def priced_parts(tariff: Sequence[Span], spans: Iterable[Span]) -> Iterable[tuple[float, Span]]:
    """Cut spans where the price changes, and yield each part with its price."""
    for start, end in spans:
        index = max(0, bisect_right(tariff, start, key=lambda row: row[0]) - 1)
        while start < end:
            until = min(end, tariff[index + 1][0]) if index + 1 < len(tariff) else end
            yield tariff[index][1], (start, until)
            start, index = until, index + 1
