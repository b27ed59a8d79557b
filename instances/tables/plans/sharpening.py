"""Works out a plan's missing ends, and gives its times back the digits that dates have lost."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter, defaultdict
from functools import cache
from operator import itemgetter

from batchshop.core.checker.schedules import members_of
from batchshop.core.numbers import NOISE, tidy
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.replanning.history import Restored
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.instances.tables.calendars.windows import joined
from batchshop.instances.tables.plans.settling import settled
from batchshop.instances.tables.records.periods import Window

UNKNOWN = float("-inf")
"""An end that is left to be worked out."""


def sharpened(problem: Problem, plan: Schedule, slack: float) -> Schedule:
    """Work that has left the problem is a cause of other times too."""
    if not plan.history:
        return _Sharpener(problem, slack).sharpened(plan)
    restored = Restored(problem, plan)
    return restored.parted(_Sharpener(restored.problem, slack).sharpened(restored.whole(plan)))


class _Sharpener:
    """A time moves only within the `slack`, so what really happened stays as it was typed."""

    def __init__(self, problem: Problem, slack: float) -> None:
        self._jobs, self._slack = {job.name: job for job in problem.jobs}, slack
        self._problem = problem
        self._machines = {machine.name: machine for machine in problem.machines}
        self._rises = sorted(since for own in problem.resources for since, _ in own.levels)
        self._setups = cache(lambda name: SetupTable(self._machine(name)))
        self._windows = cache(lambda name: sorted(self._machine(name).windows or ()))
        self._joined = cache(lambda name: joined(self._windows(name)))
        self._starts: dict[tuple[str, int], float] = {}
        """Those that are known exactly."""

    def _begin(self) -> None:
        self._counts: Counter[str] = Counter()
        self._classes = {name: machine.initial_family for name, machine in self._machines.items()}
        self._free: dict[str, float] = defaultdict(float)
        self._ends: dict[tuple[str, int], float] = {}
        self._returns = list(self._rises)
        """The times at which there comes to be more of some resource, in order."""

    def sharpened(self, plan: Schedule) -> Schedule:
        spans: list[Batch | Stop] = [*plan.maintenance, *plan.batches]
        spans.sort(key=lambda span: (span.start, span.end != span.start))
        may_block = any(step.blocks for job in self._jobs.values() for step in job.operations)
        # Blocked jobs move on at one instant, in a chain or a ring. Each pass finds one more link.
        for _ in range(len(self._machines) + 1 if may_block and self._slack else 1):
            self._begin()
            known = dict(self._starts)
            done = [self._sharpen(span) for span in spans]
            if known == self._starts:
                break
        sharp = Schedule(
            [s for s in done if isinstance(s, Batch)], [s for s in done if isinstance(s, Stop)]
        )
        return settled(self._problem, sharp, spans, self._slack) if self._slack else sharp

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
        near = [cause for cause in causes if abs(cause - span.start) <= self._slack]
        start = max(near, default=span.start)
        end = (
            self._after_working(machine, start, length)
            if isinstance(span, Batch)
            else start + length
        )
        is_right = span.end == UNKNOWN or abs(end - span.end) <= 2 * self._slack
        self._free[machine.name] = end = tidy(end) if is_right else span.end
        if isinstance(span, Batch):
            self._starts |= dict.fromkeys(span.operations if near else (), start)
            self._note_end(machine, span, end)
        return span.replace(start=tidy(start), end=end)

    def _steps_in(self, batch: Batch) -> list[tuple[Job, int]]:
        """A plan may name steps that have left the problem."""
        named = ((self._jobs.get(name), step) for name, step in batch.operations)
        return [(job, step) for job, step in named if job and 1 <= step <= len(job.operations)]

    def _note_end(self, machine: Machine, batch: Batch, end: float) -> None:
        self._ends |= dict.fromkeys(batch.operations, end)
        rests: set[float] = set()
        for job, step in self._steps_in(batch):
            rests.update(hold.turnaround for hold in job.holds if hold.to_step == step)
            rests.update([0] * bool(machine.uses or job.operations[step - 1].uses))
            if job.operations[step - 1].blocks:
                leaves = self._starts.get((job.name, step + 1), end)
                self._free[machine.name] = max(self._free[machine.name], leaves)
        for rest in rests:
            insort(self._returns, end + rest)

    def _causes_and_length(self, machine: Machine, batch: Batch) -> tuple[list[float], float]:
        members, name = members_of(batch, self._jobs), machine.name
        kind = members[0][0].setup_class_at(members[0][1]) if members else None
        setup = self._setups(name).between(self._classes.get(name), kind)
        self._classes[name], lead = kind, setup.time if setup else 0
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
        ends: set[float] = set()
        for job, step in self._steps_in(batch):
            ends.update(self._ends.get(own, 0) for own in awaited_steps(self._jobs, job.name, step))
            limits = (limit for limit in job.wait_limits if limit.to_step == step)
            causes += (
                self._ends.get((job.name, own.from_step), 0) + own.max_wait for own in limits
            )
            takes = any(hold.from_step == step for hold in job.holds)
            if takes or machine.uses or job.operations[step - 1].uses:
                last = bisect_right(self._returns, batch.start + self._slack)
                causes += self._returns[max(0, last - 1) : last]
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
