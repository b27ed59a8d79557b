"""When a machine can run its next batch: windows, setups, and a past that is frozen."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from batchshop.core.numbers import is_by, loosened, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.record import Caching
from batchshop.core.schedule import Stop

ANY = -1
"""In the key of a changeover, any other setup class."""

Span = tuple[float, float]


class Kept(NamedTuple):
    operations: tuple[int, ...]
    start: float
    end: float
    family: int
    blockers: tuple[int, ...] = ()  # the next steps of members that stay until those start


class Past(NamedTuple):
    """The state in which the frozen past leaves a machine, whatever rules that has broken.

    Every method, model and bound takes it from here. Without a freeze it is that of time 0.
    """

    positions: int
    last_end: float  # of its batches
    stop: Stop | None  # that follows them. A plan has it only if another batch follows too
    free: float  # when the next stop or setup can begin
    family: int
    age: float
    doubled: Sequence[Span]  # time that two facts claim, and that ends the idling only once
    doubled_by_stop: Sequence[Span]
    blockers: Sequence[int]  # it is not free before these operations start, either

    @property
    def may_stop(self) -> bool:
        return bool(self.positions) and self.stop is None


class Changeover(NamedTuple):
    time: float = 0.0
    cost: float = 0.0
    is_forbidden: bool = False


@dataclass(frozen=True)
class Timetable(Caching):
    """Families are numbered as in the flat problem, and positions count from 0."""

    machine: Machine
    windows: Sequence[Span] | None  # both ends rise; joined unless breaks are avoided
    changeovers: Mapping[tuple[int, int], Changeover]  # between setup classes
    classes: Sequence[int]  # per family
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

    @cached_property
    def walls(self) -> Sequence[Span]:
        """The downtime that no batch may run on into, in order and apart."""
        walls: list[Span] = []
        for down, up in sorted(self.machine.downtime) if self.machine.breaks == "run" else ():
            if walls and down < walls[-1][1]:
                down, up = walls[-1][0], max(up, walls.pop()[1])
            walls.append((float(down), float(up)))
        return walls

    @cached_property
    def past(self) -> Past:
        kept, stops = self.kept, self.kept_stops
        work = [self.working(batch.start, batch.end) for batch in kept]
        busy = [span for spans in work for span in spans]
        busy += [(stop.start, stop.end) for place, stop in stops.items() if place < len(kept)]
        doubled, covered = _doubled_and_covered(busy)
        last_end, stop = max((batch.end for batch in kept), default=0.0), stops.get(len(kept))
        parts = [(max(a, stop.start), min(b, stop.end)) for a, b in covered] if stop else []
        return Past(
            positions=len(kept),
            last_end=last_end,
            stop=stop,
            free=max(self.resumes, last_end, *(stop.end for stop in stops.values())),
            family=kept[-1].family if kept else self.initial_family,
            age=sum(b - a for spans in work[max(stops, default=0) :] for a, b in spans),
            doubled=doubled,
            doubled_by_stop=[(a, b) for a, b in parts if not is_by(b, a)],
            blockers=kept[-1].blockers if kept and not stop else (),
        )

    @cached_property
    def has_catch_all(self) -> bool:
        return any(ANY in pair for pair in self.changeovers)

    def changeover(self, before: int, after: int) -> Changeover:
        """Between two families."""
        return self.between_classes(self.classes[before], self.classes[after])

    def between_classes(self, before: int, after: int) -> Changeover:
        rows = self.changeovers
        if not self.has_catch_all or before == after or (before, after) in rows:
            return rows.get((before, after), _FREE)
        sided = (rows[key] for key in ((before, ANY), (ANY, after)) if key in rows)
        return max(sided, key=lambda c: (c.is_forbidden, c), default=rows.get((ANY, ANY), _FREE))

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
        start = self.fit(max(free, ready - setup), inside) + setup
        for down, up in self.walls:
            if loosened(start) < up and start + length > loosened(down):
                start = self.fit(max(free, up - setup), inside) + setup
        return start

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

    def working(self, start: float, end: float) -> list[Span]:
        """Return the parts of a batch's span in which it does not pause."""
        if not self.pauses:
            return [(start, end)]
        windows = self.windows or ()
        first = bisect_left(windows, start, key=lambda window: window[1])
        inside = windows[first : bisect_left(windows, end, key=lambda window: window[0])]
        return [(max(opens, start), min(closes, end)) for opens, closes in inside]

    def worked(self, start: float, end: float) -> float:
        return sum(b - a for a, b in self.working(start, end))


_FREE = Changeover()


def _doubled_and_covered(spans: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    doubled: list[Span] = []
    covered: list[Span] = []
    for start, end in sorted(spans):
        reach = covered[-1][1] if covered else start
        if not is_by(min(reach, end), start):
            doubled.append((start, min(reach, end)))
        if end > reach:
            covered.append((max(start, reach), end))
    return doubled, covered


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
