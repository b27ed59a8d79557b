"""Puts queued batches off, as little as can be, until every rule of timing holds again.

A batch pushes whatever follows it on its machine or in its jobs, and pulls the previous steps
that may not wait so long. So loads that travel together move together.
"""

import math

from batchshop.core.numbers import NOISE, SPACING
from batchshop.heuristics.engines.timetabling.editing import booking_of, enqueue, touch
from batchshop.heuristics.engines.timetabling.resources import first_shortage, set_needs
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, Booking
from batchshop.heuristics.rules.calendar import end_of, first_starts, start_for, stretched_end
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop

# Waits that pull in a circle would go on for ever.
_LEAST_PATIENCE = 120


@inlined
def _with_noise(time: float) -> float:
    return time * (1 + 2 * SPACING) + NOISE


@inlined
def _job_limits(site: Site, table: Agenda, batch: Booking) -> tuple[float, float]:
    """Return the first start that the members allow, and the first end."""
    ready, least_end, member = batch.contents.release, 0.0, batch.first_member
    while member:
        row = site.shop.operations[member]
        if table.members[row.previous].batch:
            ready = max(ready, booking_of(table, row.previous).end + site.limits[member].min_wait)
        if table.members[row.following].batch:
            later = booking_of(table, row.following).start
            least_end = max(least_end, later - site.limits[row.following].max_wait)
        member = table.members[member].next_member
    return ready, least_end


@inlined
def _wake_neighbours(site: Site, table: Agenda, batch: Booking) -> None:
    member = batch.first_member
    while member:
        row = site.shop.operations[member]
        earlier, later = table.members[row.previous].batch, table.members[row.following].batch
        if earlier and table.batches[earlier].end + site.limits[member].max_wait < batch.start:
            enqueue(table, earlier)
        if later and batch.end + site.limits[row.following].min_wait > table.batches[later].start:
            enqueue(table, later)
        member = table.members[member].next_member


@inlined
def _frozen_holds(site: Site, table: Agenda, batch: Booking) -> bool:
    """Only a batch that is being set up can have previous steps that are still open."""
    member = batch.first_member
    while member:
        earlier = booking_of(table, site.shop.operations[member].previous)
        ready = earlier.end + site.limits[member].min_wait
        if earlier.first_member and not earlier.is_fixed and ready > _with_noise(batch.start):
            return False
        member = table.members[member].next_member
    return True


@inlined
def _stop_of(site: Site, batch: Booking, position: int, free: float) -> tuple[float, float]:
    calendar = site.shop.calendars[batch.machine]
    if position == calendar.frozen and calendar.ends_with_stop:
        return calendar.stop_start, calendar.stop_end
    start = max(free, batch.stop_start)
    return start, start + site.shop.machines[batch.machine].stop_duration


@kernel
def _settle_one(site: Site, table: Agenda, number: int) -> bool:
    batch, slot = table.batches[number], table.slots[number]
    calendar, windows, length = site.shop.calendars[batch.machine], site.shop.windows, batch.length
    position = slot - site.shop.machines[batch.machine].first_slot
    if position < site.shop.calendars[batch.machine].frozen:
        return _frozen_holds(site, table, batch)
    free = max(table.batches[table.sequence[slot - 1]].end, calendar.resumes)
    stop_start, stop_end = _stop_of(site, batch, position, free) if batch.has_stop else (0.0, 0.0)
    ready, least_end = _job_limits(site, table, batch)
    ready = max(ready, start_for(windows, calendar, least_end, length) if least_end else 0.0)
    # Noise must not creep round a circle of tight waits.
    ready = batch.start if ready <= _with_noise(batch.start) else ready
    holds_any = len(site.capacities) > 0 and set_needs(site, table, batch.machine, number, 0)
    while True:
        start = first_starts(windows, calendar, max(free, stop_end), ready, batch.setup, length)[0]
        end = end_of(windows, calendar, start, length)
        if end == math.inf:
            return False
        end = stretched_end(windows, calendar, end, least_end)
        short, ready = first_shortage(site, table, batch.machine, start, end * holds_any)
        if short == math.inf:
            break
    if batch.is_fixed and start > _with_noise(batch.start):
        return False
    if (start, end, stop_start, stop_end) != (
        batch.start,
        batch.end,
        batch.stop_start,
        batch.stop_end,
    ):
        touch(site, table, number)
        batch.start, batch.end, batch.stop_start, batch.stop_end = start, end, stop_start, stop_end
        enqueue(table, table.sequence[slot + 1])
    batch.is_lifted = False
    _wake_neighbours(site, table, batch)
    return True


@kernel
def settle(site: Site, table: Agenda) -> bool:
    """Return whether it worked. If not, the change must be undone."""
    status = table.status[0]
    patience = _LEAST_PATIENCE + status.patience * status.queued
    while status.queued and not status.is_broken:
        batch = int(table.queue[0].value)
        heap_pop(table.queue, status.queued)
        status.queued -= 1
        table.batches[batch].is_queued = False
        patience -= 1
        if table.batches[batch].first_member:
            status.is_broken = patience < 0 or not _settle_one(site, table, batch)
    return not status.is_broken


@kernel
def resources_suffice(site: Site, table: Agenda) -> bool:
    """Look again at every changed batch, now that the sequences are in order."""
    for index in range(table.status[0].saved_bookings if len(site.capacities) else 0):
        number = table.saved_bookings[index].batch
        batch = table.batches[number]
        holds_any = batch.first_member and set_needs(site, table, batch.machine, number, 0)
        if (
            holds_any
            and first_shortage(site, table, batch.machine, batch.start, batch.end)[0] < math.inf
        ):
            return False
    return True
