"""Runs work through a week that repeats, to see how often it can be done."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from batchshop.instances.tables.calendars.windows import joined, without
from batchshop.instances.tables.records.periods import Window

Levels = Sequence[tuple[float, float]]
_WEEKS, _ROUNDS = 3, 8


class Supply(NamedTuple):
    """A resource's levels in a usual week, if they change, and every amount that it may have."""

    levels: Levels
    amounts: Sequence[float]

    def shortages(self, amount: float) -> list[Window]:
        steps = pairwise([*self.levels, (math.inf, 0)])
        return [(since, until) for (since, level), (until, _) in steps if level < amount]

    def share(self, amount: float) -> float:
        """Return the part that the amount is of the least supply that covers it."""
        return amount / next((own for own in self.amounts if own >= amount and own), math.inf)


class WeeklyHours:
    """Weekly windows, or none for always, and the `barriers` that no work may run into."""

    def __init__(
        self, windows: Sequence[Window], barriers: Sequence[Window], breaks: str, week: float
    ) -> None:
        self._week, self._breaks = week, breaks
        self._windows = self._repeated(windows or [(0, week)])
        self._barriers = self._repeated(barriers)
        if breaks == "pause":  # Paused work needs nobody.
            self._barriers = without(self._barriers, without([(0, math.inf)], self._windows))
        self.free = without(self._windows, self._barriers)
        self._is_open = not (windows or barriers)
        self._worked = list(accumulate(closes - opens for opens, closes in self._windows))

    def _repeated(self, windows: Sequence[Window]) -> list[Window]:
        week = self._week
        first = [(opens, min(closes, week)) for opens, closes in windows if opens < week]
        return joined((a + k * week, b + k * week) for k in range(_WEEKS) for a, b in first)

    def end_of(self, ready: float, time: float) -> float:
        """Return the earliest end of some work; infinity if no week has room for it."""
        if self._is_open:
            return ready + time
        weeks, ready = divmod(ready, self._week)
        for opens, closes in self.free[bisect_left(self.free, ready, key=itemgetter(1)) :]:
            if (start := max(ready, opens)) > ready + self._week:
                break
            end = self._after_working(start, time) if self._breaks == "pause" else start + time
            index = bisect_right(self._barriers, start, key=itemgetter(1))
            is_barred = index < len(self._barriers) and self._barriers[index][0] < end
            if not is_barred and (self._breaks != "avoid" or end <= closes):
                return weeks * self._week + end
        return math.inf

    def _after_working(self, start: float, time: float) -> float:
        index = bisect_left(self._windows, start, key=itemgetter(1))
        done = self._worked[index] - (self._windows[index][1] - start) + time
        laps, done = divmod(done, self._worked[-1])
        index = bisect_left(self._worked, done)
        return laps * _WEEKS * self._week + self._windows[index][1] - (self._worked[index] - done)


class Stage(NamedTuple):
    wait: float
    timetable: WeeklyHours
    time: float


def cycle_time(stages: Sequence[Stage], rest: float) -> float:
    """Return the mean time of a round, if each begins `rest` after the last. 0 if none fits."""
    ends, now = [], 0.0
    for _ in range(_ROUNDS + 1):
        for number, (wait, timetable, time) in enumerate(stages):
            if (now := timetable.end_of(now + (wait if number else rest), time)) == math.inf:
                return 0
        ends.append(now)
    return (ends[-1] - ends[0]) / _ROUNDS
