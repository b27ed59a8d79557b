"""The rules of a schedule, in plain Python that shares nothing with the kernels or the models."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from batchshop.core.checker.hours import Hours
from batchshop.core.errors import listing
from batchshop.core.numbers import NOISE, SPACING, TOLERANCE, coincide, is_by, show
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    Waiver,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.core.wording import Wording

Member = tuple[Job, Operation]
UNSCHEDULED = "is not scheduled"


class Violation(NamedTuple):
    """`subject` is what breaks the rule; none where the schedule is not one of the problem."""

    text: str
    rule: str = ""
    subject: Batch | Stop | None = None
    step: tuple[str, int] = ("", 0)


Violations = Iterator[Violation]


def check_schedule(
    problem: Problem,
    schedule: Schedule,
    frozen_until: float | None = None,
    waived: Collection[Waiver] = (),
) -> list[str]:
    """Return every rule that the schedule breaks, in plain words. The frozen past breaks none."""
    return [
        violation.text
        for violation in violations_of(problem, schedule)
        if not is_past(violation.subject, frozen_until)
        and (*violation.step, violation.rule) not in waived
    ]


def is_past(span: Batch | Stop | None, frozen_until: float | None) -> bool:
    return span is not None and frozen_until is not None and not is_by(frozen_until, span.start)


def violations_of(problem: Problem, schedule: Schedule) -> Violations:
    return _Checker(problem).violations(schedule)


def members_of(batch: Batch, jobs: dict[str, Job]) -> list[Member]:
    """Return those of the batch's operations that the problem has."""
    members = []
    for name, step in batch.operations:
        if (job := jobs.get(name)) is not None and 1 <= step <= len(job.operations):
            members.append((job, job.operations[step - 1]))
    return members


def setups_before(machine: Machine, contents: Sequence[list[Member]]) -> list[Setup | None]:
    """Return the setup, if any, that each batch needs. A mixed one counts as its first member."""
    if not (machine.setups or machine.catch_all_setups):
        return [None] * len(contents)
    families = [members[0][0].family_at(members[0][1]) if members else None for members in contents]
    return list(map(SetupTable(machine).between, [machine.initial_family, *families], families))


class _Checker:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.jobs = problem, {job.name: job for job in problem.jobs}
        words = Wording(problem)
        self.at, self.lasting = words.moment, words.duration

    def violations(self, schedule: Schedule) -> Violations:
        sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
        yield from self._routes(schedule)
        for machine in self.problem.machines:
            batches, hours = sequences.pop(machine.name, []), Hours(machine)
            contents = [members_of(batch, self.jobs) for batch in batches]
            for position, (batch, members) in enumerate(zip(batches, contents, strict=True), 1):
                for rule, fault in self._contents(machine, hours, batch, position, members):
                    yield self._blame(batch, rule, fault)
            setups = setups_before(machine, contents)
            yield from self._timeline(machine, hours, batches, setups, stops.pop(machine.name, []))
        yield from (Violation(f"the problem has no machine {name!r}") for name in sequences | stops)
        yield from self._resources(schedule)

    def _blame(self, span: Batch | Stop, rule: str, fault: str) -> Violation:
        kind = "batch" if isinstance(span, Batch) else "stop"
        where = f"on {span.machine!r} from {self.at(span.start)} to {self.at(span.end)}"
        return Violation(f"the {kind} {where}{' ' * (fault[0] != ',')}{fault}", rule, span)

    def _routes(self, schedule: Schedule) -> Violations:
        homes: dict[str, list[Batch | None]] = {
            name: [None] * len(job.operations) for name, job in self.jobs.items()
        }
        for batch in schedule.batches:
            for name, step in batch.operations:
                if not 1 <= step <= len(route := homes.get(name, [])):
                    fault = f"holds job {name!r} step {step}, which the problem lacks"
                    yield Violation(self._blame(batch, "", fault).text)
                    continue
                if route[step - 1] is not None:
                    yield Violation(f"job {name!r} step {step} is scheduled twice")
                route[step - 1] = batch
        for job, route in zip(self.problem.jobs, homes.values(), strict=True):
            previous = None
            for step, home in enumerate(route, 1):
                if home is None:
                    yield Violation(f"job {job.name!r} step {job.label_of(step)} {UNSCHEDULED}")
                    continue
                for rule, fault in self._waits(job, step, previous, home):
                    text = f"job {job.name!r} step {job.label_of(step)} {fault}"
                    yield Violation(text, rule, home, (job.name, step))
                previous = home
            if self.problem.keep_batches and len({_jobs_in(b) for b in route if b}) > 1:
                yield Violation(
                    f"job {job.name!r} changes companions between steps, but batches must be kept"
                )

    def _waits(
        self, job: Job, step: int, previous: Batch | None, home: Batch
    ) -> Iterator[tuple[str, str]]:
        operation, ready = job.operations[step - 1], previous.end if previous else job.release
        if not is_by(ready, home.start):
            cause = "its previous step ends" if previous else "its release"
            yield "route", f"starts at {self.at(home.start)}, before {cause} at {self.at(ready)}"
        elif previous and (operation.min_wait or operation.max_wait is not None):
            waits = f"waits {self.lasting(home.start - ready)}"
            if not is_by(ready + operation.min_wait, home.start):
                yield "min_wait", f"{waits}, under its min_wait {self.lasting(operation.min_wait)}"
            if operation.max_wait is not None and not is_by(home.start, ready + operation.max_wait):
                yield "max_wait", f"{waits}, over its max_wait {self.lasting(operation.max_wait)}"
        limit = job.finish_by
        if limit is not None and step == len(job.operations) and not is_by(home.end, limit):
            yield "finish_by", f"ends at {self.at(home.end)}, after its finish_by {self.at(limit)}"

    def _contents(
        self, machine: Machine, hours: Hours, batch: Batch, position: int, members: list[Member]
    ) -> Iterator[tuple[str, str]]:
        if not batch.operations:
            yield "members", "is empty"
        if not members:
            return
        sizes, families, times, rate = [], set(), [], 0.0
        for job, step in members:
            sizes.append(job.size_at(step))
            families.add(job.family_at(step))
            if machine.name in step.times:
                times.append(step.times[machine.name])
            if job.deterioration > rate:
                rate = job.deterioration
        if machine.capacity is None:
            if len(members) > 1:
                yield (
                    "size",
                    f"holds {len(members)} operations, but the machine takes one at a time",
                )
        elif _exceeds(sizes, machine.capacity):
            load = show(sum(sizes))
            yield "size", f"has a load of {load}, over the capacity {show(machine.capacity)}"
        if len(families) > 1:
            names = sorted("none" if family is None else repr(family) for family in families)
            yield "family", f"mixes the families {listing(names)}"
        if len(times) < len(members):
            for name in (job.name for job, step in members if machine.name not in step.times):
                yield "times", f"holds job {name!r}, which cannot use that machine there"
            return
        length = max(times) * position**rate
        worked = hours.worked(batch.start, batch.end)
        if not coincide(batch.start + worked, batch.start + length) or not is_by(
            batch.start, batch.end
        ):
            yield "length", f"should last {self.lasting(length)}"
        for job, step in members:
            if step.max_time is not None and not is_by(length, step.max_time):
                most = self.lasting(step.max_time)
                yield "length", f"lasts longer than the max_time {most} of job {job.name!r}"

    def _timeline(
        self,
        machine: Machine,
        hours: Hours,
        batches: list[Batch],
        setups: list[Setup | None],
        stops: list[Stop],
    ) -> Violations:
        rule = machine.maintenance
        if stops and rule is None:
            yield Violation(f"{machine.name!r} has a maintenance stop but no maintenance rule")
            stops = []
        stop_before = stops_by_position(batches, stops)
        free, age, blur, busy_with = 0.0, 0.0, 0.0, "time begins"
        for index, (batch, setup) in enumerate(zip(batches, setups, strict=True)):
            if rule and (stop := stop_before.get(index)):
                if not is_by(free, stop.start):
                    fault = f"starts before the previous batch ends at {self.at(free)}"
                    yield self._blame(stop, "overlap", fault)
                if not coincide(stop.end, stop.start + rule.duration):
                    yield self._blame(stop, "stop", f"should last {self.lasting(rule.duration)}")
                free, age, blur, busy_with = max(free, stop.end), 0.0, 0.0, "the stop ends"
            setup_time = setup.time if setup else 0
            with_setup = ", with its setup, " if setup_time else ""
            if not is_by(free, hours.setup_begins(batch.start, setup_time)):
                fault = f"{with_setup}starts before {busy_with} at {self.at(free)}"
                yield self._blame(batch, "overlap", fault)
            if not hours.admit(setup_time, batch.start, batch.end):
                fault = f"{with_setup}lies in none of the machine's windows"
                yield self._blame(batch, "available", fault)
            if rule:
                age += hours.worked(batch.start, batch.end)
                blur += SPACING * batch.end
                if not is_by(age - blur, rule.after):
                    fault = (
                        f"brings the batch time without maintenance to {self.lasting(age)}, "
                        f"over the threshold {self.lasting(rule.after)}"
                    )
                    yield self._blame(batch, "maintenance", fault)
            free, busy_with = max(free, batch.end), "the previous batch ends"
        for stop in stops[len(stop_before) :]:
            where = f"on {machine.name!r} at {self.at(stop.start)}"
            yield Violation(f"the stop {where} is not alone between two batches")

    def _resources(self, schedule: Schedule) -> Violations:
        machines = {machine.name: machine for machine in self.problem.machines}
        for resource in self.problem.resources:
            running: list[tuple[float, float]] = []
            for batch in sorted(schedule.batches, key=lambda batch: batch.start):
                holders = [
                    machines.get(batch.machine),
                    *(s for _, s in members_of(batch, self.jobs)),
                ]
                amounts = [h.uses.get(resource.name, 0) for h in holders if h and h.uses]
                if not any(amounts) or is_by(batch.end, batch.start):
                    continue
                running = [(end, held) for end, held in running if not is_by(end, batch.start)]
                running += ((batch.end, amount) for amount in amounts)
                if _exceeds(levels := [held for _, held in running], resource.capacity):
                    fault = (
                        f"brings the use of {resource.name!r} to {show(sum(levels))}, "
                        f"over its capacity {show(resource.capacity)}"
                    )
                    yield self._blame(batch, "uses", fault)


def _jobs_in(batch: Batch) -> frozenset[str]:
    return frozenset(name for name, _ in batch.operations)


def _exceeds(amounts: list[float], capacity: float) -> bool:
    """Thirds written with ten decimals still fit; anything coarser is taken as written."""
    if sum(amounts) <= capacity:
        return False
    noise = min(NOISE * (1 + len(amounts)), TOLERANCE) + 4 * SPACING * capacity
    return math.fsum(amounts) > capacity + noise
