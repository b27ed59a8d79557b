"""Finds every fault in a problem, whether it came from a file or from Python."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import islice
from numbers import Real

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.numbers import show
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.limits import MAX_DETERIORATION, MAX_NUMBER, require_within_limits
from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Problem, Setup

Faults = Iterator[str]
MOST_FAULTS = 20


def validate(problem: Problem) -> None:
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
    yield from _setting_faults(problem)
    yield from _name_faults("machine", [machine.name for machine in problem.machines])
    yield from _name_faults("job", [job.name for job in problem.jobs])
    machines: dict[str, Machine | None] = {}
    for machine in problem.machines:
        faults = [f"machine {brief(machine.name)}: {fault}" for fault in _machine_faults(machine)]
        yield from faults
        # Nothing is measured against a faulty machine: that would only echo its fault.
        machines[str(machine.name)] = None if faults else machine
    for job in problem.jobs:
        yield from _job_faults(job, machines)


def _shape_faults(problem: Problem) -> Faults:
    yield from _list_faults("machines", problem.machines, Machine)
    yield from _list_faults("jobs", problem.jobs, Job)
    for job in problem.jobs:
        if isinstance(job, Job):
            for fault in _list_faults("operations", job.operations, Operation):
                yield f"job {brief(job.name)}: {fault}"


def _list_faults(field: str, items: Iterable[object], kind: type) -> Faults:
    if not items:
        yield f"{field} is empty. Add at least one."
    for item in items:
        if not isinstance(item, kind):
            yield f"{field} holds {brief(item)}. Give {kind.__name__} objects."
            return


def _setting_faults(problem: Problem) -> Faults:
    yield from _text_faults("name", problem.name)
    try:
        parse_objectives(problem.objectives)
    except InputError as error:
        yield f"objectives: {error}"
    yield from _choice_faults("idle_until", problem.idle_until, ("last_batch", "makespan"))
    if problem.time_unit is not None:
        yield from _choice_faults("time_unit", problem.time_unit, ("s", "min", "h", "d"))
    if not isinstance(problem.keep_batches, bool):
        yield f"keep_batches is {brief(problem.keep_batches)}. Use true or false."
    if problem.starts_at is not None:
        try:
            datetime.fromisoformat(problem.starts_at)
        except (TypeError, ValueError):
            yield f"starts_at is {brief(problem.starts_at)}. Write it as '2027-01-04T06:00'."


def _choice_faults(field: str, value: str, choices: tuple[str, ...]) -> Faults:
    if value not in choices:
        yield f"{field} is {brief(value)}. {suggest(value, choices)}"


def _text_faults(field: str, text: object) -> Faults:
    if not isinstance(text, str):
        yield f"{field} is {brief(text)}. Give text, in quotes."
    elif not text.isascii() and any("\ud800" <= letter <= "\udfff" for letter in text):
        yield f"{field} {brief(text)} holds half a Unicode character. Type it again."


def _family_faults(field: str, family: object) -> Faults:
    if family is not None:
        yield from _text_faults(field, family)


def _name_faults(kind: str, names: list[str]) -> Faults:
    for number, name in enumerate(names, 1):
        yield from _text_faults(f"{kind} number {number}: name", name)
        if not str(name).strip():
            yield f"{kind} number {number}: the name is empty. Give it one."
    for name, count in Counter(map(str, names)).items():
        if count > 1:
            yield f"{count} {kind}s are named {brief(name)}. Give each its own name."


def _is_amount(value: object, most: float = MAX_NUMBER) -> bool:
    if type(value) is int or type(value) is float:
        return 0 <= value <= most
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= most


def _amount_fault(field: str, value: object, most: float = MAX_NUMBER) -> str:
    return f"{field} is {brief(value)}. Give a number from 0 to {most:g}."


def _amount_faults(owner: object, required: str = "", optional: str = "") -> Faults:
    for field in required.split():
        if not _is_amount(value := getattr(owner, field)):
            yield _amount_fault(field, value)
    for field in optional.split():
        if (value := getattr(owner, field)) is not None and not _is_amount(value):
            yield _amount_fault(field, value)


def _machine_faults(machine: Machine) -> Faults:
    yield from _amount_faults(machine, "power power_per_job idle_power", optional="capacity")
    yield from _family_faults("initial_family", machine.initial_family)
    rule: object = machine.maintenance
    if isinstance(rule, Maintenance):
        yield from (f"maintenance {f}" for f in _amount_faults(rule, "after duration power"))
    elif rule is not None:
        yield f"maintenance is {brief(rule)}. Give a Maintenance object."
    for window in machine.available or ():
        is_pair = isinstance(window, tuple) and len(window) == 2 and all(map(_is_amount, window))
        if not is_pair or window[0] > window[1]:
            yield f"the window {brief(window)} is no span. Give [from, to] with 0 <= from <= to."
    if machine.setups:
        yield from list(_list_faults("setups", machine.setups, Setup)) or _setup_faults(machine)


def _setup_faults(machine: Machine) -> Faults:
    seen = set()
    for setup in machine.setups:
        place = f"the setup from {brief(setup.from_family)} to {brief(setup.to_family)}"
        yield from (f"{place}: {fault}" for fault in _amount_faults(setup, "time cost"))
        yield from _family_faults(f"{place}: from", setup.from_family)
        yield from _family_faults(f"{place}: to", setup.to_family)
        if (pair := repr((setup.from_family, setup.to_family))) in seen:
            yield f"{place} is listed twice. Keep one."
        seen.add(pair)


def _job_faults(job: Job, machines: Mapping[str, Machine | None]) -> Faults:
    own = [
        *_amount_faults(job, "size weight release", optional="due"),
        *_family_faults("family", job.family),
    ]
    if not _is_amount(job.deterioration, MAX_DETERIORATION):
        own.append(_amount_fault("deterioration", job.deterioration, MAX_DETERIORATION))
    yield from (f"job {brief(job.name)}: {fault}" for fault in own)
    for step, operation in enumerate(job.operations, 1):
        faults = list(_operation_faults(operation, machines))
        if not faults and not own:
            faults = list(_fit_faults(job, operation, machines))
        yield from (f"job {brief(job.name)}, step {step}: {fault}" for fault in faults)


def _operation_faults(operation: Operation, machines: Mapping[str, Machine | None]) -> Faults:
    yield from _amount_faults(operation, optional="size max_time")
    yield from _family_faults("family", operation.family)
    if not operation.times:
        yield "times is empty. List at least one machine with its time."
    for field, amounts in (("time", operation.times), ("power", operation.power or {})):
        for name, amount in amounts.items():
            if name not in machines:
                yield f"there is no machine {brief(name)}. {suggest(name, machines)}"
            elif not _is_amount(amount):
                yield _amount_fault(f"the {field} on {brief(name)}", amount)


def _fit_faults(job: Job, operation: Operation, machines: Mapping[str, Machine | None]) -> Faults:
    size, reasons = job.size_at(operation), []
    for name, time in operation.times.items():
        machine = machines[name]
        if machine is None:
            return
        if not machine.holds(size):
            reasons.append(f"size {show(size)} is over the capacity {machine.capacity} of {name!r}")
        elif machine.maintenance and not machine.endures(time):
            after = show(machine.maintenance.after)
            reasons.append(
                f"time {show(time)} outlasts the maintenance threshold {after} of {name!r}"
            )
        elif operation.max_time is not None and time > operation.max_time:
            reasons.append(f"time {show(time)} on {name!r} is over max_time {operation.max_time}")
        else:
            return
    yield (
        f"it fits no machine: {listing(reasons)}. "
        "Raise the limit, split the job, or list a machine that can take it."
    )
