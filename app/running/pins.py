"""The loads of a user's earlier plan that must stay, at their times or only in their order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule
from batchshop.running.pin_faults import require_holding

Steps = str | tuple[str, int | str]
"""All of a job's steps, or one."""
Pins = Iterable[Steps | Mapping[str, Sequence[Steps]]]


def baseline_of(problem: Problem, plan: Schedule, pins: Pins, freeze: Freeze | None) -> Baseline:
    """The past needs no order pins, so those end where a load has begun."""
    pins = list(pins)
    steps = {s for p in pins if not isinstance(p, Mapping) for s in _steps_named(problem, plan, p)}
    timed = [b for b in plan.batches if b.pinned is True or not steps.isdisjoint(b.operations)]
    done = {member for b in (freeze.kept.batches if freeze else ()) for member in b.operations}
    listed: dict[Batch, Batch] = {}
    for order in (pin for pin in pins if isinstance(pin, Mapping)):
        loads = [b for b in _loads_named(problem, plan, order) if not done >= set(b.operations)]
        if twice := [load for load in loads if load in listed or load in timed]:
            raise InputError(
                f"the pin {brief(order)} names the load of {twice[0].operations[0][0]!r} on "
                f"{twice[0].machine!r}, which another pin holds already. Pin it once."
            )
        listed |= _in_turns(loads)
    marked = [b for b in plan.batches if b.pinned == "order" and b not in listed and b not in timed]
    ordered = (
        batch.replace(operations=[member for member in batch.operations if member not in done])
        for batch in [*marked, *listed.values()]
    )
    baseline = Baseline(plan, tuple(timed), tuple(batch for batch in ordered if batch.operations))
    if baseline.pins or baseline.ordered:
        require_holding(problem, freeze, baseline)
    return baseline


def _loads_named(problem: Problem, plan: Schedule, pin: Mapping[str, object]) -> list[Batch]:
    if set(pin) != {"order"} or not isinstance(names := pin["order"], list):
        raise InputError(
            f"the pin {brief(pin)} is no order of loads. Give one list, as in "
            "{'order': [('WO-9', 20), ('WO-7', 20)]}."
        )
    homes = {member: batch for batch in plan.batches for member in batch.operations}
    return list(
        dict.fromkeys(homes[s] for name in names for s in _steps_named(problem, plan, name))
    )


def _in_turns(loads: Sequence[Batch]) -> dict[Batch, Batch]:
    """The loads of each machine trade their places, so that they start in the order given."""
    places: dict[str, list[Batch]] = defaultdict(list)
    for load in sorted(loads, key=lambda load: (load.start, load.end), reverse=True):
        places[load.machine].append(load)
    taken = ((load, places[load.machine].pop()) for load in loads)
    return {load: load.replace(start=place.start, end=place.end) for load, place in taken}


def _steps_named(problem: Problem, plan: Schedule, pin: object) -> list[tuple[str, int]]:
    name, step = pin if isinstance(pin, tuple | list) and len(pin) == 2 else (pin, None)
    jobs = {job.name: job for job in problem.jobs}
    if not isinstance(name, str) or name not in jobs:
        raise InputError(f"the pin {brief(pin)} names no job. {suggest(name, jobs)}")
    own = [member for batch in plan.batches for member in batch.operations if member[0] == name]
    if step is not None:
        by_label = [member for member in own if jobs[name].label_of(member[1]) == str(step)]
        own = by_label or [member for member in own if member[1] == step]
    if not own:
        raise InputError(f"the pin {brief(pin)} is not in the start. Pin a step that it plans.")
    return own
