"""Finds every fault in a problem, whether it came from a file or from Python."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import show
from batchshop.core.problem.census import census_of, has_negative_sizes
from batchshop.core.problem.field_faults import (
    Faults,
    Names,
    field_faults,
    list_faults,
    text_cure,
    value_fault,
)
from batchshop.core.problem.job_faults import job_faults, lent_room_faults, stretch_faults
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.links import link_faults
from batchshop.core.problem.shop import (
    ANY_FAMILY,
    Job,
    Machine,
    Operation,
    Problem,
    Resource,
    Setup,
)
from batchshop.core.zones import zone_named

MOST_FAULTS = 20


def require_sound(problem: Problem) -> None:
    faults = list(islice(_problem_faults(problem), MOST_FAULTS + 1))
    if len(faults) > MOST_FAULTS:
        faults[-1] = "There are more faults. Mend these first."
    if faults:
        raise InputError("\n".join(faults))


def _zone_faults(name: object) -> Faults:
    if isinstance(name, str):
        try:
            zone_named(name)
        except InputError as error:
            yield f"time_zone: {error}"


def _problem_faults(problem: Problem) -> Faults:
    if misshapen := list(_shape_faults(problem)):
        yield from misshapen
        return
    require_within_limits(machines=len(problem.machines), operations=problem.operation_count)
    require_within_limits(options=sum(len(o.times) for j in problem.jobs for o in j.operations))
    names = {
        "per machine": dict.fromkeys(str(machine.name) for machine in problem.machines),
        "per resource": dict.fromkeys(str(resource.name) for resource in problem.resources),
        "per capacity": {str(name): None for m in problem.machines for name in m.capacities or ()},
    }
    yield from field_faults(problem, names)
    yield from _zone_faults(problem.time_zone)
    yield from _name_faults("machine", [machine.name for machine in problem.machines])
    yield from _name_faults("job", [job.name for job in problem.jobs])
    yield from _name_faults("resource", [resource.name for resource in problem.resources])
    for resource in problem.resources:
        faults = list(field_faults(resource, names)) or list(_level_faults(resource))
        yield from (f"resource {brief(resource.name)}: {fault}" for fault in faults)
    machines: dict[str, Machine | None] = {}
    judged: dict[tuple[str, int], list[str]] = {}
    for machine in problem.machines:
        faults = list(_machine_faults(machine, names, judged))
        yield from (f"machine {brief(machine.name)}: {fault}" for fault in faults)
        # Nothing is measured against a faulty machine: that would only echo its fault.
        machines[str(machine.name)] = None if faults else machine
    checks_fields = not _has_sound_job_fields(problem, names)
    for job in problem.jobs:
        yield from job_faults(job, machines, names if checks_fields else None)
        if job.holds or job.wait_limits:
            yield from (f"job {brief(job.name)}: {fault}" for fault in stretch_faults(job, names))
    yield from link_faults(problem.jobs)
    if not checks_fields and has_negative_sizes(problem):
        yield from lent_room_faults(problem.jobs, machines)


def _has_sound_job_fields(problem: Problem, names: Names) -> bool:
    """Judge each distinct value once. Only if one is wrong must its place be looked for."""
    try:
        counts = [count for count in census_of(problem) if issubclass(count.kind, Job | Operation)]
    except (TypeError, AttributeError):
        return False
    for _, field, values, keys, has_truths in counts:
        known = names.get(field.shape)
        if has_truths or (any(map(text_cure, keys)) if known is None else keys.difference(known)):
            return False
        if any(value_fault(field, value, names) for value in values):
            return False
    return True


def _shape_faults(problem: Problem) -> Faults:
    yield from list_faults("machines", problem.machines, Machine)
    yield from list_faults("jobs", problem.jobs, Job)
    if problem.resources:
        yield from list_faults("resources", problem.resources, Resource)
    jobs = [job for job in problem.jobs if isinstance(job, Job)]
    routes = [job.operations for job in jobs]
    if not all(routes) or set(map(type, chain.from_iterable(routes))) != {Operation}:
        for job in jobs:
            for fault in list_faults("operations", job.operations, Operation):
                yield f"job {brief(job.name)}: {fault}"


def _name_faults(kind: str, names: list[str]) -> Faults:
    for number, name in enumerate(names, 1):
        if not str(name).strip():
            yield f"{kind} number {number}: the name is empty. Give it one."
    for name, count in Counter(map(str, names)).items():
        if count > 1:
            yield f"{count} {kind}s are named {brief(name)}. Give each its own name."


def _level_faults(resource: Resource) -> Faults:
    for since, level in resource.levels:
        if level > resource.capacity:
            yield (
                f"the level {show(level)} from {show(since)} is over the capacity "
                f"{show(resource.capacity)}. Raise the capacity to the highest level."
            )
            return


def _machine_faults(
    machine: Machine, names: Names, judged: dict[tuple[str, int], list[str]]
) -> Faults:
    """A work centre's machines share their changeovers, so each list is judged once."""
    yield from (faults := list(field_faults(machine, names)))
    if not (faults or machine.holds(machine.min_load)):
        yield f"min_load {show(machine.min_load)} is over capacity {machine.capacity}. Change one."
    for field in ("setups", "catch_all_setups"):
        setups = getattr(machine, field)
        if (key := (field, id(setups))) not in judged:
            judged[key] = list(islice(_setup_faults(field, setups, names), MOST_FAULTS + 1))
        yield from judged[key]


def _setup_faults(field: str, setups: Sequence[Setup], names: Names) -> Faults:
    if setups and (misshapen := list(list_faults(field, setups, Setup))):
        yield from misshapen
        return
    seen = set()
    for setup in setups:
        place = f"the setup from {brief(setup.from_family)} to {brief(setup.to_family)}"
        yield from (f"{place}: {fault}" for fault in field_faults(setup, names))
        if (pair := repr((setup.from_family, setup.to_family))) in seen:
            yield f"{place} is listed twice. Keep one."
        if field != "setups" and ANY_FAMILY not in (setup.from_family, setup.to_family):
            yield f"{place} is in {field}, and names both families. List it under setups."
        seen.add(pair)
