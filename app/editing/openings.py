"""Spans of starts that a machine's hours allow, and that a job could reach if others gave way."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from batchshop.core.checker.hours import Hours, Span
from batchshop.core.numbers import is_by, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.replanning.matching import Step
from batchshop.editing.desk import Desk
from batchshop.editing.gaps import Gap
from batchshop.editing.leeway import Leeway


class Openings:
    """Each job is taken as alone in the shop, after the past, until the `horizon`."""

    def __init__(self, desk: Desk, leeway: Leeway, horizon: float) -> None:
        self._desk, self._leeway, self._horizon = desk, leeway, horizon
        self._machines = {machine.name: machine for machine in desk.problem.machines}
        self._hours: dict[str, tuple[Hours, list[float]]] = {}

    def ready_for(self, steps: Iterable[Step]) -> list[Span]:
        """Return when all of a load's jobs can be there, within the limits on their waits."""
        ready = [(self._desk.now, self._horizon)]
        for step in steps:
            own = self._arrivals(step)
            both = ((max(a, c), min(b, d)) for a, b in ready for c, d in _near(own, a, b))
            ready = [span for span in both if is_by(*span)]
        return ready

    def starts_on(self, name: str, length: float, ready: Iterable[Span], due: float) -> list[Span]:
        hours, edges = self._hours_of(name)
        gaps = (Gap(span, (0, due), 0, length) for span in ready)
        return joined(span for gap in gaps for span in starts_in(gap, hours, edges))

    def _arrivals(self, step: Step) -> list[Span]:
        job, now = self._desk.jobs[step[0]], self._desk.now
        ready: list[Span] = [(max(job.release, now), self._horizon)]
        for number, (own, later) in enumerate(pairwise(job.operations[: step[1]]), 1):
            if (job.name, number) in self._desk.begun:
                ends = [(end := self._leeway.home[job.name, number].end, end)]
            else:
                ends = [
                    (hours.after_working(first, length), hours.after_working(last, length))
                    for name, length in own.times.items()
                    for hours in self._hours_of(name)[:1]
                    for first, last in self.starts_on(name, length, ready, math.inf)
                ]
            most = math.inf if later.max_wait is None else later.max_wait
            spans = ((max(a + later.min_wait, now), min(b + most, self._horizon)) for a, b in ends)
            ready = joined(span for span in spans if is_by(*span))
        return ready

    def _hours_of(self, name: str) -> tuple[Hours, list[float]]:
        if name not in self._hours:
            self._hours[name] = Hours(self._machines[name]), edges_of(self._machines[name])
        return self._hours[name]


def _near(spans: list[Span], since: float, until: float) -> list[Span]:
    first = bisect_left(spans, since, key=lambda span: span[1])
    return spans[max(0, first - 1) : bisect_right(spans, until, key=lambda span: span[0]) + 1]


def edges_of(machine: Machine) -> list[float]:
    return sorted(edge for span in (*(machine.windows or ()), *machine.downtime) for edge in span)


def starts_in(
    gap: Gap,
    hours: Hours,
    marks: Sequence[float],
    is_supplied: Callable[[float, float], bool] = lambda start, end: True,
) -> Iterator[Span]:
    """Whether a start is valid can change only where its setup, start or end meets a mark."""

    def is_valid(start: float) -> bool:
        end = hours.after_working(start, gap.length)
        is_within = end < math.inf and is_by(gap.ends[0], end) and is_by(end, gap.ends[1])
        is_open = is_within and hours.admit(gap.setup, start, end)
        return is_open and hours.downtime_within(start, end) is None and is_supplied(start, end)

    first, last = gap.starts[0], min(gap.starts[1], gap.ends[1])
    if not is_by(first, last):
        return
    reach = hours.after_working(last, gap.length)
    near = marks[bisect_left(marks, first - gap.setup) : bisect_right(marks, reach)]
    inner = {*near, *(mark + gap.setup for mark in near)}
    inner |= {hours.setup_begins(end, gap.length) for end in (*near, *gap.ends) if end < math.inf}
    times = sorted({first, last, *(time for time in inner if first < time < last)})
    valid = list(map(is_valid, times))
    yield from ((time, time) for time, holds in zip(times, valid, strict=True) if holds)
    for (since, until), ends in zip(pairwise(times), pairwise(valid), strict=True):
        if all(ends) and is_valid((since + until) / 2):
            yield since, until


def joined(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for first, last in sorted(spans):
        if merged and is_by(first, merged[-1][1]):
            first, last = merged[-1][0], max(last, merged.pop()[1])
        merged.append((tidy(first), tidy(last)))
    return merged
