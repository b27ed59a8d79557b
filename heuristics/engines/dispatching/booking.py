"""Enters steps into batches. Those that may not wait long are booked with the step before them."""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.dispatching.state import DispatchedBatch, Floor
from batchshop.heuristics.rules.calendar import end_of, first_starts
from batchshop.heuristics.rules.contents import admits, clear_contents, include, tolerates
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_push


@kernel
def post(floor: Floor, time: float, subject: int) -> None:
    clock = floor.clock[0]
    if time < math.inf:
        heap_push(floor.events, clock.events, time, float(subject))
        clock.events += 1


@inlined
def wake(floor: Floor, machine: int, time: float) -> None:
    if time < floor.stations[machine].wakes_at:
        floor.stations[machine].wakes_at = time
        post(floor, time, -machine)


@kernel
def starts_after(
    floor: Floor, before: DispatchedBatch, family: int, ready: float, length: float
) -> tuple[float, float]:
    """Return a new batch's first start, and its last in that window, whatever is booked next."""
    shop, machine, setup = floor.shop, before.machine, 0.0
    if shop.calendars[machine].has_setups:
        setup = changeover(shop, machine, before.contents.family, family)[0]
    return first_starts(shop.windows, shop.calendars[machine], before.end, ready, setup, length)


@kernel
def leaves_room(
    floor: Floor, before: DispatchedBatch, family: int, start: float, length: float
) -> bool:
    """Whether a new batch ends in time, for the hours and for the next booking."""
    shop, machine, later = floor.shop, before.machine, floor.bookings[before.after]
    calendar = shop.calendars[machine]
    end = end_of(shop.windows, calendar, start, length)
    if end == math.inf or not before.after:
        return end < math.inf
    setup = changeover(shop, machine, family, later.contents.family)[0]
    first = first_starts(shop.windows, calendar, end, later.start, setup, later.contents.time)[0]
    return first <= later.start


@kernel
def open_after(floor: Floor, before: int, start: float, operation: int, option: int) -> int:
    clock, shop, earlier = floor.clock[0], floor.shop, floor.bookings[before]
    clock.bookings += 1
    row, machine = floor.bookings[clock.bookings], earlier.machine
    clear_contents(row.contents)
    include(shop, row.contents, operation, option)
    row.machine, row.before, row.after, row.start = machine, before, earlier.after, start
    row.end = end_of(shop.windows, shop.calendars[machine], start, row.contents.time)
    row.setup_cost = changeover(shop, machine, earlier.contents.family, row.contents.family)[1]
    floor.bookings[earlier.after].before = earlier.after = clock.bookings
    return clock.bookings


@inlined
def close_last(floor: Floor) -> None:
    row = floor.bookings[floor.clock[0].bookings]
    floor.bookings[row.before].after, floor.bookings[row.after].before = row.after, row.before
    floor.clock[0].bookings -= 1


@inlined
def has_room(floor: Floor, batch: DispatchedBatch, operation: int, time: float) -> bool:
    shop, contents = floor.shop, batch.contents
    return admits(shop, contents, batch.machine, operation) and tolerates(
        shop, contents, operation, time
    )


@inlined
def _first_place(
    floor: Floor, operation: int, option: int, ready: float
) -> tuple[float, int, bool]:
    """Return a start on the option's machine, and the booking to join or else to follow."""
    choice, family = floor.shop.options[option], floor.shop.operations[operation].family
    number = floor.stations[choice.machine].cursor
    while True:
        before = floor.bookings[number]
        later = floor.bookings[before.after]
        if not before.after or later.start >= ready + choice.time:
            start = starts_after(floor, before, family, ready, choice.time)[0]
            if leaves_room(floor, before, family, start, choice.time):
                return start, number, False
            if not before.after:
                return math.inf, 0, False
        number = before.after
        is_long_enough = later.start >= ready and choice.time <= later.contents.time
        if is_long_enough and has_room(floor, later, operation, choice.time):
            return later.start, number, True


@inlined
def _book(floor: Floor, operation: int, ready: float, limit: float) -> float:
    """Return by how much the best place misses the limit. It is taken only if that is 0."""
    shop, row, clock = floor.shop, floor.shop.operations[operation], floor.clock[0]
    excess, least, first, chosen, host, does_join = math.inf, math.inf, 0.0, 0, 0, False
    for option in range(row.first_option, row.first_option + row.option_count):
        start, number, joins = _first_place(floor, operation, option, ready)
        miss, cost = max(start - limit, 0.0), start + shop.options[option].time * (2 - joins)
        if miss < excess or (miss == excess and cost < least):
            excess, least, first, chosen, host, does_join = miss, cost, start, option, number, joins
    if excess > NOISE:
        return excess
    if does_join:
        include(shop, floor.bookings[host].contents, operation, chosen)
    else:
        host = open_after(floor, host, first, operation, chosen)
    entry = floor.entered[clock.entered]
    entry.operation, entry.has_opened, floor.steps[operation].booking = (
        operation,
        not does_join,
        host,
    )
    clock.entered += 1
    return 0.0


@inlined
def _take_back(floor: Floor) -> None:
    for index in range(floor.clock[0].entered - 1, -1, -1):
        operation = floor.entered[index].operation
        contents = floor.bookings[floor.steps[operation].booking].contents
        contents.count -= 1
        contents.load -= floor.shop.operations[operation].size
        floor.steps[operation].booking = 0
        if floor.entered[index].has_opened:
            close_last(floor)


@kernel
def send_on(floor: Floor, operation: int, end: float) -> float:
    """Book the steps that wait limits tie to one that ends then, and announce the next.

    Return 0, or else how much later it would have to end.
    """
    operations, clock = floor.shop.operations, floor.clock[0]
    clock.entered, operation = 0, operations[operation].following
    while operation and operations[operation].max_wait < math.inf:
        row = operations[operation]
        excess = _book(floor, operation, max(end + row.min_wait, row.release), end + row.max_wait)
        if excess:
            _take_back(floor)
            return excess
        end, operation = floor.bookings[floor.steps[operation].booking].end, row.following
    for index in range(clock.entered):
        batch = floor.bookings[floor.steps[floor.entered[index].operation].booking]
        wake(floor, batch.machine, batch.start)
    clock.unplaced -= clock.entered
    if operation:
        step = floor.steps[operation]
        step.ready = max(end + operations[operation].min_wait, operations[operation].release)
        post(floor, max(clock.now, step.ready - step.notice), operation)
    return 0.0
