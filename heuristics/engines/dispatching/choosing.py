"""A free machine's choice: the family, its members, and whether to wait for more.

A batch waits for arrivals that gain more than its members lose, after Fowler, Hogg and Phillips
1992.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.dispatching.booking import (
    close_last,
    has_room,
    leaves_room,
    open_after,
    send_on,
    starts_after,
)
from batchshop.heuristics.engines.dispatching.ranking import (
    LOST_CAUSE,
    best_family,
    gather,
    line_up,
)
from batchshop.heuristics.engines.dispatching.state import DispatchedBatch, Floor, Kin
from batchshop.heuristics.rules.calendar import end_of
from batchshop.heuristics.rules.contents import include
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push

_MOST_TRIED_FAMILIES, _MOST_MISFITS = 4, 40
_MOST_REFUSALS = 200  # then a step's wait limits are taken to be beyond dispatching


@kernel
def _enter(floor: Floor, operation: int, number: int) -> None:
    step = floor.steps[operation]
    queue, step.booking = floor.queues[step.pool], number
    queue.count, queue.taken = queue.count - 1, queue.taken + 1
    moved = floor.queued[queue.first + queue.count]
    floor.queued[step.place], floor.steps[moved].place = moved, step.place
    floor.clock[0].unplaced -= 1


@inlined
def _may_lengthen(floor: Floor, batch: DispatchedBatch, operation: int, time: float) -> bool:
    row, before = floor.shop.operations[operation], floor.bookings[batch.before]
    start = starts_after(floor, before, row.family, batch.start, time)[0]
    return not (row.following or batch.after) and start <= batch.start


@kernel
def _fill(floor: Floor, number: int, longest: float) -> None:
    """Add the most urgent steps that are ready. Once a next step counts on its end, that stays."""
    shop, batch, misfits = floor.shop, floor.bookings[number], 0
    count = line_up(floor, floor.kin[batch.contents.family], batch.start)
    while count and misfits < _MOST_MISFITS:
        operation = int(floor.ranking[0].value)
        heap_pop(floor.ranking, count)
        count, option = count - 1, floor.steps[operation].option
        time, end = shop.options[option].time, batch.end
        fits = has_room(floor, batch, operation, time)
        if fits and time > batch.contents.time:
            end = end_of(shop.windows, shop.calendars[batch.machine], batch.start, time)
            fits = time <= longest and end < math.inf
            fits = fits and _may_lengthen(floor, batch, operation, time)
        if fits and not send_on(floor, operation, end):
            include(shop, batch.contents, operation, option)
            _enter(floor, operation, number)
            batch.end, longest = end, longest * (not shop.operations[operation].following)
        else:
            misfits += 1


@inlined
def _worth_waiting_for(floor: Floor, kin: Kin, start: float, last_start: float) -> float:
    """Return the arrival that the family's batch should wait for, or else its start."""
    shop, lead, count, operation = floor.shop, floor.steps[kin.lead], 0, kin.first
    option, load, loss, gain = shop.options[lead.option], 0.0, 0.0, 0.0
    while operation:
        step = floor.steps[operation]
        if step.ready <= start:
            load += shop.operations[operation].size
            loss += math.exp(min(step.index - lead.index, LOST_CAUSE))
        elif step.ready <= last_start:
            heap_push(floor.ranking, count, step.ready, float(operation))
            count += 1
        operation = step.next_kin
    for left in range(count, 0, -1):
        operation = int(floor.ranking[0].value)
        heap_pop(floor.ranking, left)
        step, load = floor.steps[operation], load + shop.operations[operation].size
        if load > shop.machines[option.machine].capacity:
            break
        gain += floor.clock[0].patience * math.exp(min(step.index - lead.index, LOST_CAUSE))
        if gain * (option.time - (step.ready - start)) > loss * (step.ready - start):
            return step.ready
    return start


@inlined
def _try_family(floor: Floor, before: int, family: int) -> tuple[float, bool]:
    """Return when to choose again, and whether that settles this choice."""
    shop, clock, last, kin = floor.shop, floor.clock[0], floor.bookings[before], floor.kin[family]
    lead, is_batching = floor.steps[kin.lead], shop.machines[last.machine].max_members > 1
    length = shop.options[lead.option].time
    start, last_start = starts_after(floor, last, family, clock.now, length)
    if not leaves_room(floor, last, family, start, length):
        return math.inf, False
    setup = changeover(shop, last.machine, last.contents.family, family)[0]
    if start > clock.now + setup + NOISE:
        return start, False
    until = _worth_waiting_for(floor, kin, start, last_start) if is_batching else start
    if until > start:
        return until, True
    number = open_after(floor, before, start, kin.lead, lead.option)
    excess = send_on(floor, kin.lead, floor.bookings[number].end)
    if excess:
        close_last(floor)
        lead.refusals += 1
        lead.ready = start + excess if lead.refusals < _MOST_REFUSALS else math.inf
        return min(lead.ready, clock.now + length), False
    _enter(floor, kin.lead, number)
    if is_batching:
        _fill(floor, number, length * clock.stretch * (not shop.operations[kin.lead].following))
    floor.stations[last.machine].cursor = number
    return floor.bookings[number].end, True


@inlined
def choose(floor: Floor, machine: int) -> float:
    """Return when the machine should choose again."""
    clock, station = floor.clock[0], floor.stations[machine]
    last = floor.bookings[station.cursor]
    while last.after and floor.bookings[last.after].start <= clock.now:
        station.cursor, last = last.after, floor.bookings[last.after]
        if last.start == clock.now and floor.shop.machines[machine].max_members > 1:
            gather(floor, last)
            _fill(floor, station.cursor, 0.0)
    if last.end > clock.now:
        return last.end
    gather(floor, last)
    again = floor.bookings[last.after].start if last.after else math.inf
    for _ in range(_MOST_TRIED_FAMILIES):
        family = best_family(floor, machine)
        if family < 0:
            break
        time, is_settled = _try_family(floor, station.cursor, family)
        again = min(again, time)
        if is_settled:
            return again
    return min(again, clock.next_arrival)
