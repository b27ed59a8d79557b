"""What can be wrong with a job: its steps, its waits and holds, and whether it fits a machine."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from batchshop.core.errors import brief, listing, suggest
from batchshop.core.numbers import loosened, show
from batchshop.core.problem.field_faults import Faults, Names, field_faults, list_faults
from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import (
    Hold,
    Job,
    Machine,
    Operation,
    WaitLimit,
)

_FOLLOWING_A_STEP = [field for field in fields_of(Operation) if field.follows_a_step]
_waits_of = attrgetter(*(field.name for field in _FOLLOWING_A_STEP))
_NO_WAITS = tuple(field.default for field in _FOLLOWING_A_STEP)


def job_faults(job: Job, machines: Mapping[str, Machine | None], names: Names | None) -> Faults:
    """Without `names`, the fields are known to be sound."""
    own = list(field_faults(job, names)) if names else []
    for fault in own:
        yield f"job {brief(job.name)}: {fault}"
    labels: set[str] = set()
    for step, operation in enumerate(job.operations, 1):
        faults = list(field_faults(operation, names)) if names else []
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


def stretch_faults(job: Job, names: Names) -> Faults:
    """Wait limits and holds each stretch from one step to another."""
    count, resources = len(job.operations), names["per resource"]
    for field, kind in (("wait_limits", WaitLimit), ("holds", Hold)):
        stretches = getattr(job, field)
        if stretches and (misshapen := list(list_faults(field, stretches, kind))):
            yield from misshapen
            continue
        for number, own in enumerate(stretches, 1):
            place, is_hold = f"entry {number} of {field}", kind is Hold
            if faults := list(field_faults(own, names)):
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


def lent_room_faults(jobs: Sequence[Job], machines: Mapping[str, Machine | None]) -> Faults:
    """A machine that a step overfills is no option for it, which is false if room can be lent."""
    steps = [(job, k, step) for job in jobs for k, step in enumerate(job.operations, 1)]
    lent = {name for job, _, step in steps for name, own in job.sizes_at(step).items() if own < 0}
    for job, number, step in steps:
        sizes = {name: own for name, own in job.sizes_at(step).items() if name in lent}
        for machine in filter(None, map(machines.get, step.times)):
            if excess := _excess(machine, sizes):
                yield (
                    f"job {brief(job.name)}, step {number}: {excess}. Where others have negative "
                    "sizes, a step must fit each of its machines alone. Take the machine out."
                )


def _excess(machine: Machine, sizes: Mapping[str, float]) -> str:
    for name, most in (machine.capacities or {}).items():
        if sizes.get(name, 0) > loosened(most):
            return f"{name} {show(sizes[name])} is over the capacity {most} of {machine.name!r}"
    return ""
