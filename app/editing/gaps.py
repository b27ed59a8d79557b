"""The gaps between a machine's loads and stops that could take a lifted load."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from batchshop.core.checker.hours import Hours, Span
from batchshop.core.numbers import is_by
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Machine, Setup
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.editing.desk import Desk
from batchshop.editing.leeway import Leeway

_NO_SETUP = Setup(None, None)


class Gap(NamedTuple):
    """The least and the most that the load's start may be, and its end."""

    starts: Span
    ends: Span
    setup: float
    length: float


class Lane:
    """One machine without the load. Slot k lies before the k-th of its loads and stops."""

    def __init__(self, desk: Desk, rest: Schedule, machine: Machine, leeway: Leeway) -> None:
        self._desk, self.machine, self._leeway = desk, machine, leeway
        self.hours, self._setups = Hours(machine), SetupTable(machine)
        own = (span for span in rest.spans if span.machine == machine.name)
        self.spans = sorted(own, key=lambda span: (span.start, span.end))
        self.loads = [span for span in self.spans if isinstance(span, Batch)]
        self._counts = list(accumulate((isinstance(s, Batch) for s in self.spans), initial=0))

    def slot_of(self, load: Batch) -> int:
        return sum((span.start, span.end) < (load.start, load.end) for span in self.spans)

    def gaps(self, load: Batch, length: float, latest: float, home: int | None) -> Iterator[Gap]:
        """With a `home`, only that slot. `latest` is the last start that other machines allow."""
        leeway, hours = self._leeway, self.hours
        rate = max(job.deterioration for job, _ in leeway.members)
        frees = accumulate(map(self._emptied, self.spans), max, initial=self._desk.now)
        for slot, free in enumerate(frees):
            if not is_by(free, min(latest, leeway.starts[1])):
                return
            is_over = slot < len(self.spans) and self.spans[slot].start < leeway.starts[0]
            if is_over or home not in (None, slot):
                continue
            count = self._counts[slot]
            setup, lasts = self._setup(count, load), length * (count + 1) ** rate
            closes = self._closing(slot, load)
            is_worn = (home is None and count < self._last_worn) or not self._endures(slot, lasts)
            if setup.forbidden or is_worn or not is_by(max(free, leeway.leaves), closes):
                continue
            first = max(leeway.starts[0], hours.after_working(free, setup.time))
            last = min(latest, leeway.starts[1], self.released_by(slot, setup.time))
            ends = leeway.ends[0], min(leeway.ends[1], closes)
            yield Gap((first, last), ends, setup.time, lasts)

    def released_by(self, slot: int | None = None, setup: float = 0) -> float:
        """Return when the load must start, so that its earlier steps leave this machine in time."""
        latest = math.inf
        for blocker in (own for own in self._leeway.blocking if own.machine == self.machine.name):
            place = self.spans.index(blocker) + 1
            if place == slot:
                latest = -math.inf if setup else latest
            elif place < len(self.spans):
                span = self.spans[place]
                time = self._setup(self._counts[place], span).time if isinstance(span, Batch) else 0
                latest = min(latest, self.hours.setup_begins(span.start, time))
        return latest

    def _closing(self, slot: int, load: Batch) -> float:
        """Return when the machine must be free again for what follows."""
        if self._counts[slot] == len(self.loads):
            return self.spans[slot].start if slot < len(self.spans) else math.inf
        follower = self.loads[self._counts[slot]]
        setup = self._setups.between(self._class(load), self._class(follower)) or _NO_SETUP
        if setup.forbidden or follower.operations[0] in self._desk.begun:
            return -math.inf
        if not self.hours.admit(setup.time, follower.start, follower.end):
            return -math.inf
        begins, span = self.hours.setup_begins(follower.start, setup.time), self.spans[slot]
        if isinstance(span, Stop):
            return span.start if is_by(span.end, begins) else -math.inf
        return begins

    def _setup(self, count: int, load: Batch) -> Setup:
        """The one that it needs after so many loads."""
        before = self._class(self.loads[count - 1]) if count else self.machine.initial_family
        return self._setups.between(before, self._class(load)) or _NO_SETUP

    def _class(self, load: Batch) -> str | None:
        job = self._desk.jobs[load.operations[0][0]]
        return job.setup_class_at(job.operations[load.operations[0][1] - 1])

    def _emptied(self, span: Batch | Stop) -> float:
        jobs, home = self._desk.jobs, self._leeway.home
        onward = (
            home[name, step + 1].start
            for name, step in (span.operations if isinstance(span, Batch) else ())
            if jobs[name].operations[step - 1].blocks and (name, step + 1) in home
        )
        return max([span.end, *onward])

    @cached_property
    def _last_worn(self) -> int:
        """The position of the last load that would last longer with another before it."""
        jobs, numbered = self._desk.jobs, enumerate(self.loads, 1)
        worn = (k for k, own in numbered if any(jobs[n].deterioration for n, _ in own.operations))
        return max(worn, default=0)

    def _endures(self, slot: int, length: float) -> bool:
        if self.machine.maintenance is None:
            return True
        for spans in (reversed(self.spans[:slot]), self.spans[slot:]):
            for span in spans:
                if isinstance(span, Stop):
                    break
                length += self.hours.worked(span.start, span.end)
        return self.machine.endures(length)
