"""The loads of a user's earlier plan that must stay, and those of them that cannot."""

from collections.abc import Iterable, Iterator

from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule
from batchshop.core.wording import Wording

Pins = Iterable[str | tuple[str, int | str]]

# Open work may still fall between two pins, and a pin's end is worked out anew.
_CURABLE = frozenset({"maintenance", "max_wait", "wait_limits", "length"})


def baseline_of(problem: Problem, plan: Schedule, pins: Pins, freeze: Freeze | None) -> Baseline:
    steps = {step for pin in pins for step in _steps_named(problem, plan, pin)}
    chosen = [b for b in plan.batches if b.pinned is True or not steps.isdisjoint(b.operations)]
    if clashes := list(_clashes(problem, chosen, freeze)):
        raise InputError("\n".join(f"{clash}. Move it, or take a pin out." for clash in clashes))
    ordered = [b for b in plan.batches if b.pinned == "order" and b not in chosen]
    return Baseline(plan, tuple(chosen), tuple(ordered))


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


def _clashes(problem: Problem, pins: list[Batch], freeze: Freeze | None) -> Iterator[str]:
    """Yield what is wrong with the pins and the past alone, whatever else is planned."""
    kept, words = list(freeze.kept.batches) if freeze else [], Wording(problem)
    until, machines = freeze.until if freeze else None, {m.name for m in problem.machines}
    pins = [pin for pin in pins if pin not in kept]

    def named(pin: Batch) -> str:
        jobs = listing(repr(name) for name, _ in pin.operations)
        return f"the pin on {jobs} ({pin.machine!r}, {words.moment(pin.start)})"

    for pin in pins:
        if pin.machine not in machines:
            yield f"{named(pin)} is on a machine that the problem lacks"
        elif is_past(pin, until):
            yield f"{named(pin)} lies before the freeze, but cannot have begun"
    bare = [m.replace(setups=(), catch_all_setups=()) for m in problem.machines] if pins else []
    fixed = Schedule([*kept, *pins])
    for violation in violations_of(problem.replace(machines=bare), fixed) if pins else ():
        if violation.subject in pins and violation.rule not in _CURABLE:
            pin = pins[pins.index(violation.subject)]
            rivals = [
                named(other)
                for other in pins
                if violation.rule == "overlap" and other.machine == pin.machine and other != pin
                if other.start <= pin.start < other.end
            ]
            yield f"{named(pin)} clashes with {listing(rivals) or 'a rule'}: {violation.text}"
