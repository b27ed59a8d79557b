"""Where a lifted load may go: the starts that break no rule, and those where others must yield.

This guides the hand. The checker alone judges a drop.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from batchshop.core.checker.contents import content_faults
from batchshop.core.checker.hours import Hours, Span
from batchshop.core.checker.schedules import UNSCHEDULED, members_of
from batchshop.core.numbers import is_by, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.replanning.matching import Step
from batchshop.core.schedule import Batch, Schedule
from batchshop.editing.desk import Desk
from batchshop.editing.edits import Hand
from batchshop.editing.gaps import Gap, Lane
from batchshop.editing.leeway import Leeway
from batchshop.editing.supplies import Supplies

_ALWAYS = Hours(Machine("any"))
_HORIZON = 1.25  # of what is left of the plan


class Place(NamedTuple):
    """Spans of starts on one machine. In `open` ones, its hours and the material allow a start."""

    machine: str
    length: float
    free: list[Span]
    open: list[Span]


class Places(NamedTuple):
    machines: list[Place]
    partners: list[Step]
    """A step of each load that it could be swapped with or, if it goes alone, could join."""


def places_for(desk: Desk, plan: Schedule, step: Step, alone: bool = False) -> Places:
    hand = Hand(desk, plan)
    whole, load = hand.whole, hand.lift(step, alone)
    rest, leeway = hand.whole, Leeway(desk, hand.whole, load)
    usable = {own.machine for own in leeway.blocking} | {load.machine, *leeway.members[0][1].times}
    lanes = {m.name: Lane(desk, rest, m, leeway) for m in desk.problem.machines if m.name in usable}
    supplies, is_stuck = Supplies(desk, rest, load, leeway), _leaves_a_fault(desk, whole, rest)
    left = max(0, max(batch.end for batch in whole.batches) - desk.now)

    def place(lane: Lane) -> Place:
        machine = lane.machine
        length = max(own.times[machine.name] for _, own in leeway.members)
        latest = desk.now + _HORIZON * (left + length)
        loose = Gap((leeway.earliest, latest), (0, leeway.deadline), 0, length)
        latest = min([latest, *(own.released_by() for own in lanes.values() if own is not lane)])
        gaps = lane.gaps(load, length, latest, lane.slot_of(load) if is_stuck else None)
        if is_stuck and (machine.name != load.machine or len(rest.batches) == len(whole.batches)):
            gaps = iter(())
        edges = sorted(e for span in (*(machine.windows or ()), *machine.downtime) for e in span)
        marks = sorted({*edges, *supplies.edges(machine)})
        allowed = partial(supplies.allow, machine, lane.hours)
        free = (span for gap in gaps for span in _starts(lane.hours, gap, marks, allowed))
        opened = _starts(lane.hours, loose, edges, lambda *_: True)
        return Place(machine.name, length, _joined(free), _joined(opened))

    able = [lane for lane in lanes.values() if _takes(desk, lane.machine, load)]
    partners = _hosts(desk, load, lanes.values()) if alone else _rivals(desk, load, able, lanes)
    home = desk.open_load(whole, step).operations
    return Places(
        list(map(place, able)),
        [
            desk.step_in(first, -1)
            for other in partners
            if not (other.pinned or (first := other.operations[0]) in desk.begun or first in home)
        ],
    )


def _leaves_a_fault(desk: Desk, whole: Schedule, rest: Schedule) -> bool:
    """As where its neighbours would need a changeover for which there is no time."""
    faults = {own for own in desk.faults_in(rest)[0] if not own.text.endswith(UNSCHEDULED)}
    return bool(faults and faults - set(desk.faults_in(whole)[0]))


def _hosts(desk: Desk, load: Batch, lanes: Iterable[Lane]) -> Iterator[Batch]:
    for lane in (lane for lane in lanes if lane.machine.runs_batches):
        for other in lane.loads:
            both = other.replace(operations=[*other.operations, *load.operations])
            is_apart = len(dict(both.operations)) == len(both.operations)
            if is_apart and _takes(desk, lane.machine, both):
                yield other


def _rivals(desk: Desk, load: Batch, able: list[Lane], lanes: dict[str, Lane]) -> Iterator[Batch]:
    home = lanes[load.machine]
    for lane in able:
        yield from (own for own in lane.loads if lane is home or _takes(desk, home.machine, own))


def _takes(desk: Desk, machine: Machine, load: Batch) -> bool:
    members = members_of(load, desk.jobs)
    length = max(step.times.get(machine.name, math.inf) for _, step in members)
    bare = load.replace(start=0, end=length)
    return length < math.inf and not any(
        content_faults(machine, _ALWAYS, bare, 1, members, desk.words)
    )


def _starts(
    hours: Hours, gap: Gap, marks: Sequence[float], is_supplied: Callable[[float, float], bool]
) -> Iterator[Span]:
    """Whether a start is valid can change only where its setup, start or end meets a mark."""

    def is_valid(start: float) -> bool:
        end = hours.after_working(start, gap.length)
        is_within = end < math.inf and is_by(gap.ends[0], end) and is_by(end, gap.ends[1])
        is_open = is_within and hours.admit(gap.setup, start, end)
        return is_open and hours.downtime_within(start, end) is None and is_supplied(start, end)

    first, last = gap.starts[0], min(gap.starts[1], gap.ends[1])
    if not is_by(first, last):
        return
    reach = hours.after_working(last, gap.length)
    near = marks[bisect_left(marks, first - gap.setup) : bisect_right(marks, reach)]
    inner = {*near, *(mark + gap.setup for mark in near)}
    inner |= {hours.setup_begins(end, gap.length) for end in (*near, *gap.ends) if end < math.inf}
    times = sorted({first, last, *(time for time in inner if first < time < last)})
    valid = list(map(is_valid, times))
    yield from ((time, time) for time, holds in zip(times, valid, strict=True) if holds)
    for (since, until), ends in zip(pairwise(times), pairwise(valid), strict=True):
        if all(ends) and is_valid((since + until) / 2):
            yield since, until


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for first, last in sorted(spans):
        if joined and is_by(first, joined[-1][1]):
            first, last = joined[-1][0], max(last, joined.pop()[1])
        joined.append((tidy(first), tidy(last)))
    return joined
