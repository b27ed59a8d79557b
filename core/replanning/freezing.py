"""What of an earlier plan is frozen, and what a new plan has moved."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from batchshop.core.checker.schedules import Member, batch_violations, members_of, setups_before
from batchshop.core.errors import listing
from batchshop.core.flat.timetable import Freeze
from batchshop.core.numbers import NOISE, TOLERANCE, close, show, tidy
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Batch, Schedule, Stop, stops_by_machine


@dataclass
class _Past:
    """One machine, as far as its batches have been kept."""

    machine: Machine
    stops: list[Stop]  # the plan's, not yet passed
    contents: list[list[Member]] = field(default_factory=list)
    free: float = 0.0
    age: float = 0.0

    def stop_before(self, time: float) -> Stop | None:
        rule = self.machine.maintenance
        for stop in self.stops if rule and self.contents else ():
            if rule and self.free - TOLERANCE <= stop.start <= time + TOLERANCE:
                return Stop(stop.machine, stop.start, tidy(stop.start + rule.duration))
        return None

    def setup_time(self, members: list[Member]) -> float:
        setup = setups_before(self.machine, [*self.contents[-1:], members])[-1]
        return setup.time if setup else 0.0

    def faults(self, batch: Batch, members: list[Member], stop: Stop | None) -> Iterator[str]:
        machine, begin = self.machine, batch.start - self.setup_time(members)
        yield from batch_violations(machine, batch, len(self.contents) + 1, members)
        if begin < (stop.end if stop else self.free) - TOLERANCE:
            yield "starts before the machine is free and set up"
        if machine.available is not None and not any(
            opens - NOISE <= begin and batch.end <= closes + NOISE
            for opens, closes in machine.available
        ):
            yield "lies in none of the machine's windows"
        if not machine.endures((0 if stop else self.age) + batch.end - batch.start):
            yield "passes the maintenance threshold"


class _Freezer:
    """Goes through a plan in time order. The problem may have changed since it was made."""

    def __init__(self, problem: Problem, plan: Schedule, until: float) -> None:
        self.problem, self.until, self.jobs = problem, until, {j.name: j for j in problem.jobs}
        stops = stops_by_machine(plan)
        self.pasts = {m.name: _Past(m, stops.get(m.name, [])) for m in problem.machines}
        self.kept: dict[tuple[str, int], Batch] = {}
        self.batches: list[Batch] = []
        self.stops: list[Stop] = []
        self.lost: list[str] = []

    def take(self, old: Batch) -> None:
        present = [m for m in old.operations if members_of(old.replace(operations=[m]), self.jobs)]
        batch, past = old.replace(operations=present), self.pasts.get(old.machine)
        members = members_of(batch, self.jobs)
        if not members:
            return
        if past is None:
            self._lose(batch, "is on a machine that the problem no longer has")
        elif batch.start - past.setup_time(members) < self.until - TOLERANCE:
            time = max(step.times.get(batch.machine, 0) for _, step in members)
            length = time * (len(past.contents) + 1) ** max(j.deterioration for j, _ in members)
            batch = batch.replace(end=tidy(batch.start + length))
            stop = past.stop_before(batch.start)
            if stop and stop.end > batch.start + TOLERANCE and not length:
                stop = None  # It follows this batch of no length.
            if fault := next(past.faults(batch, members, stop), "") or self._job_fault(batch):
                self._lose(batch, fault)
            else:
                self._keep(past, batch, members, stop)

    def take_last_stops(self) -> None:
        """By the rules a batch must follow a stop, so each needs some work left to claim."""
        claimed = set(self.kept)
        for past in self.pasts.values():
            if stop := past.stop_before(self.until - 2 * TOLERANCE):
                if follower := next((s for s in self._work(past, stop) if s not in claimed), None):
                    claimed.add(follower)
                    self.stops.append(stop)
                else:
                    where = f"the stop on {stop.machine!r} at {show(stop.start)}"
                    self.lost.append(f"{where} has no batch left to follow it")

    def _work(self, past: _Past, stop: Stop) -> Iterator[tuple[str, int]]:
        machine, begin = past.machine, max(self.until, stop.end)
        for job in self.problem.jobs:
            for number, step in enumerate(job.operations, 1):
                time = step.times.get(machine.name)
                if time is None or not (machine.holds(job.size_at(step)) and machine.endures(time)):
                    continue
                length = time + past.setup_time([(job, step)])
                if (step.max_time is None or time <= step.max_time) and (
                    machine.available is None
                    or any(max(a, begin, job.release) + length <= b for a, b in machine.available)
                ):
                    yield job.name, number

    def _job_fault(self, batch: Batch) -> str:
        names = {name for name, _ in batch.operations}
        for name, step in batch.operations:
            earlier = self.kept.get((name, step - 1))
            if (name, step) in self.kept or batch.operations.count((name, step)) > 1:
                return f"holds job {name!r} a second time"
            if step > 1 and earlier is None:
                return f"needs job {name!r} step {step - 1}, which is not kept"
            if batch.start < (earlier.end if earlier else self.jobs[name].release) - TOLERANCE:
                return f"starts before job {name!r} is ready"
            if (
                self.problem.keep_batches
                and earlier
                and {n for n, _ in earlier.operations} != names
            ):
                return f"changes the companions of job {name!r}"
        return ""

    def _keep(self, past: _Past, batch: Batch, members: list[Member], stop: Stop | None) -> None:
        if stop:
            self.stops.append(stop)
            past.stops = [other for other in past.stops if other.start > stop.start]
        past.age = (0 if stop else past.age) + batch.end - batch.start
        past.free = batch.end
        past.contents.append(members)
        self.batches.append(batch)
        self.kept |= dict.fromkeys(batch.operations, batch)

    def _lose(self, batch: Batch, fault: str) -> None:
        if batch.start < self.until - TOLERANCE:
            self.lost.append(f"the batch on {batch.machine!r} at {show(batch.start)} {fault}")


def freeze_plan(problem: Problem, plan: Schedule, until: float) -> tuple[Freeze, list[str]]:
    """Return what began before `until` and can stay, and why the rest of it cannot."""
    freezer = _Freezer(problem, plan, until)
    for batch in sorted(plan.batches, key=lambda batch: (batch.start, batch.end)):
        freezer.take(batch)
    freezer.take_last_stops()
    return Freeze(until, Schedule(freezer.batches, freezer.stops)), freezer.lost


def changes(before: Schedule, after: Schedule) -> Iterator[str]:
    """Say in a few lines how the second schedule differs from the first."""
    old, new = ({m: b for b in plan.batches for m in b.operations} for plan in (before, after))

    def named(steps: list[tuple[str, int]]) -> str:
        return listing(repr(name) for name in dict.fromkeys(name for name, _ in steps))

    both = [step for step in new if step in old]
    elsewhere = [step for step in both if old[step].machine != new[step].machine]
    shifts = {
        step: new[step].start - old[step].start
        for step in both
        if old[step].machine == new[step].machine and not close(old[step].start, new[step].start)
    }
    yield f"{len(both) - len(elsewhere) - len(shifts)} of {len(new)} steps stay as they were."
    if added := [step for step in new if step not in old]:
        yield f"{len(added)} are new: {named(added)}."
    if gone := [step for step in old if step not in new]:
        yield f"{len(gone)} are cancelled: {named(gone)}."
    if elsewhere:
        yield f"{len(elsewhere)} moved to another machine: {named(elsewhere)}."
    for word, sign in (("later", 1), ("earlier", -1)):
        if steps := sorted(
            (s for s in shifts if sign * shifts[s] > 0), key=lambda s: -abs(shifts[s])
        ):
            most = show(abs(shifts[steps[0]]), 6)
            yield f"{len(steps)} moved {word}, by up to {most}: {named(steps)}."
