"""When a machine can run its next batch: windows, setups, and a past that is frozen."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.core.numbers import NOISE, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.schedule import Schedule, Stop


class Freeze(NamedTuple):
    """The `kept` batches and stops stay as they are, and nothing else starts before `until`."""

    until: float
    kept: Schedule


class Kept(NamedTuple):
    operations: tuple[int, ...]
    start: float


class Changeover(NamedTuple):
    time: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True)
class Timetable:
    """Families are numbered as in the flat problem, and positions count from 0."""

    machine: Machine
    windows: Sequence[tuple[float, float]] | None  # both ends rise
    changeovers: Mapping[tuple[int, int], Changeover]
    initial_family: int
    resumes: float = 0.0
    kept: Sequence[Kept] = ()
    kept_stops: Mapping[int, Stop] = field(default_factory=dict)  # by the position that follows

    @property
    def is_plain(self) -> bool:
        return self.windows is None and not self.changeovers and not self.kept

    @property
    def ends_with_stop(self) -> bool:
        """Whether the past ends in a stop, which by the rules some batch must follow."""
        return len(self.kept) in self.kept_stops

    def changeover(self, previous_family: int, family: int) -> Changeover:
        return self.changeovers.get((previous_family, family), _FREE)

    def fit(self, begin: float, length: float) -> float:
        """Return the first time from `begin` on at which a window has room; infinity if none."""
        if self.windows is None:
            return begin
        first = bisect_left(self.windows, begin + length - NOISE, key=lambda window: window[1])
        for index in range(first, len(self.windows)):
            opens, closes = self.windows[index]
            if max(begin, opens) + length <= closes + NOISE:
                return max(begin, opens)
        return math.inf

    def stop_before(self, position: int, free: float) -> Stop | None:
        """Place a maintenance stop, given the previous batch's end."""
        rule, start = self.machine.maintenance, tidy(max(free, self.resumes))
        if rule is None or position in self.kept_stops:
            return self.kept_stops.get(position)
        return Stop(self.machine.name, start, tidy(start + rule.duration))

    def start_of(
        self, position: int, free: float, ready: float, setup: float, length: float
    ) -> float:
        """Return a batch's earliest start, given when the machine is free and the jobs ready."""
        if position < len(self.kept):
            return self.kept[position].start
        return self.fit(max(free, self.resumes, ready - setup), setup + length) + setup


_FREE = Changeover()


def useful_windows(windows: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Sort windows, and drop those inside another. Two that touch are still two."""
    useful: list[tuple[float, float]] = []
    for opens, closes in sorted(windows, key=lambda window: (window[0], -window[1])):
        if not useful or closes > useful[-1][1]:
            useful.append((float(opens), float(closes)))
    return useful
