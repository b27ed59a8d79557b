"""The rules of a schedule, in plain Python that shares nothing with the kernels or the models."""

from collections.abc import Iterator, Sequence

from batchshop.core.errors import listing
from batchshop.core.numbers import TOLERANCE, close, show
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)

Violations = Iterator[str]
Member = tuple[Job, Operation]


def check_schedule(problem: Problem, schedule: Schedule) -> list[str]:
    """Return every rule that the schedule breaks, in plain words."""
    jobs = {job.name: job for job in problem.jobs}
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    violations = list(_job_violations(problem, schedule, jobs))
    for machine in problem.machines:
        batches = sequences.pop(machine.name, [])
        contents = [members_of(batch, jobs) for batch in batches]
        for position, (batch, members) in enumerate(zip(batches, contents, strict=True), 1):
            for fault in batch_violations(machine, batch, position, members):
                violations.append(f"{_describe(batch)} {fault}")
        setups = setups_before(machine, contents)
        violations += _timeline_violations(machine, batches, setups, stops.pop(machine.name, []))
    violations += (f"the problem has no machine {name!r}" for name in sequences | stops)
    return violations


def members_of(batch: Batch, jobs: dict[str, Job]) -> list[Member]:
    """Return those of the batch's operations that the problem has."""
    return [
        (job, job.operations[step - 1])
        for name, step in batch.operations
        if (job := jobs.get(name)) and 1 <= step <= len(job.operations)
    ]


def setups_before(machine: Machine, contents: Sequence[list[Member]]) -> list[Setup | None]:
    """Return the setup, if any, that each of a machine's batches needs."""
    if not machine.setups:
        return [None] * len(contents)
    table = {(setup.from_family, setup.to_family): setup for setup in machine.setups}
    families = [members[0][0].family_at(members[0][1]) if members else None for members in contents]
    return [
        table.get(pair) for pair in zip([machine.initial_family, *families], families, strict=False)
    ]


def _describe(batch: Batch) -> str:
    return f"the batch on {batch.machine!r} from {show(batch.start)} to {show(batch.end)}"


def _job_violations(problem: Problem, schedule: Schedule, jobs: dict[str, Job]) -> Violations:
    placed: dict[tuple[str, int], Batch] = {}
    for batch in schedule.batches:
        for name, step in batch.operations:
            if name not in jobs or not 1 <= step <= len(jobs[name].operations):
                yield f"{_describe(batch)} holds job {name!r} step {step}, which the problem lacks"
            elif (name, step) in placed:
                yield f"job {name!r} step {step} is scheduled twice"
            placed[name, step] = batch
    for job in problem.jobs:
        ready, cause, companions = job.release, "its release", set()
        for step in range(1, len(job.operations) + 1):
            if (home := placed.get((job.name, step))) is None:
                yield f"job {job.name!r} step {step} is not scheduled"
                continue
            if not home.start >= ready - TOLERANCE:
                yield (
                    f"job {job.name!r} step {step} starts at {show(home.start)}, "
                    f"before {cause} at {show(ready)}"
                )
            ready, cause = home.end, "its previous step ends"
            if problem.keep_batches:
                companions.add(frozenset(name for name, _ in home.operations))
        if len(companions) > 1:
            yield f"job {job.name!r} changes companions between steps, but batches must be kept"


def batch_violations(
    machine: Machine, batch: Batch, position: int, members: list[Member]
) -> Violations:
    if not batch.operations:
        yield "is empty"
    if not members:
        return
    if machine.capacity is None:
        if len(members) > 1:
            yield f"holds {len(members)} operations, but the machine takes one at a time"
    elif (load := sum(job.size_at(step) for job, step in members)) > machine.capacity + TOLERANCE:
        yield f"has a load of {show(load)}, over the capacity {show(machine.capacity)}"
    if len(families := {job.family_at(step) for job, step in members}) > 1:
        names = sorted("none" if family is None else repr(family) for family in families)
        yield f"mixes the families {listing(names)}"
    if strangers := [job.name for job, step in members if machine.name not in step.times]:
        yield from (
            f"holds job {name!r}, which cannot use that machine there" for name in strangers
        )
        return
    rate = max(job.deterioration for job, _ in members)
    length = max(step.times[machine.name] for _, step in members) * position**rate
    if not close(batch.end, batch.start + length):
        yield f"should last {show(length)}"
    for job, step in members:
        if step.max_time is not None and length > step.max_time + TOLERANCE:
            yield f"lasts longer than the max_time {show(step.max_time)} of job {job.name!r}"


def _timeline_violations(
    machine: Machine, batches: list[Batch], setups: list[Setup | None], stops: list[Stop]
) -> Violations:
    rule = machine.maintenance
    if stops and rule is None:
        yield f"{machine.name!r} has a maintenance stop but no maintenance rule"
        stops = []
    stop_before = stops_by_position(batches, stops)
    free, age, busy_with = 0.0, 0.0, "time begins"
    for index, (batch, setup) in enumerate(zip(batches, setups, strict=True)):
        if rule and (stop := stop_before.get(index)):
            where = f"the stop on {machine.name!r} from {show(stop.start)} to {show(stop.end)}"
            if not stop.start >= free - TOLERANCE:
                yield f"{where} starts before the previous batch ends at {show(free)}"
            if not close(stop.end, stop.start + rule.duration):
                yield f"{where} should last {show(rule.duration)}"
            free, age, busy_with = stop.end, 0.0, "the stop ends"
        begin = batch.start - (setup.time if setup else 0)
        with_setup = ", with its setup," if begin < batch.start else ""
        if not begin >= free - TOLERANCE:
            yield f"{_describe(batch)}{with_setup} starts before {busy_with} at {show(free)}"
        if machine.available is not None and not any(
            opens - TOLERANCE <= begin and batch.end <= closes + TOLERANCE
            for opens, closes in machine.available
        ):
            yield f"{_describe(batch)}{with_setup} lies in none of the machine's windows"
        age += batch.end - batch.start
        if rule and age > rule.after + TOLERANCE:
            yield (
                f"{_describe(batch)} brings the batch time without maintenance to {show(age)}, "
                f"over the threshold {show(rule.after)}"
            )
        free, busy_with = batch.end, "the previous batch ends"
    for stop in stops[len(stop_before) :]:
        yield f"the stop on {machine.name!r} at {show(stop.start)} is not alone between two batches"
