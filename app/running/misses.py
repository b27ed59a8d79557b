"""Says which limits or pins the nearest plan misses, where no valid one was found."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.errors import listing
from batchshop.core.numbers import is_by
from batchshop.core.problem.rules import WAIVABLE
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule, Waiver
from batchshop.core.wording import Wording, counted

if TYPE_CHECKING:
    from batchshop.core.task import Task
    from batchshop.heuristics.unpinning import Unpinned

NEAREST = "The nearest plan"
_MOST_NAMED, _MOST_REASONS = 8, 3
_CURE = "Loosen these, or allow more time."


def describe_misses(
    problem: Problem, plan: Schedule, until: float | None, waived: Collection[Waiver]
) -> Iterator[str]:
    """Apart from these, the plan keeps every rule."""
    if misses := _missed_limits(problem, plan, until, waived):
        count = counted(len(misses), "limit")
        yield f"{NEAREST} misses {count}: {listing(misses, _MOST_NAMED)}. {_CURE}"
    if left := _jobs_left(problem, plan):
        yield (
            f"{NEAREST} has no place for {counted(len(left), 'job')}: "
            f"{listing(left, _MOST_NAMED)}. "
            "Add working hours, loosen their limits, or allow more time."
        )


def describe_obstacles(task: "Task", found: "Unpinned") -> Iterator[str]:
    """The task and the plans are in whole numbers."""
    from batchshop.core.flat.pins import pin_named

    words = task.flat.wording
    homes = {member: batch for batch in found.plan.batches for member in batch.operations}
    for pin, nearest in found.obstacles:
        home = homes[pin.operations[0]]
        reasons = listing(_costs_of_pins(task, nearest), _MOST_REASONS) if nearest else ""
        yield (
            f"{NEAREST} keeps every rule, but not {pin_named(pin, words)}: it starts "
            f"{pin.operations[0][0]!r} on {home.machine!r} at {words.moment(home.start)}. "
            f"{f'In the best attempt with that pin, {reasons}. ' * bool(reasons)}"
            "No proof rules that pin out, but try moving it, or take it out."
        )
    if found.untried:
        pins = listing((pin_named(pin, words) for pin in found.untried), _MOST_REASONS)
        yield f"{NEAREST} keeps every rule, but was made without {pins}. Take some of those out."


def _costs_of_pins(task: "Task", nearest: Schedule) -> Iterator[str]:
    assert task.scale
    problem, plan = task.scale.original, task.scale.schedule_out(nearest)
    pins = task.scale.schedule_out(Schedule([o.pin for o in task.flat.pinned_loads if o.is_timed]))
    homes = {member: batch for batch in plan.batches for member in batch.operations}
    for pin in pins.batches:
        home = homes.get(pin.operations[0])
        if (
            home
            and set(home.operations) == set(pin.operations)
            and not is_by(home.start, pin.start)
        ):
            yield _late_pin(problem, plan, pin, home)
    until = task.freeze and task.scale.time(task.freeze.until)
    yield from _missed_limits(problem, plan, until, task.waived)
    yield from (f"job {name} has no place" for name in _jobs_left(problem, plan))


def _late_pin(problem: Problem, plan: Schedule, pin: Batch, home: Batch) -> str:
    """The checker says what would be wrong with the load at its pinned time."""
    delay = home.start - pin.start
    timely = home.replace(start=pin.start, end=home.end - delay)
    moved = Schedule([timely if own is home else own for own in plan.batches], plan.maintenance)
    faults = (v.text for v in violations_of(problem, moved) if v.subject == timely)
    late = f"{pin.operations[0][0]!r} starts {Wording(problem).duration(delay)} after its pin"
    return f"{late} (or else {fault})" if (fault := next(faults, "")) else late


def _missed_limits(
    problem: Problem, plan: Schedule, until: float | None, waived: Collection[Waiver]
) -> list[str]:
    """The largest come first."""
    words, jobs = Wording(problem), {job.name: job for job in problem.jobs}
    misses = []
    for text, rule, subject, (name, step), excess in violations_of(problem, plan):
        if is_past(subject, until) or (name, step, rule) in waived:
            continue
        if rule == "finish_by":
            text = f"job {name!r} ends {words.duration(excess)} after its finish_by"
        elif rule in WAIVABLE:
            label, limit = jobs[name].label_of(step), rule.replace("wait_limits", "wait limit")
            text = f"job {name!r} step {label} waits {words.duration(excess)} over its {limit}"
        if rule in WAIVABLE | {"min_load", "forbidden"}:
            misses.append((excess, text))
    return [text for _, text in sorted(misses, key=lambda miss: -miss[0])]


def _jobs_left(problem: Problem, plan: Schedule) -> list[str]:
    placed = {member for batch in plan.batches for member in batch.operations}
    return [
        repr(job.name)
        for job in problem.jobs
        if any((job.name, step + 1) not in placed for step in range(len(job.operations)))
    ]
