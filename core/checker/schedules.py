"""The rules of a schedule, in plain Python that shares nothing with the kernels or the models."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from batchshop.core.checker.contents import Member, content_faults, named
from batchshop.core.checker.hours import Hours
from batchshop.core.checker.resources import Shortage, shortages, uses_of, while_working
from batchshop.core.checker.waits import leavings, mistimings
from batchshop.core.errors import listing
from batchshop.core.numbers import SPACING, TOLERANCE, coincide, is_by, show
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine, Problem, Setup
from batchshop.core.replanning.history import Restored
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

UNSCHEDULED = "is not scheduled"


class Violation(NamedTuple):
    """`subject` is what breaks the rule; none where the schedule is not one of the problem."""

    text: str
    rule: str = ""
    subject: Batch | Stop | None = None
    step: tuple[str, int] = ("", 0)
    excess: float = 0.0  # by which a wait or an end passes its limit


Violations = Iterator[Violation]


def check_schedule(
    problem: Problem,
    schedule: Schedule,
    frozen_until: float | None = None,
    waived: Collection[Waiver] = (),
) -> list[str]:
    """Return every rule that the schedule breaks, in plain words. The frozen past breaks none."""
    if schedule.history:
        restored = Restored(problem, schedule)
        problem, schedule = restored.problem, restored.whole(schedule)
        waived = restored.renumbered(waived, 1)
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
    classes = [own[0][0].setup_class_at(own[0][1]) if own else None for own in contents]
    return list(map(SetupTable(machine).between, [machine.initial_family, *classes], classes))


class _Checker:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.jobs = problem, {job.name: job for job in problem.jobs}
        self.words, self.blocks = Wording(problem), "blocks" in rules_used(problem)
        self.at, self.lasting = self.words.moment, self.words.duration
        self.routes: dict[str, list[Batch | None]] = {
            job.name: [None] * len(job.operations) for job in problem.jobs
        }

    def violations(self, schedule: Schedule) -> Violations:
        sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
        yield from self._homes(schedule)
        yield from self._routes()
        for machine in self.problem.machines:
            batches, hours = sequences.pop(machine.name, []), Hours(machine)
            contents = [members_of(batch, self.jobs) for batch in batches]
            for position, (batch, members) in enumerate(zip(batches, contents, strict=True), 1):
                for rule, fault in content_faults(
                    machine, hours, batch, position, members, self.words
                ):
                    yield self._blame(batch, rule, fault)
            setups = setups_before(machine, contents)
            yield from self._timeline(machine, hours, batches, setups, stops.pop(machine.name, []))
        yield from (Violation(f"the problem has no machine {name!r}") for name in sequences | stops)
        yield from self._resources(schedule)

    def _blame(self, span: Batch | Stop, rule: str, fault: str) -> Violation:
        kind = "batch" if isinstance(span, Batch) else "stop"
        where = f"on {span.machine!r} from {self.at(span.start)} to {self.at(span.end)}"
        return Violation(f"the {kind} {where}{' ' * (fault[0] != ',')}{fault}", rule, span)

    def _homes(self, schedule: Schedule) -> Violations:
        for batch in schedule.batches:
            for name, step in batch.operations:
                if not 1 <= step <= len(route := self.routes.get(name, [])):
                    fault = f"holds job {name!r} step {step}, which the problem lacks"
                    yield Violation(self._blame(batch, "", fault).text)
                    continue
                if route[step - 1] is not None:
                    yield Violation(f"job {name!r} step {step} is scheduled twice")
                route[step - 1] = batch

    def _routes(self) -> Violations:
        for job, route in zip(self.problem.jobs, self.routes.values(), strict=True):
            for step, home in enumerate(route, 1):
                if home is None:
                    yield Violation(f"job {job.name!r} step {job.label_of(step)} {UNSCHEDULED}")
                    continue
                for rule, fault, excess in mistimings(job, step, self.routes, self.words):
                    text = f"job {job.name!r} step {job.label_of(step)} {fault}"
                    yield Violation(text, rule, home, (job.name, step), excess)
            if self.problem.keep_batches and len({_jobs_in(b) for b in route if b}) > 1:
                yield Violation(
                    f"job {job.name!r} changes companions between steps, but batches must be kept"
                )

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
            stop = stop_before.get(index)
            if self.blocks and index:
                left, leaving = self._blocked_until(batches[index - 1])
                begins = hours.setup_begins(batch.start, setup.time if setup else 0)
                if left > free and not is_by(left, stop.start if stop else begins):
                    fault = f"begins before {leaving} at {self.at(left)}"
                    yield self._blame(stop or batch, "blocks", fault)
            if rule and stop:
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
            elif (down := hours.downtime_within(batch.start, batch.end)) is not None:
                fault = f"runs into the machine's downtime at {self.at(down)}"
                yield self._blame(batch, "downtime", fault)
            if setup and setup.forbidden:
                change = f"from {named([setup.from_family])} to {named([setup.to_family])}"
                yield self._blame(batch, "forbidden", f"needs the forbidden changeover {change}")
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

    def _blocked_until(self, batch: Batch) -> tuple[float, str]:
        """Return when the last member that blocks the machine goes on, and which that is."""
        left, name, _ = max(leavings(batch, self.jobs, self.routes), default=(0.0, "", 0))
        return left, f"job {name!r} leaves the machine"

    def _resources(self, schedule: Schedule) -> Violations:
        uses = uses_of(self.problem, schedule, self.routes) if self.problem.resources else {}
        for resource in (own for own in self.problem.resources if own.name in uses):
            held = uses[resource.name]
            for shortage in shortages(held, [(-math.inf, resource.capacity)]):
                yield self._overdrawn(resource.name, shortage, "uses")
            worked = list(while_working(self.problem, held)) if resource.levels else []
            for shortage in shortages(worked, resource.levels):
                if shortage.level < resource.capacity:
                    yield self._overdrawn(resource.name, shortage, "levels")

    def _overdrawn(self, name: str, shortage: Shortage, rule: str) -> Violation:
        """Blame what was decided last, so that the past is blamed only for what it alone did."""
        time, level, uses = shortage
        moment = time - 2 * TOLERANCE - 8 * SPACING * time  # A freeze at `time` comes too late.
        batches = [
            b for use in uses for b in (use.last, use.first) if b is use.first or b.start < moment
        ]
        batch, total = max(reversed(batches), key=lambda b: b.start), sum(u.amount for u in uses)
        limit = f"its capacity {show(level)}"
        if rule == "levels":
            limit = f"the {show(level)} that there are at {self.at(time)}"
        fault = f"brings the use of {name!r} to {show(total)}, over {limit}"
        if holders := [f"job {use.job!r}" for use in uses if use.job]:
            fault += f", while it is held by {listing(holders)}"
        violation = self._blame(batch, rule, fault)
        if len(batches) < 2 * len(uses) and batch.start < moment:
            return violation._replace(subject=Stop("", moment, time))  # A hold could end sooner.
        return violation


def _jobs_in(batch: Batch) -> frozenset[str]:
    return frozenset(name for name, _ in batch.operations)
