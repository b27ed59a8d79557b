"""Where a lifted load may go: the starts that break no rule, and those where others must yield.

This guides the hand. The checker alone judges a drop.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from batchshop.core.checker.contents import content_faults
from batchshop.core.checker.hours import Hours, Span
from batchshop.core.checker.schedules import UNSCHEDULED, members_of
from batchshop.core.problem.shop import Machine
from batchshop.core.replanning.matching import Step
from batchshop.core.schedule import Batch, Schedule
from batchshop.editing.desk import Desk
from batchshop.editing.edits import Hand
from batchshop.editing.gaps import Lane
from batchshop.editing.leeway import Leeway
from batchshop.editing.openings import Openings, edges_of, joined, starts_in
from batchshop.editing.supplies import Supplies

_ALWAYS = Hours(Machine("any"))
_HORIZON = 1.25  # of what is left of the plan


class Place(NamedTuple):
    """Spans of starts on one machine. In `open` ones, others would have to give way."""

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
    longest = max(time for _, own in leeway.members for time in own.times.values())
    left = max(0, max(batch.end for batch in whole.batches) - desk.now)
    horizon = desk.now + _HORIZON * (left + longest)
    openings = Openings(desk, leeway, horizon)
    ready = openings.ready_for(load.operations)

    def place(lane: Lane) -> Place:
        machine = lane.machine
        length = max(own.times[machine.name] for _, own in leeway.members)
        latest = min([horizon, *(own.released_by() for own in lanes.values() if own is not lane)])
        gaps = lane.gaps(load, length, latest, lane.slot_of(load) if is_stuck else None)
        if is_stuck and (machine.name != load.machine or len(rest.batches) == len(whole.batches)):
            gaps = iter(())
        marks = sorted({*edges_of(machine), *supplies.edges(machine)})
        allowed = partial(supplies.allow, machine, lane.hours)
        free = joined(span for gap in gaps for span in starts_in(gap, lane.hours, marks, allowed))
        opened = openings.starts_on(machine.name, length, ready, leeway.deadline)
        return Place(machine.name, length, free, joined([*free, *opened]))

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
