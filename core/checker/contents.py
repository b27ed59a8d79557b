"""The rules on what one batch holds, and on how long it lasts."""

from collections.abc import Collection, Iterator

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.resources import exceeds
from batchshop.core.errors import listing
from batchshop.core.numbers import coincide, is_by, show
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.core.schedule import Batch
from batchshop.core.wording import Wording

Member = tuple[Job, Operation]


def content_faults(
    machine: Machine,
    hours: Hours,
    batch: Batch,
    position: int,
    members: list[Member],
    words: Wording,
) -> Iterator[tuple[str, str]]:
    """Yield each rule that the batch breaks by itself, with the fault in words."""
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
    yield from _load_faults(machine, members, sizes)
    if len(families) > 1:
        yield "family", f"mixes the families {named(families)}"
    elif len(members) > 1 and len(own := {j.setup_class_at(o) for j, o in members}) > 1:
        yield "family", f"mixes the setup classes {named(own)}"
    if len(times) < len(members):
        for name in (job.name for job, step in members if machine.name not in step.times):
            yield "times", f"holds job {name!r}, which cannot use that machine there"
        return
    length = max(times) * position**rate
    worked = hours.worked(batch.start, batch.end)
    if not coincide(batch.start + worked, batch.start + length) or not is_by(
        batch.start, batch.end
    ):
        yield "length", f"should last {words.duration(length)}"
    for job, step in members:
        if step.max_time is not None and not is_by(length, step.max_time):
            most = words.duration(step.max_time)
            yield "length", f"lasts longer than the max_time {most} of job {job.name!r}"


def _load_faults(
    machine: Machine, members: list[Member], sizes: list[float]
) -> Iterator[tuple[str, str]]:
    if machine.capacity is not None and exceeds(sizes, machine.capacity):
        yield (
            "size",
            f"has a load of {show(sum(sizes))}, over the capacity {show(machine.capacity)}",
        )
    if len(members) > 1 and not machine.runs_batches:
        yield "size", f"holds {len(members)} operations, but the machine takes one at a time"
    for name, most in machine.capacities.items() if machine.capacities else ():
        if exceeds(own := [job.sizes_at(step).get(name, 0) for job, step in members], most):
            yield "size", f"takes {show(sum(own))} of {name!r}, over the capacity {show(most)}"
    if machine.min_load and exceeds([machine.min_load, *(-size for size in sizes)], 0):
        least = show(machine.min_load)
        yield "min_load", f"has a load of {show(sum(sizes))}, under the min_load {least}"


def named(families: Collection[str | None]) -> str:
    return listing(sorted("none" if family is None else repr(family) for family in families))
