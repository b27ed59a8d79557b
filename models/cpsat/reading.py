"""Turns CP-SAT's values into an arrangement."""

from collections.abc import Callable, Iterator
from typing import Any

from batchshop.models.arrangement import Arrangement, Run
from batchshop.models.cpsat.variables import Lane, Slot, Variables

Values = Callable[[Any], int]


def read(v: Variables, value: Values) -> Arrangement:
    lanes: list[list[Run]] = [[] for _ in v.frame.choices]
    for machine, lane in v.lanes.items():
        lanes[machine] = list((_packed if v.frame.only_packs else _timed)(v, lane, value))
    return lanes


def _members(slot: Slot, value: Values) -> tuple[int, ...]:
    return tuple(o for o, seat in slot.members.items() if value(seat))


def _timed(v: Variables, lane: Lane, value: Values) -> list[Run]:
    runs = [
        Run(
            _members(slot, value),
            slot.stop is not None and bool(value(slot.stop)),
            value(slot.start) / v.clock.ticks,
            value(slot.start + slot.length) / v.clock.ticks,
        )
        for slot in (_toured(lane, value) if lane.openers else lane.slots)
        if value(slot.used)
    ]
    if not (lane.has_positions or lane.openers):
        runs.sort(key=lambda run: (run.start, run.end, min(run.operations)))
    return runs


def _toured(lane: Lane, value: Values) -> Iterator[Slot]:
    arcs = lane.openers
    while chosen := [index for index, literal in arcs.items() if value(literal)]:
        yield lane.slots[chosen[0]]
        arcs = lane.slots[chosen[0]].followers


def _packed(v: Variables, lane: Lane, value: Values) -> Iterator[Run]:
    """Only the order of these times counts."""
    stretches = [
        (sum(index * value(literal) for index, literal in enumerate(slot.stretches)), rank)
        for rank, slot in enumerate(lane.slots)
        if value(slot.used)
    ]
    stretches.sort()
    for position, (stretch, rank) in enumerate(stretches):
        after_stop = position > 0 and stretch != stretches[position - 1][0]
        yield Run(_members(lane.slots[rank], value), after_stop, position, position)
