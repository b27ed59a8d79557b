"""Finds every fault in a problem, whether it came from a file or from Python."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, islice, pairwise
from numbers import Integral, Real
from operator import attrgetter
from typing import Any

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.numbers import loosened, show
from batchshop.core.objectives import parse_objectives, parse_tie_breaks
from batchshop.core.problem.census import census_of
from batchshop.core.problem.fields import AMOUNTS, Field, fields_of, given_fields
from batchshop.core.problem.limits import MAX_NUMBER, require_within_limits
from batchshop.core.problem.links import link_faults
from batchshop.core.problem.shop import (
    ANY_FAMILY,
    Hold,
    Job,
    Machine,
    Operation,
    Problem,
    Resource,
    Setup,
    WaitLimit,
)

Faults = Iterator[str]
Names = Mapping[str, Collection[str]]
"""The keys that a map of each shape may have."""
MOST_FAULTS = 20
_FOLLOWING_A_STEP = [field for field in fields_of(Operation) if field.follows_a_step]
_waits_of = attrgetter(*(field.name for field in _FOLLOWING_A_STEP))
_NO_WAITS = tuple(field.default for field in _FOLLOWING_A_STEP)


def require_sound(problem: Problem) -> None:
    faults = list(islice(_problem_faults(problem), MOST_FAULTS + 1))
    if len(faults) > MOST_FAULTS:
        faults[-1] = "There are more faults. Mend these first."
    if faults:
        raise InputError("\n".join(faults))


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
    yield from _field_faults(problem, names)
    yield from _name_faults("machine", [machine.name for machine in problem.machines])
    yield from _name_faults("job", [job.name for job in problem.jobs])
    yield from _name_faults("resource", [resource.name for resource in problem.resources])
    for resource in problem.resources:
        faults = list(_field_faults(resource, names)) or list(_level_faults(resource))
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
        yield from _job_faults(job, machines, names if checks_fields else None)
        if job.holds or job.wait_limits:
            yield from (f"job {brief(job.name)}: {fault}" for fault in _stretch_faults(job, names))
    yield from link_faults(problem.jobs)


def _has_sound_job_fields(problem: Problem, names: Names) -> bool:
    """Judge each distinct value once. Only if one is wrong must its place be looked for."""
    try:
        counts = [count for count in census_of(problem) if issubclass(count.kind, Job | Operation)]
    except (TypeError, AttributeError):
        return False
    for _, field, values, keys, has_truths in counts:
        known = names.get(field.shape)
        if has_truths or (any(map(_text_cure, keys)) if known is None else keys.difference(known)):
            return False
        if any(_value_fault(field, value, names) for value in values):
            return False
    return True


def _shape_faults(problem: Problem) -> Faults:
    yield from _list_faults("machines", problem.machines, Machine)
    yield from _list_faults("jobs", problem.jobs, Job)
    if problem.resources:
        yield from _list_faults("resources", problem.resources, Resource)
    jobs = [job for job in problem.jobs if isinstance(job, Job)]
    routes = [job.operations for job in jobs]
    if not all(routes) or set(map(type, chain.from_iterable(routes))) != {Operation}:
        for job in jobs:
            for fault in _list_faults("operations", job.operations, Operation):
                yield f"job {brief(job.name)}: {fault}"


def _list_faults(field: str, items: Iterable[object], kind: type) -> Faults:
    if not items:
        yield f"{field} is empty. Add at least one."
    for item in items:
        if not isinstance(item, kind):
            yield f"{field} holds {brief(item)}. Give {kind.__name__} objects."
            return


def _name_faults(kind: str, names: list[str]) -> Faults:
    for number, name in enumerate(names, 1):
        if not str(name).strip():
            yield f"{kind} number {number}: the name is empty. Give it one."
    for name, count in Counter(map(str, names)).items():
        if count > 1:
            yield f"{count} {kind}s are named {brief(name)}. Give each its own name."


def _field_faults(record: object, names: Names) -> Faults:
    """Hold each field to its declaration. Lists of records are left to the caller."""
    for field, value in given_fields(record):
        if field.shape == "one":
            if fault := _value_fault(field, value, names):
                yield f"{field.key} {fault}"
        elif field.is_map:
            yield from _map_faults(field, value, names)
        elif field.unit == "tariff":
            yield from _tariff_faults(value)
        elif field.unit == "levels":
            yield from _profile_faults("levels", "level", value, least=0)
        elif field.shape == "spans":
            yield from _span_faults("window" if field.key == "available" else field.key, value)
        elif field.unit == "text":
            cures = ((item, _text_cure(item)) for item in value)
            yield from (f"{field.key} holds {brief(item)}. {cure}" for item, cure in cures if cure)
        elif field.unit == "objectives":
            try:
                (parse_objectives if field.default else parse_tie_breaks)(value)
            except InputError as error:
                yield f"{field.key}: {error}"


def _value_fault(field: Field, value: Any, names: Names) -> str:
    if field.unit in AMOUNTS:
        cure = "" if _is_amount(value, field.most) else f"Give a number from 0 to {field.most:g}."
    elif field.unit == "text":
        cure = "" if value is None and field.key != field.name else _text_cure(value)
    elif field.unit == "choice":
        cure = "" if value in field.choices else suggest(value, field.choices)
    elif field.unit == "step":
        is_step = isinstance(value, Integral) and _is_amount(value, least=1)
        cure = "" if is_step else "Give a step's number, from 1."
    elif field.unit == "flag":
        cure = "" if isinstance(value, bool) else "Use true or false."
    elif field.record:
        if isinstance(value, field.record):
            return next(_field_faults(value, names), "")
        cure = f"Give a {field.record.__name__} object."
    else:
        cure = "" if _is_date(value) else "Write it as '2027-01-04T06:00'."
    return cure and f"is {brief(value)}. {cure}"


def _text_cure(text: object) -> str:
    if not isinstance(text, str):
        return "Give text, in quotes."
    is_whole = text.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in text)
    return "" if is_whole else "It holds half a Unicode character. Type it again."


def _is_date(text: Any) -> bool:
    try:
        return bool(datetime.fromisoformat(text))
    except (TypeError, ValueError):
        return False


def _is_amount(value: object, most: float = MAX_NUMBER, least: float = 0) -> bool:
    if type(value) is int or type(value) is float:
        return least <= value <= most
    return isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most


def _map_faults(field: Field, values: Mapping[str, Any], names: Names) -> Faults:
    known, kind = names.get(field.shape), field.shape.removeprefix("per ")
    for name, value in values.items():
        if known is None and (cure := _text_cure(name)):
            yield f"{field.key} has the title {brief(name)}. {cure}"
        elif known is not None and name not in known:
            home = "a machine's capacities" if kind == "capacity" else f"{kind}s"
            cure = suggest(name, known) if known else f"List it under {home}."
            yield f"there is no {kind} {brief(name)}. {cure}"
        elif fault := _value_fault(field, value, names):
            link = "on" if kind == "machine" else "of"
            each = field.key.replace("ities", "ity").removesuffix("s")
            yield f"the {each} {link} {brief(name)} {fault}"


def _is_pair(row: object) -> bool:
    return isinstance(row, tuple) and len(row) == 2 and _is_amount(row[0])


def _span_faults(kind: str, spans: Iterable[Any]) -> Faults:
    for span in spans:
        if not (_is_pair(span) and _is_amount(span[1], least=span[0])):
            yield f"the {kind} {brief(span)} is no span. Give [from, to] with 0 <= from <= to."


def _profile_faults(name: str, amount: str, rows: Any, least: float) -> Faults:
    for row in rows:
        if not (_is_pair(row) and _is_amount(row[1], least=least)):
            which = "from" if least else "both"
            yield f"{name} holds {brief(row)}. Give [from, {amount}], with {which} at least 0."
            return
    for earlier, later in pairwise(rows):
        if later[0] <= earlier[0]:
            yield f"{name} has {brief(later)} after {brief(earlier)}. Let the times rise."


def _level_faults(resource: Resource) -> Faults:
    for since, level in resource.levels:
        if level > resource.capacity:
            yield (
                f"the level {show(level)} from {show(since)} is over the capacity "
                f"{show(resource.capacity)}. Raise the capacity to the highest level."
            )
            return


def _tariff_faults(rows: Any) -> Faults:
    if faults := list(_profile_faults("the tariff", "price", rows, least=-MAX_NUMBER)):
        yield from faults
    elif not rows or rows[0][0] != 0:
        yield "the tariff does not begin at 0. Give a first row [0, price]."
    elif rows[-1][1] < 0:
        yield "the tariff's last price is negative, and holds for ever. Add one of 0 or more."


def _machine_faults(
    machine: Machine, names: Names, judged: dict[tuple[str, int], list[str]]
) -> Faults:
    """A work centre's machines share their changeovers, so each list is judged once."""
    yield from (faults := list(_field_faults(machine, names)))
    if not (faults or machine.holds(machine.min_load)):
        yield f"min_load {show(machine.min_load)} is over capacity {machine.capacity}. Change one."
    for field in ("setups", "catch_all_setups"):
        setups = getattr(machine, field)
        if (key := (field, id(setups))) not in judged:
            judged[key] = list(islice(_setup_faults(field, setups, names), MOST_FAULTS + 1))
        yield from judged[key]


def _setup_faults(field: str, setups: Sequence[Setup], names: Names) -> Faults:
    if setups and (misshapen := list(_list_faults(field, setups, Setup))):
        yield from misshapen
        return
    seen = set()
    for setup in setups:
        place = f"the setup from {brief(setup.from_family)} to {brief(setup.to_family)}"
        yield from (f"{place}: {fault}" for fault in _field_faults(setup, names))
        if (pair := repr((setup.from_family, setup.to_family))) in seen:
            yield f"{place} is listed twice. Keep one."
        if field != "setups" and ANY_FAMILY not in (setup.from_family, setup.to_family):
            yield f"{place} is in {field}, and names both families. List it under setups."
        seen.add(pair)


def _job_faults(job: Job, machines: Mapping[str, Machine | None], names: Names | None) -> Faults:
    """Without `names`, the fields are known to be sound."""
    own = list(_field_faults(job, names)) if names else []
    for fault in own:
        yield f"job {brief(job.name)}: {fault}"
    labels: set[str] = set()
    for step, operation in enumerate(job.operations, 1):
        faults = list(_field_faults(operation, names)) if names else []
        if not faults and not own:
            if _waits_of(operation) != _NO_WAITS:
                faults += _wait_faults(operation, is_first=step == 1 and not job.after)
            if operation.blocks and step == len(job.operations):
                faults.append("blocks lasts until the next step, and there is none. Take it out.")
            if fault := _fit_fault(job, operation, machines):
                faults.append(fault)
            if (label := job.label_of(step)) in labels:
                faults.append(f"an earlier step has the label {brief(label)} too. Change one.")
            labels.add(label)
        for fault in faults:
            yield f"job {brief(job.name)}, step {step}: {fault}"


def _stretch_faults(job: Job, names: Names) -> Faults:
    """Wait limits and holds each stretch from one step to another."""
    count, resources = len(job.operations), names["per resource"]
    for field, kind in (("wait_limits", WaitLimit), ("holds", Hold)):
        stretches = getattr(job, field)
        if stretches and (misshapen := list(_list_faults(field, stretches, kind))):
            yield from misshapen
            continue
        for number, own in enumerate(stretches, 1):
            place, is_hold = f"entry {number} of {field}", kind is Hold
            if faults := list(_field_faults(own, names)):
                yield from (f"{place}: {fault}" for fault in faults)
            elif not own.from_step + (not is_hold) <= own.to_step <= count:
                yield (
                    f"{place} runs from step {own.from_step} to step {own.to_step}. "
                    f"Give steps with from {'<=' if is_hold else '<'} to <= {count}."
                )
            elif is_hold and own.resource not in resources:
                cure = suggest(own.resource, resources) if resources else "List it under resources."
                yield f"{place}: there is no resource {brief(own.resource)}. {cure}"


def _wait_faults(operation: Operation, is_first: bool) -> Faults:
    for field in _FOLLOWING_A_STEP if is_first else ():
        if getattr(operation, field.name) != field.default:
            yield f"{field.key} counts from the previous step, and there is none. Use a release."
    if operation.max_wait is not None and operation.min_wait > operation.max_wait:
        yield (
            f"min_wait {show(operation.min_wait)} is over max_wait {show(operation.max_wait)}. "
            "Change one."
        )


def _fit_fault(job: Job, operation: Operation, machines: Mapping[str, Machine | None]) -> str:
    size, reasons = job.size_at(operation), []
    if not operation.times:
        return "times is empty. List at least one machine with its time."
    for name, time in operation.times.items():
        machine = machines[name]
        if machine is None:
            return ""
        if not machine.holds(size):
            reasons.append(f"size {show(size)} is over the capacity {machine.capacity} of {name!r}")
        elif machine.capacities and (excess := _excess(machine, job.sizes_at(operation))):
            reasons.append(excess)
        elif size < machine.min_load and not machine.runs_batches:
            reasons.append(
                f"size {show(size)} is under the min_load {machine.min_load} of {name!r}"
            )
        elif machine.maintenance and not machine.endures(time):
            after = show(machine.maintenance.after)
            reasons.append(
                f"time {show(time)} outlasts the maintenance threshold {after} of {name!r}"
            )
        elif operation.max_time is not None and time > operation.max_time:
            reasons.append(f"time {show(time)} on {name!r} is over max_time {operation.max_time}")
        else:
            return ""
    return (
        f"it fits no machine: {listing(reasons)}. "
        "Raise the limit, split the job, or list a machine that can take it."
    )


def _excess(machine: Machine, sizes: Mapping[str, float]) -> str:
    for name, most in (machine.capacities or {}).items():
        if sizes.get(name, 0) > loosened(most):
            return f"{name} {show(sizes[name])} is over the capacity {most} of {machine.name!r}"
    return ""
