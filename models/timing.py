"""The earliest times of an arrangement: each rule pushes batches later until none has to."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.stops import with_stops_as_read
from batchshop.core.flat.timetable import Timetable
from batchshop.core.numbers import loosened, tidy
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.models.data.curves import Curve, work_clock
from batchshop.models.data.demands import demands_of

if TYPE_CHECKING:
    from batchshop.models.arrangement import Arrangement, Run

_SHORT_DECIMALS = 3
_SPARE_SWEEPS = 50  # a wait limit may pull a chain of batches through window after window


@dataclass
class _Span:
    """Exact times so far. They only ever rise."""

    start: float
    end: float


@dataclass
class _Open(_Span):
    run: "Run"
    timetable: Timetable
    clock: Curve | None  # of a machine that pauses
    length: float
    setup: float
    previous: _Span
    stop: _Span | None
    blockers: Sequence[int]  # the operations that must have started before the machine is free
    uses: list[int] = field(default_factory=list)
    takes: list[int] = field(default_factory=list)  # those, and what its members begin to hold


class _Return(NamedTuple):
    """Resources come back so long after a span ends."""

    rough_time: float
    resources: list[int]
    span: _Span
    lag: float = 0.0


class Timing:
    def __init__(
        self, flat: FlatProblem, arrangement: "Arrangement", waits: bool, error: float
    ) -> None:
        self._flat, self._error = flat, error
        operations = flat.operations
        self._job, self._step = operations.job.tolist(), operations.step.tolist()
        self._release, self._family = operations.release.tolist(), operations.family.tolist()
        self._awaited, self._pulling = defaultdict(list), defaultdict(list)
        for earlier, later, least, most in flat.arcs.rows():
            self._awaited[later].append((earlier, least))
            if most < math.inf:
                self._pulling[earlier].append((later, most))
        last = max((run.end for runs in arrangement for run in runs), default=0)
        self._demands = demands_of(flat, last + flat.holds.turnaround.max(initial=0) + 1)
        self._batches = [b for m, runs in enumerate(arrangement) for b in self._opened(m, runs)]
        self._home: dict[int, _Span] = {o: b for b in self._batches for o in b.run.operations}
        for kept in (kept for timetable in flat.timetables for kept in timetable.kept):
            self._home |= dict.fromkeys(kept.operations, _Span(kept.start, kept.end))
        self._returns, is_delicate = self._returned()
        if waits or is_delicate or not self._settle():
            self._hold_at_rough_times()
            self._settle()

    def schedule(self) -> Schedule:
        flat, jobs = self._flat, self._flat.problem.jobs
        batches, stops = list(flat.freeze.kept.batches if flat.freeze else ()), []
        resumed = {batch.timetable.machine.name for batch in self._batches}
        for timetable in flat.timetables:
            is_followed = timetable.machine.name in resumed
            own = timetable.kept_stops.items()
            stops += [stop for place, stop in own if is_followed or place < len(timetable.kept)]
        for batch in self._batches:
            name, members = batch.timetable.machine.name, sorted(batch.run.operations)
            names = [(jobs[self._job[o]].name, self._step[o] + 1) for o in members]
            batches.append(Batch(name, tidy(batch.start), tidy(batch.end), names))
            if batch.stop:
                stops.append(Stop(name, tidy(batch.stop.start), tidy(batch.stop.end)))
        schedule = Schedule(sorted(batches, key=lambda b: (b.start, b.end)), stops)
        return with_stops_as_read(flat, schedule)

    def _opened(self, number: int, runs: Sequence["Run"]) -> Iterator[_Open]:
        timetable = self._flat.timetables[number]
        past = timetable.past
        machine, windows, jobs = timetable.machine, timetable.windows, self._flat.problem.jobs
        clock = work_clock(windows) if windows and timetable.pauses else None
        previous, family, blockers = _Span(past.free, past.free), past.family, past.blockers
        for position, run in enumerate(runs, past.positions + 1):
            members = [(jobs[self._job[o]], self._step[o]) for o in run.operations]
            time = max(job.operations[step].times[machine.name] for job, step in members)
            length = time * position ** max(job.deterioration for job, _ in members)
            setup = timetable.changeover(family, family := self._family[run.operations[0]]).time
            start = max(self._release[o] for o in run.operations)
            stop = _Span(0, 0) if run.after_stop and machine.maintenance else None
            previous = batch = _Open(
                start, 0, run, timetable, clock, length, setup, previous, stop, blockers
            )
            blockers = [o + 1 for o in run.operations if self._flat.operations.blocks[o]]
            if length:
                demands = enumerate(self._demands)
                batch.uses = [k for k, own in demands if own.of(number, run.operations)]
            yield batch

    def _returned(self) -> tuple[list[_Return], bool]:
        """Return all returns, the last first, and whether moving earlier could overdraw any."""
        returns = [_Return(b.run.end, b.uses, b) for b in self._batches if b.uses]
        for batch in self._batches:
            batch.takes += batch.uses
        is_delicate = any(demands.is_overdrawn for demands in self._demands)
        for k, demands in enumerate(self._demands):
            returns += [_Return(span[1], [k], _Span(*span)) for _, span in demands.held]
            for holding in demands.holdings:
                first, last = self._home[holding.first], self._home[holding.last]
                end = (last.run if isinstance(last, _Open) else last).end + holding.turnaround
                if isinstance(first, _Open) and end <= first.run.start + self._error:
                    is_delicate = True  # It holds nothing only as long as it has no length.
                    continue
                returns.append(_Return(end, [k], last, holding.turnaround))
                if isinstance(first, _Open):
                    first.takes.append(k)
        return sorted(returns, key=lambda own: -own.rough_time), is_delicate

    def _hold_at_rough_times(self) -> None:
        for batch in self._batches:
            run = batch.run
            batch.start, batch.end = self._surely(run.start), self._surely(run.end)
            batch.start = max(batch.start, *(self._release[o] for o in run.operations))
            if batch.stop:
                batch.stop.start = self._surely(run.stop_start)

    def _surely(self, time: float) -> float:
        """Return the short decimal that a rough time stands for, or else the least it can be."""
        short = round(time, _SHORT_DECIMALS)
        return short if abs(short - time) <= self._error else time - self._error

    def _settle(self) -> bool:
        """Sweep in the order of the rough times until nothing moves. Return whether that came."""
        batches = sorted(self._batches, key=lambda batch: (batch.run.start, batch.run.end))
        # What ended before a batch by the rough times, and shares a resource, stays before it.
        for _ in range(len(batches) + _SPARE_SWEEPS):
            moved, running, released = False, self._returns.copy(), [0.0] * len(self._demands)
            for batch in batches:
                due = []
                while running and running[-1][0] <= loosened(batch.run.start) + self._error:
                    due.append(running.pop())
                # A batch of no length does not wait for its own return, but those after it do.
                running += (own for own in due if own.span is batch)
                for _, resources, holder, lag in due:
                    for number in resources if holder is not batch else ():
                        released[number] = max(released[number], holder.end + lag)
                moved |= self._push(batch, max((released[k] for k in batch.takes), default=0))
                if batch.end == math.inf:
                    return False
            if not moved:
                return True
        return False

    def _push(self, batch: _Open, ready: float) -> bool:
        end, free = (
            batch.end,
            max([batch.previous.end, *(self._home[o].start for o in batch.blockers)]),
        )
        for o in batch.run.operations:
            for earlier, least in self._awaited.get(o, ()):
                ready = max(ready, self._home[earlier].end + least)
            for later, most in self._pulling.get(o, ()):
                end = max(end, self._home[later].start - most)
        if batch.stop and (rule := batch.timetable.machine.maintenance):
            batch.stop.start = max(batch.stop.start, free)
            free = batch.stop.end = batch.stop.start + rule.duration
        start, end = _fitted(batch, max(batch.start, ready), end, free)
        moved = start > loosened(batch.start) or end > loosened(batch.end)
        batch.start, batch.end = start, end
        return moved


def _fitted(batch: _Open, start: float, end: float, free: float) -> tuple[float, float]:
    """Return the first start and end, from those on, that the machine's hours allow."""
    windows, length, setup = batch.timetable.windows, batch.length, batch.setup
    if clock := batch.clock:
        work = max(clock.at(start), clock.at(end) - length, clock.at(free) + setup)
        start = _when(clock, windows or (), work, max(start, free))
        return start, _when(clock, windows or (), work + length, max(start, end))
    start = max(start, end - length, free + setup)
    if windows is not None:
        start = batch.timetable.start_of(len(batch.timetable.kept), free, start, setup, length)
    return start, start + length


def _when(clock: Curve, windows: Sequence[tuple[float, float]], work: float, since: float) -> float:
    """Return the first time in a window, from `since` on, at which the work clock shows `work`."""
    times = ((max(a + work - clock.at(a), a, since), b) for a, b in windows if since <= loosened(b))
    return next((time for time, closes in times if time <= loosened(closes)), math.inf)
