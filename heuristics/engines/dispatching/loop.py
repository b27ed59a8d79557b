"""Runs the clock from event to event. It can stop after any, and go on as if it had not."""

import math

from batchshop.heuristics.engines.dispatching.booking import post, starts_after, wake
from batchshop.heuristics.engines.dispatching.choosing import choose
from batchshop.heuristics.engines.dispatching.state import Floor
from batchshop.heuristics.rules.calendar import RUN, window_at
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop


@kernel
def _call_machine(floor: Floor, operation: int) -> None:
    """Wake the idle machine that would finish a step first, unless it will look by itself."""
    shop, step = floor.shop, floor.steps[operation]
    row, ready = shop.operations[operation], max(step.ready, floor.clock[0].now)
    least, chosen, call = math.inf, 0, math.inf
    for option in range(row.first_option, row.first_option + row.option_count):
        choice = shop.options[option]
        station = floor.stations[choice.machine]
        last = floor.bookings[station.cursor]
        if station.wakes_at > max(ready, last.end) and ready + choice.time < least:
            start = starts_after(floor, last, row.family, ready, choice.time)[0]
            if start + choice.time < least:
                least, chosen, call = start + choice.time, choice.machine, max(ready, last.end)
    wake(floor, chosen, call)


@inlined
def _arrive(floor: Floor, operation: int) -> None:
    step = floor.steps[operation]
    queue = floor.queues[step.pool]
    step.place = queue.first + queue.count
    floor.queued[step.place] = operation
    queue.count += 1
    _call_machine(floor, operation)


@inlined
def _pass_on(floor: Floor) -> None:
    """What a machine has left may suit another that is idle."""
    for index in range(floor.clock[0].families):
        kin = floor.kin[floor.families[index]]
        if kin.lead and not floor.steps[kin.lead].booking:
            _call_machine(floor, kin.lead)
            return


@inlined
def _set_latest(floor: Floor, operation: int) -> None:
    """Count back from the next step, through the hours of the step's first machine."""
    shop, step, row = floor.shop, floor.steps[operation], floor.shop.operations[operation]
    end, calendar = step.due, shop.calendars[row.first_machine]
    if row.following:
        later, wait = floor.steps[row.following], shop.operations[row.following]
        end = later.latest - min(wait.min_wait + later.queueing, wait.max_wait)
    step.latest = end - step.shortest
    if end < math.inf:
        inside = step.shortest * (calendar.breaks != RUN)
        window = window_at(shop.windows, calendar, step.latest)
        step.latest = min(step.latest, shop.windows[window].closes - inside)


@entry
def run_floor(floor: Floor, events: int) -> None:
    """Handle so many events. With none, announce the jobs."""
    clock, operations = floor.clock[0], floor.shop.operations
    for operation in range(0 if events else len(operations) - 1, 0, -1):
        _set_latest(floor, operation)
        if not operations[operation].previous:
            step = floor.steps[operation]
            step.ready = operations[operation].release
            post(floor, step.ready - step.notice, operation)
    for _ in range(events):
        if not clock.events or clock.events > len(floor.events) - 2 * len(operations):
            clock.events = 0
            return
        clock.now, subject = floor.events[0].priority, int(floor.events[0].value)
        heap_pop(floor.events, clock.events)
        clock.events -= 1
        if subject > 0:
            _arrive(floor, subject)
        elif floor.stations[-subject].wakes_at == clock.now:
            floor.stations[-subject].wakes_at, unplaced = math.inf, clock.unplaced
            wake(floor, -subject, choose(floor, -subject))
            if clock.unplaced < unplaced:
                _pass_on(floor)
