"""Works out a plan's missing ends, and gives its times back the digits that dates have lost."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from functools import cache
from operator import itemgetter

from batchshop.core.checker.schedules import members_of
from batchshop.core.numbers import NOISE, tidy
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.instances.tables.erp.shifts import Window, joined

UNKNOWN = float("-inf")
"""An end that is left to be worked out."""


class Sharpener:
    """A time moves only within the `slack`, so what really happened stays as it was typed."""

    def __init__(self, problem: Problem, slack: float) -> None:
        self._jobs, self._slack = {job.name: job for job in problem.jobs}, slack
        self._machines = {machine.name: machine for machine in problem.machines}
        self._counts: Counter[str] = Counter()
        self._families = {machine.name: machine.initial_family for machine in problem.machines}
        self._setups = cache(lambda name: SetupTable(self._machine(name)))
        self._windows = cache(lambda name: sorted(self._machine(name).available or ()))
        self._joined = cache(lambda name: joined(self._windows(name)))
        self._free: dict[str, float] = defaultdict(float)
        self._ends: dict[tuple[str, int], float] = {}

    def sharpened(self, batches: list[Batch], stops: list[Stop]) -> Schedule:
        spans: list[Batch | Stop] = [*stops, *batches]
        spans.sort(key=lambda span: (span.start, span.end != span.start))
        done = [self._sharpen(span) for span in spans]
        return Schedule(
            [s for s in done if isinstance(s, Batch)], [s for s in done if isinstance(s, Stop)]
        )

    def _machine(self, name: str) -> Machine:
        return self._machines.get(name) or Machine(name)

    def _sharpen(self, span: Batch | Stop) -> Batch | Stop:
        machine = self._machine(span.machine)
        causes, length = (
            [self._free[machine.name]],
            machine.maintenance.duration if machine.maintenance else 0.0,
        )
        if isinstance(span, Batch):
            causes, length = self._causes_and_length(machine, span)
        start = max((c for c in causes if abs(c - span.start) <= self._slack), default=span.start)
        end = (
            self._after_working(machine, start, length)
            if isinstance(span, Batch)
            else start + length
        )
        is_right = span.end == UNKNOWN or abs(end - span.end) <= 2 * self._slack
        self._free[machine.name] = end = tidy(end) if is_right else span.end
        self._ends |= dict.fromkeys(getattr(span, "operations", ()), end)
        return span.replace(start=tidy(start), end=end)

    def _causes_and_length(self, machine: Machine, batch: Batch) -> tuple[list[float], float]:
        members, name = members_of(batch, self._jobs), machine.name
        family = members[0][0].family_at(members[0][1]) if members else None
        setup = self._setups(name).between(self._families.get(name), family)
        self._families[name], lead = family, setup.time if setup else 0
        self._counts[name] += 1
        time = max((step.times.get(machine.name, 0) for _, step in members), default=0)
        length = time * self._counts[name] ** max(
            (job.deterioration for job, _ in members), default=0
        )
        windows, since = self._windows(name), batch.start - lead
        first = bisect_left(windows, since - 2 * self._slack, key=itemgetter(0))
        near = windows[first : bisect_right(windows, since + 2 * self._slack, key=itemgetter(0))]
        causes = [cause + lead for cause in (self._free[name], *(opens for opens, _ in near))]
        if setup and machine.breaks == "pause":
            causes.append(self._after_working(machine, self._free[machine.name], setup.time))
        causes += [job.release for job, _ in members]
        waits = {wait for _, step in members for wait in (step.min_wait, step.max_wait or 0)}
        ends = {self._ends.get((job, step - 1), 0) for job, step in batch.operations}
        return causes + [end + wait for end in ends for wait in waits], length

    def _after_working(self, machine: Machine, start: float, length: float) -> float:
        """Under `pause`, only the time within windows counts."""
        windows: list[Window] = (
            self._joined(machine.name) if machine.breaks == "pause" and length else []
        )
        for index in range(bisect_right(windows, start, key=itemgetter(1)), len(windows)):
            opens, closes = windows[index]
            start = max(start, opens)
            if start + length <= closes + NOISE:
                break
            start, length = closes, length - (closes - start)
        return start + length
