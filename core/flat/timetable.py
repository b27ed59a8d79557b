"""When a machine can run its next batch: windows, setups, and a past that is frozen."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.core.numbers import loosened, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.schedule import Stop


class Kept(NamedTuple):
    operations: tuple[int, ...]
    start: float
    end: float


class Changeover(NamedTuple):
    time: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True)
class Timetable:
    """Families are numbered as in the flat problem, and positions count from 0."""

    machine: Machine
    windows: (
        Sequence[tuple[float, float]] | None
    )  # both ends rise; joined unless breaks are avoided
    changeovers: Mapping[tuple[int, int], Changeover]
    initial_family: int
    resumes: float = 0.0
    kept: Sequence[Kept] = ()
    kept_stops: Mapping[int, Stop] = field(default_factory=dict)  # by the position that follows
    needs_follower: bool = False  # the past ends in a stop, and some batch must come after it

    @property
    def is_plain(self) -> bool:
        return self.windows is None and not self.changeovers and not self.kept

    @property
    def pauses(self) -> bool:
        return self.machine.breaks == "pause" and self.windows is not None

    @property
    def ends_with_stop(self) -> bool:
        """Whether the past ends in a stop. Without `needs_follower`, it counts only if followed."""
        return len(self.kept) in self.kept_stops

    def changeover(self, previous_family: int, family: int) -> Changeover:
        return self.changeovers.get((previous_family, family), _FREE)

    def fit(self, begin: float, length: float) -> float:
        """Return the first time from `begin` on at which a window has room; infinity if none."""
        if self.windows is None:
            return begin
        first = bisect_left(self.windows, begin + length, key=lambda window: loosened(window[1]))
        for index in range(first, len(self.windows)):
            opens, closes = self.windows[index]
            if max(begin, opens) + length <= loosened(closes):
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
        free = max(free, self.resumes)
        if self.pauses:
            start = self.fit(max(self.end_of(free, setup), ready), 0)
            return start if self.end_of(start, length) < math.inf else math.inf
        inside = setup + length * (self.machine.breaks == "avoid")
        return self.fit(max(free, ready - setup), inside) + setup

    def end_of(self, start: float, length: float) -> float:
        """Return when so much work is first done; infinity if the windows run out before."""
        if not (self.pauses and length):
            return start + length
        windows = self.windows or ()
        for index in range(bisect_left(windows, start, key=lambda w: w[1]), len(windows)):
            start, closes = max(start, windows[index][0]), windows[index][1]
            if start + length <= loosened(closes):
                return start + length
            length -= closes - start
        return math.inf

    def worked(self, start: float, end: float) -> float:
        if not self.pauses:
            return end - start
        return sum(max(0, min(b, end) - max(a, start)) for a, b in self.windows or ())


_FREE = Changeover()


def useful_windows(
    windows: Iterable[tuple[float, float]], joined: bool = False
) -> list[tuple[float, float]]:
    """Sort windows, and drop those inside another. Two that touch are two, unless `joined`."""
    useful: list[tuple[float, float]] = []
    for opens, closes in sorted(windows, key=lambda window: (window[0], -window[1])):
        if not useful or closes > useful[-1][1]:
            if joined and useful and opens <= useful[-1][1]:
                opens = useful.pop()[0]
            useful.append((float(opens), float(closes)))
    return useful
