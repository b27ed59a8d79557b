"""A problem with one thing changed: its machines, their hours, a resource, or an order."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import TypeVar

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Job, Machine, Problem, Resource
from batchshop.core.spelling import Index
from batchshop.reports.orders import split_orders
from batchshop.reports.work_centres import work_centres

Named = TypeVar("Named")
Span = tuple[Number, Number]


def named(name: str, entries: Mapping[str, Named], what: str) -> Named:
    if (found := Index(entries).get(name)) is None:
        raise InputError(f"there is no {what} {brief(name)}. {suggest(name, entries)}")
    return found


def machines_named(problem: Problem, name: str) -> Sequence[Machine]:
    centres = {centre.name: centre.machines for centre in work_centres(problem) if centre.name}
    places = centres | {machine.name: [machine] for machine in problem.machines}
    return named(name, places, "machine or work centre")


def lots_named(problem: Problem, name: str) -> list[Job]:
    orders = {job.order: [job] for job in problem.jobs if job.order}
    orders |= {job.name: [job] for job in problem.jobs} | split_orders(problem)
    return named(name, orders, "order")


def _with_machines(problem: Problem, changed: Collection[Machine]) -> Problem:
    new = {machine.name: machine for machine in changed}
    return problem.replace(machines=[new.get(own.name, own) for own in problem.machines])


def with_downtime(problem: Problem, machines: Sequence[Machine], span: Span) -> Problem:
    return _with_machines(problem, [m.replace(downtime=[*m.downtime, span]) for m in machines])


def with_twin(problem: Problem, machine: Machine, since: Number) -> Problem:
    """It has the same hours and steps, but none of the downtime."""
    taken = {own.name for own in problem.machines}
    names = (f"{machine.name} (new{f' {n}' * (n > 1)})" for n in count(1))
    name = next(name for name in names if name not in taken)
    twin = machine.replace(name=name, downtime=[(0, since)] if since else ())

    def also(amounts: Mapping[str, Number] | None) -> Mapping[str, Number] | None:
        has_it = amounts and machine.name in amounts
        return {**amounts, name: amounts[machine.name]} if amounts and has_it else amounts

    jobs = [
        job.replace(
            operations=[o.replace(times=also(o.times), power=also(o.power)) for o in job.operations]
        )
        for job in problem.jobs
    ]
    return problem.replace(machines=[*problem.machines, twin], jobs=jobs)


def with_shift(problem: Problem, machines: Sequence[Machine], span: Span) -> Problem:
    """The staff that the machines need are there too, as many as in the shift before."""
    opened = [m.replace(available=_opened(m.available, span)) for m in machines if m.available]
    names = {machine.name for machine in machines}
    steps = (o for job in problem.jobs for o in job.operations if not names.isdisjoint(o.times))
    uses = [*(machine.uses for machine in machines), *(step.uses for step in steps)]
    needed = {name for own in uses for name in own or ()}
    resources = [_staffed(own, span) if own.name in needed else own for own in problem.resources]
    changed = _with_machines(problem, opened).replace(resources=resources)
    if changed == problem:
        raise InputError("the machines are open and staffed then anyway. Give other hours.")
    return changed


def _opened(windows: Sequence[Span], span: Span) -> list[Span]:
    """It joins the windows that it touches, so that a load may run across."""
    met = [span, *(own for own in windows if own[0] <= span[1] and span[0] <= own[1])]
    joined = min(opens for opens, _ in met), max(closes for _, closes in met)
    return sorted([joined, *(own for own in windows if own not in met)])


def _staffed(resource: Resource, span: Span) -> Resource:
    since, until = span
    before = [level for time, level in resource.levels if time < since and level]
    crew = before[-1] if before else max((level for _, level in resource.levels), default=0)

    def level_at(moment: Number) -> Number:
        return [resource.capacity, *(own for time, own in resource.levels if time <= moment)][-1]

    levels = {time: level_at(time) for time in sorted({*span, *dict(resource.levels)})}
    filled = {time: crew for time, level in levels.items() if since <= time < until and not level}
    return resource.replace(levels=list((levels | filled).items())) if filled else resource


def with_more(problem: Problem, resource: Resource, amount: Number) -> Problem:
    """Staff are added to every shift that has any."""
    more = resource.replace(
        capacity=tidy(resource.capacity + amount),
        levels=[(time, level and tidy(level + amount)) for time, level in resource.levels],
    )
    return problem.replace(resources=[more if r is resource else r for r in problem.resources])


def with_dates(problem: Problem, lots: Sequence[Job], **dates: Number | None) -> Problem:
    names = {lot.name for lot in lots}
    return problem.replace(
        jobs=[j.replace(**dates) if j.name in names else j for j in problem.jobs]
    )


def without_lots(problem: Problem, lots: Sequence[Job]) -> Problem:
    """What waited for them no longer does."""
    names = {lot.name for lot in lots}

    def freed(job: Job) -> Job:
        if names.isdisjoint(job.after):
            return job
        after, (first, *rest) = [name for name in job.after if name not in names], job.operations
        first = first if after else first.replace(min_wait=0, max_wait=None)
        return job.replace(after=after, operations=[first, *rest])

    if not (jobs := [freed(job) for job in problem.jobs if job.name not in names]):
        raise InputError("no order would be left. Keep one.")
    return problem.replace(jobs=jobs)
