"""Says how the nearest plan departs from the pins, and what keeping each would break."""

from collections.abc import Iterator

from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.errors import listing
from batchshop.core.flat.pins import pin_named
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.task import Task
from batchshop.heuristics.unpinning import Obstacle, Unpinned
from batchshop.running.misses import NEAREST, jobs_left, missed_limits

_MOST_REASONS = 3


def describe_obstacles(task: Task, found: Unpinned) -> Iterator[str]:
    """The task and the plans are in whole numbers."""
    words = task.flat.wording
    for obstacle in found.obstacles:
        reasons = " ".join(_reasons(task, found.plan, obstacle))
        yield (
            f"{NEAREST} keeps every rule, but not {pin_named(obstacle.pin, words)}: "
            f"{_departure(task, found.plan, obstacle.pin)}. {reasons}{' ' * bool(reasons)}"
            "No proof rules that pin out, but try moving it, or take it out."
        )
    if found.untried:
        pins = listing((pin_named(pin, words) for pin in found.untried), _MOST_REASONS)
        yield f"{NEAREST} keeps every rule, but was made without {pins}. Take some of those out."


def _departure(task: Task, plan: Schedule, pin: Batch) -> str:
    members = set(pin.operations)
    home = next(batch for batch in plan.batches if not members.isdisjoint(batch.operations))
    if set(home.operations) != members:
        return "it splits that load" if members - set(home.operations) else "it adds to that load"
    turn = " out of turn," * (pin.pinned == "order" and home.machine == pin.machine)
    return f"it runs that load{turn} on {home.machine!r} at {task.flat.wording.moment(home.start)}"


def _reasons(task: Task, plan: Schedule, obstacle: Obstacle) -> Iterator[str]:
    assert task.scale
    scale, (pin, nearest) = task.scale, obstacle
    problem, until = scale.original, task.freeze and scale.time(task.freeze.until)
    if pin.pinned is True:
        forced = scale.schedule_out(_with_pin(task, plan, pin))
        # Loads that have lost a member to the pin keep their old ends.
        broken = [v for v in violations_of(problem, forced) if v.rule != "length"]
        broken.sort(key=lambda v: (v.subject != forced.batches[0], v.rule == "overlap"))
        for fault in [v.text for v in broken if not is_past(v.subject, until)][:1]:
            yield f"Were the pin forced into that plan, {fault}."
    if nearest:
        tried = scale.schedule_out(nearest)
        misses = missed_limits(problem, tried, until, task.waived)
        misses += (f"job {name} has no place" for name in jobs_left(problem, tried))
        if misses:
            yield f"In the best attempt with that pin, {listing(misses, _MOST_REASONS)}."


def _with_pin(task: Task, plan: Schedule, pin: Batch) -> Schedule:
    """Return the plan with the pinned load forced into it, and listed first."""
    load = next(own for own in task.flat.pinned_loads if own.pin == pin)
    end = task.flat.timetables[load.machine].end_of(pin.start, load.time)
    others = (
        batch.replace(operations=[own for own in batch.operations if own not in pin.operations])
        for batch in plan.batches
    )
    return Schedule([pin.replace(end=end), *(b for b in others if b.operations)], plan.maintenance)
