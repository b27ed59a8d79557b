"""Puts each node off as far as arcs, hours and pins demand, and notes the limits that break."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import TOLERANCE, is_by
from batchshop.models.bounds.hours import cheapest_entries
from batchshop.models.pins.changeovers import Changeovers
from batchshop.models.pins.network import Node, Tie, of_jobs

_MOST_SWEEPS = 30  # Each gives true bounds, so stopping early only proves less.


class Times(NamedTuple):
    """No plan has the node sooner."""

    start: float
    end: float
    cause: Node | None = None  # what holds it up
    age: float = 0.0  # of its machine afterwards, since a stop


class Entry(NamedTuple):
    """How the past, or the previous pinned load, leaves a machine."""

    free: float
    family: int
    needs_stop: bool
    age: float  # that the next load is sure to meet


class Breach(NamedTuple):
    rule: str  # "pin", "hours", "finish_by" or "wait"
    operation: int
    node: Node
    time: float  # the earliest, which is too late
    cause: Node | None
    tie: Tie | None = None


class Earliest:
    def __init__(self, flat: FlatProblem, nodes: Sequence[Node]) -> None:
        self._flat, self._nodes = flat, nodes
        self._changeovers = cache(partial(Changeovers, flat))
        self._least_setups = cache(partial(cheapest_entries, flat))
        self.times = {node: self._at_first(node) for node in nodes}
        self._pins: dict[int, list[Node]] = defaultdict(list)
        for node in sorted(nodes, key=lambda node: self.times[node].start):
            if node.load and node.is_timed:
                self._pins[node.load.machine].append(node)

    def breaches(self) -> list[Breach]:
        found: list[Breach] = []
        for _ in range(_MOST_SWEEPS):
            known = dict(self.times)
            found = [own for node in self._nodes if not node.is_frozen for own in self._put(node)]
            if known == self.times:
                break
        return [*found, *(own for node in self._nodes for own in self._passed_limits(node))]

    def entry(self, node: Node) -> Entry:
        assert node.load
        machines, machine = self._flat.machines, node.load.machine
        past = self._flat.timetables[machine].past
        free, family, age = past.free, past.family, past.age
        if node.previous:
            _, free, _, age = self.times[node.previous]
            family = int(self._flat.operations.family[node.previous.members[0]])
        needs_stop = not is_by(age + node.load.time, machines.after[machine] + TOLERANCE)
        stopped = free + machines.stop_duration[machine]
        is_tight = node.is_timed and not is_by(stopped, node.load.pin.start)
        return Entry(free, family, bool(needs_stop), age if is_tight and not needs_stop else 0.0)

    def _at_first(self, node: Node) -> Times:
        flat, (machine, time) = self._flat, min(node.times.items(), key=lambda pair: pair[1])
        start = float(flat.operations.release[list(node.members)].max())
        if node.is_frozen:
            return Times(start, float(flat.frozen_end[node.members[0]]))
        end = flat.timetables[machine].end_of(start, time) if node.is_timed else math.inf
        return Times(start, end if end < math.inf else start + time)

    def _put(self, node: Node) -> Iterator[Breach]:
        known, tie = self.times[node], None
        ready, least_end, cause = known.start, known.end, known.cause
        for own in () if node.is_timed else node.ties_out:
            if (end := self.times[own.target].start - own.most) > least_end:
                least_end, ready, cause = end, max(ready, end - node.longest), own.target
        for own in of_jobs(node.ties_in):
            if (start := self.times[own.source].end + own.least) > ready:
                ready, cause, tie = start, own.source, own
        fits = [
            self._in_turn(node, ready) if node.load else self._between_pins(node, m, ready)
            for m in node.times
        ]
        start, best = min(fit.start for fit in fits), min(fits, key=lambda fit: fit.end)
        if node.load and node.is_timed:
            self.times[node] = known._replace(age=best.age)
            if _is_after(start, node.load.pin.start):
                tie = tie if _is_after(ready, node.load.pin.start) else None
                yield Breach("pin", node.members[0], node, start, cause if tie else best.cause, tie)
        elif best.end == math.inf:
            yield Breach("hours", node.members[0], node, ready, best.cause or cause)
        else:
            self.times[node] = Times(start, max(best.end, least_end), best.cause or cause, best.age)

    def _in_turn(self, node: Node, ready: float) -> Times:
        assert node.load
        flat, (_, machine, members, time) = self._flat, node.load
        changeovers, entry = self._changeovers(machine), self.entry(node)
        before, after = int(flat.classes[entry.family]), int(flat.setup_class[members[0]])
        start = changeovers.earliest(before, entry.free, after, ready, time)
        if entry.needs_stop:
            stopped = entry.free + flat.machines.stop_duration[machine]
            start = max(start, changeovers.start(stopped, ready, self._setup(node, machine), time))
        is_held_up = start > changeovers.start(0, ready, 0, time)
        cause = node.previous if is_held_up else None
        return Times(start, self._end(machine, start, time), cause, entry.age + time)

    def _between_pins(self, node: Node, machine: int, ready: float) -> Times:
        time, cause = node.times[machine], None
        fit = partial(self._changeovers(machine).start, setup=self._setup(node, machine), time=time)
        start = fit(self._flat.timetables[machine].past.free, ready)
        for pin in self._pins[machine]:
            if not _is_after(self._end(machine, start, time), self.times[pin].start):
                break
            if (later := fit(self.times[pin].end, ready)) > start:
                start, cause = later, pin
        return Times(start, self._end(machine, start, time), cause)

    def _setup(self, node: Node, machine: int) -> float:
        entry = self._least_setups(machine).get(int(self._flat.setup_class[node.members[0]]))
        return entry.each.time if entry else 0.0

    def _end(self, machine: int, start: float, time: float) -> float:
        return self._flat.timetables[machine].end_of(start, time) if start < math.inf else start

    def _passed_limits(self, node: Node) -> Iterator[Breach]:
        start, end, *_ = self.times[node]
        for o in () if node.is_frozen else node.members:
            if _is_after(end, self._flat.operations.end_by[o]):
                yield Breach("finish_by", o, node, end, node)
        if node.load and node.is_timed:
            # Work that is done just as a pause begins may end with the pause.
            paused = self._end(node.load.machine, start, node.load.time + 10 * TOLERANCE)
            end = math.inf if self._flat.deteriorates else min(paused, start + node.longest)
        for tie in node.ties_out if node.is_frozen or node.is_timed else ():
            later = self.times[tie.target].start
            if not tie.target.is_frozen and _is_after(later, end + tie.most):
                yield Breach("wait", tie.later, node, later, tie.target, tie)


def _is_after(time: float, limit: float) -> bool:
    return not is_by(time, limit + 10 * TOLERANCE)
