"""Moves on the sequences of batches. Members follow by themselves: see assignment.py."""

import math

import numpy as np

from batchshop.heuristics.engines.furnaces.state import Batch, Family, Furnaces, Recipe
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance

SHIFT, SWAP, CROSS, SWAP_TAILS, REPLACE, INSERT, DELETE, WAIT = range(8)

_CLOSES_SPARE = 0.8
_KEEPS_WAITS = 0.5
_FARTHER = 0.3
_LONGEST_STRETCH = 4


@inlined
def recipe_of(furnaces: Furnaces, family: int, machine: int) -> Recipe:
    return furnaces.recipes[family * len(furnaces.machines) + machine]


@inlined
def withdraw(family: Family, batch: Batch) -> None:
    """Take a batch, as it was timed, out of its family's accounts."""
    family.is_touched = True
    family.trial_key -= batch.key
    family.change += batch.profit
    batch.key, batch.profit = np.uint64(0), 0.0


@inlined
def _at(furnaces: Furnaces, machine: int, position: int) -> Batch:
    return furnaces.trial[furnaces.machines[machine].first_place + position]


@kernel
def _take(furnaces: Furnaces, machine: int, position: int, count: int, hand: int) -> None:
    """Move batches to `carried`, from index `hand` on."""
    row, trial = furnaces.machines[machine], furnaces.trial
    first = row.first_place + position
    for offset in range(count):
        furnaces.carried[hand + offset] = trial[first + offset]
        furnaces.families[trial[first + offset].family].added_room -= trial[first + offset].room
    row.count, row.is_touched = row.count - count, True
    for place in range(first, row.first_place + row.count):
        trial[place] = trial[place + count]


@kernel
def _put(
    furnaces: Furnaces, machine: int, position: int, count: int, hand: int, keeps_waits: bool
) -> bool:
    row, trial = furnaces.machines[machine], furnaces.trial
    if row.count + count > row.width:
        return False
    first = row.first_place + position
    for place in range(row.first_place + row.count - 1, first - 1, -1):
        trial[place + count] = trial[place]
    row.count, row.is_touched = row.count + count, True
    for offset in range(count):
        trial[first + offset] = furnaces.carried[hand + offset]
        batch = trial[first + offset]
        batch.room = recipe_of(furnaces, batch.family, machine).room
        if not batch.room:
            return False
        furnaces.families[batch.family].added_room += batch.room
        if not keeps_waits:
            batch.wait = batch.ready = 0.0
    return True


@kernel
def _open(furnaces: Furnaces, family: int, machine: int, position: int) -> bool:
    batch, row = furnaces.carried[0], furnaces.families[family]
    batch.family, batch.node, batch.key, batch.profit = family, -1, np.uint64(0), 0.0
    # There is a node for each job, and a few to spare.
    has_node = row.kept_sink - row.first_node <= row.last_job - row.first_job
    return has_node and _put(furnaces, machine, position, 1, 0, False)


@kernel
def _close(furnaces: Furnaces, machine: int, position: int) -> None:
    _take(furnaces, machine, position, 1, 0)
    withdraw(furnaces.families[furnaces.carried[0].family], furnaces.carried[0])


@inlined
def _position_at(furnaces: Furnaces, machine: int, time: float) -> int:
    """Return the boundary between batches that is nearest to a time."""
    position = 0
    for index in range(furnaces.machines[machine].count):
        batch = _at(furnaces, machine, index)
        position += batch.start + batch.end < 2 * time
    return position


@inlined
def _near(stream: RandomStream, position: int, last: int) -> int:
    """Return a position up to `last`, mostly this one or the next to it."""
    reach = 1
    while chance(stream, _FARTHER):
        reach *= 2
    return max(0, min(last, position + below(stream, 2 * reach + 1) - reach))


@kernel
def _make_room(furnaces: Furnaces, family: int) -> bool:
    """If a family has too little room left, give it a batch where the plan ends soonest."""
    if furnaces.families[family].spare_room + furnaces.families[family].added_room >= 0:
        return True
    choice, soonest = 0, math.inf
    for machine in range(len(furnaces.machines)):
        count = furnaces.machines[machine].count
        end = _at(furnaces, machine, count - 1).end if count else 0.0
        if end < soonest and recipe_of(furnaces, family, machine).room:
            choice, soonest = machine, end
    return _open(furnaces, family, choice, furnaces.machines[choice].count)


@kernel
def _close_spare(furnaces: Furnaces, family: int, stream: RandomStream) -> None:
    """Close one of a family's batches that the others can make up for: a late or an empty one."""
    spare = furnaces.families[family].spare_room + furnaces.families[family].added_room
    choice, place, highest, by_end = -1, 0, -math.inf, chance(stream, 0.5)
    for machine in range(len(furnaces.machines)):
        for position in range(furnaces.machines[machine].count):
            batch = _at(furnaces, machine, position)
            if batch.family == family and batch.node >= 0 and batch.room <= spare:
                rank = batch.end if by_end else -batch.profit
                if rank > highest:
                    choice, place, highest = machine, position, rank
    if choice >= 0:
        _close(furnaces, choice, place)


@kernel
def close_empty(furnaces: Furnaces) -> bool:
    """Close the batches without members, and return whether there were any."""
    has_closed = False
    for machine in range(len(furnaces.machines)):
        for position in range(furnaces.machines[machine].count - 1, -1, -1):
            if not _at(furnaces, machine, position).count:
                _close(furnaces, machine, position)
                has_closed = True
    return has_closed


@inlined
def _exchange(
    furnaces: Furnaces, first: tuple[int, int, int], second: tuple[int, int, int], keeps_waits: bool
) -> bool:
    """Two stretches of batches trade places. Each is a machine, a position and a count."""
    if first[0] == second[0]:
        first, second = (first, second) if first[1] < second[1] else (second, first)
        if first[1] + max(first[2], 1) > second[1]:
            return False
    _take(furnaces, second[0], second[1], second[2], first[2])
    _take(furnaces, first[0], first[1], first[2], 0)
    position = second[1] + (second[2] - first[2] if first[0] == second[0] else 0)
    return _put(furnaces, first[0], first[1], second[2], first[2], keeps_waits) and _put(
        furnaces, second[0], position, first[2], 0, keeps_waits
    )


@inlined
def _wait_for_a_job(furnaces: Furnaces, batch: Batch, stream: RandomStream) -> None:
    """Aim at one of the next few releases after the batch's start, or of the last few before."""
    family = furnaces.families[batch.family]
    job = family.first_job
    while job < family.last_job - 1 and furnaces.jobs[job].release < batch.start:
        job += 1
    reach = 2 << below(stream, 3)
    job = max(family.first_job, min(family.last_job - 1, job + below(stream, 2 * reach) - reach))
    batch.wait = batch.ready = furnaces.jobs[job].release


@inlined
def make_move(furnaces: Furnaces, stream: RandomStream, kind: int) -> bool:
    """Edit the trial plan, and return whether it may be valid."""
    machine, other = below(stream, len(furnaces.machines)), below(stream, len(furnaces.machines))
    count, other_count = furnaces.machines[machine].count, furnaces.machines[other].count
    if not count:
        return False
    position = below(stream, count)
    batch = _at(furnaces, machine, position)
    family, beside = batch.family, _position_at(furnaces, other, batch.start)
    if kind == WAIT:
        furnaces.machines[machine].is_touched = True
        _wait_for_a_job(furnaces, batch, stream)
        return (
            max(batch.wait, _at(furnaces, machine, position - 1).end if position else 0.0)
            != batch.start
        )
    if kind >= REPLACE:
        newcomer = below(stream, len(furnaces.families))
        if kind != INSERT:
            _close(furnaces, machine, position)
        if kind != DELETE:
            if (newcomer == family and kind == REPLACE) or not _open(
                furnaces, newcomer, machine, position
            ):
                return False
            if chance(stream, _CLOSES_SPARE):
                _close_spare(furnaces, newcomer, stream)
        return _make_room(furnaces, family)
    length, other_length, keeps_waits = 1, 0, chance(stream, _KEEPS_WAITS)
    if kind == SHIFT:
        beside = _near(stream, beside, other_count)
        if machine == other and beside == position + 1:
            beside = min(beside + 1, count)
    elif kind == SWAP:
        beside, other_length = _near(stream, beside, other_count - 1), min(1, other_count)
        if other_count and _at(furnaces, other, beside).family == family:
            return False
    elif machine == other:
        length = min(1 + below(stream, 3), count - position)
        beside = position + length
        other_length = min(1 + below(stream, 3), count - beside)
    elif kind == CROSS:
        length = min(1 + below(stream, _LONGEST_STRETCH), count - position)
        beside = _near(stream, beside, other_count) if chance(stream, 0.5) else beside
        work = _at(furnaces, machine, position + length - 1).end - batch.start
        if beside < other_count:
            until = _at(furnaces, other, beside).start + work
            other_length = _position_at(furnaces, other, until) - beside
    else:
        beside = _near(stream, beside, other_count) if chance(stream, 0.3) else beside
        length, other_length, keeps_waits = count - position, other_count - beside, True
    return _exchange(
        furnaces, (machine, position, length), (other, beside, other_length), keeps_waits
    )
