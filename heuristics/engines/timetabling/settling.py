"""Puts queued batches off, as little as can be, until every rule of timing holds again.

A batch pushes whatever follows it on its machine or in its jobs, and pulls the previous steps
that may not wait so long. So loads that travel together move together. It also pushes what waits
for the machine that a member leaves, and the later holds of what a member holds.
"""

import math

from batchshop.core.numbers import NOISE, SPACING
from batchshop.heuristics.engines.timetabling.editing import (
    booking_of,
    enqueue,
    touch,
    vacated_at,
    wake_blocked,
)
from batchshop.heuristics.engines.timetabling.ledger import enter_holds, first_line, span_of
from batchshop.heuristics.engines.timetabling.resources import (
    first_shortage,
    hold_shortage,
    is_overdrawn,
    rank_of,
    set_needs,
)
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch
from batchshop.heuristics.rules.calendar import end_of, first_starts, start_for, stretched_end
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop

# Waits that pull in a circle would go on for ever.
_LEAST_PATIENCE = 120


@inlined
def _with_noise(time: float) -> float:
    return time * (1 + 2 * SPACING) + NOISE


@inlined
def _job_limits(site: Site, table: Agenda, batch: BookedBatch) -> tuple[float, float]:
    """Return the first start that the members allow, and the first end."""
    ready, least_end, member = batch.contents.release, 0.0, batch.first_member
    while member:
        limits = site.limits[member]
        for index in range(limits.arcs_in.first, limits.arcs_in.past):
            arc = site.arcs[index]
            if table.members[arc.other].batch:
                ready = max(ready, booking_of(table, arc.other).end + arc.least)
        for index in range(limits.arcs_out.first, limits.arcs_out.past):
            arc = site.arcs[index]
            least_end = max(least_end, booking_of(table, arc.other).start - arc.most)
        member = table.members[member].next_member
    return ready, least_end


@kernel
def _wake_holders(site: Site, table: Agenda, number: int, batch: int) -> None:
    """Queue a hold that overdraws its resource, and those that must give way to it."""
    hold = site.holds[number]
    (start, end), rank = span_of(table, hold), rank_of(table, hold)
    if table.members[hold.first].batch != batch:
        enqueue(table, table.members[hold.first].batch)
    for line in range(
        first_line(site, table, hold.resource, start), site.resources[hold.resource].holds.past
    ):
        other = site.holds[table.ledger[line].hold]
        if table.ledger[line].start >= end:
            break
        if start < span_of(table, other)[1] < math.inf and rank_of(table, other) > rank:
            enqueue(table, table.members[other.first].batch)


@inlined
def _wake_neighbours(site: Site, table: Agenda, number: int, has_moved: bool) -> None:
    batch = table.batches[number]
    member = batch.first_member
    while member:
        limits = site.limits[member]
        for index in range(limits.arcs_in.first, limits.arcs_in.past):
            arc = site.arcs[index]
            if booking_of(table, arc.other).end + arc.most < batch.start:
                enqueue(table, table.members[arc.other].batch)
        for index in range(limits.arcs_out.first, limits.arcs_out.past):
            arc = site.arcs[index]
            if batch.end + arc.least > booking_of(table, arc.other).start:
                enqueue(table, table.members[arc.other].batch)
        for index in range(limits.claims.first, limits.claims.past):
            if is_overdrawn(site, table, site.claims[index]):
                _wake_holders(site, table, site.claims[index], number)
        if has_moved and site.has_blocking:
            wake_blocked(site, table, member)
        member = table.members[member].next_member


@inlined
def _frozen_holds(site: Site, table: Agenda, batch: BookedBatch) -> bool:
    """Only a batch that is being set up can have previous steps that are still open."""
    member = batch.first_member
    while member:
        for index in range(site.limits[member].arcs_in.first, site.limits[member].arcs_in.past):
            earlier = booking_of(table, site.arcs[index].other)
            ready = earlier.end + site.arcs[index].least
            if earlier.first_member and not earlier.is_fixed and ready > _with_noise(batch.start):
                return False
        member = table.members[member].next_member
    return True


@kernel
def _hold_relief(site: Site, table: Agenda, batch: BookedBatch, start: float, end: float) -> float:
    """Return when to try again, if a hold that begins here must give way; else 0."""
    member = batch.first_member
    while member:
        for index in range(site.limits[member].claims.first, site.limits[member].claims.past):
            number = site.claims[index]
            hold = site.holds[number]
            if hold.first == member and table.members[hold.last].batch:
                until = max(end, booking_of(table, hold.last).end) + hold.turnaround
                rank = rank_of(table, hold)
                short, relief = hold_shortage(site, table, number, rank, start, until)
                if short < math.inf:
                    return relief
        member = table.members[member].next_member
    return 0.0


@inlined
def _stop_of(site: Site, batch: BookedBatch, position: int, free: float) -> tuple[float, float]:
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
    free = vacated_at(site, table, batch.machine, slot)
    stop_start, stop_end = _stop_of(site, batch, position, free) if batch.has_stop else (0.0, 0.0)
    ready, least_end = _job_limits(site, table, batch)
    ready = max(ready, start_for(windows, calendar, least_end, length) if least_end else 0.0)
    # Noise must not creep round a circle of tight waits.
    ready = batch.start if ready <= _with_noise(batch.start) else ready
    holds_any = site.used_count > 0 and set_needs(site, table, batch.machine, number, 0)
    while True:
        start = first_starts(windows, calendar, max(free, stop_end), ready, batch.setup, length)[0]
        end = end_of(windows, calendar, start, length)
        if end == math.inf:
            return False
        end = stretched_end(windows, calendar, end, least_end)
        ready = (
            _hold_relief(site, table, batch, start, end)
            if len(site.holds) and not batch.is_fixed
            else 0.0
        )
        if holds_any and not ready:
            short, relief = first_shortage(site, table, batch.machine, start, end)
            ready = relief if short < math.inf else 0.0
        if not ready:
            break
    if batch.is_fixed and start > _with_noise(batch.start):
        return False
    has_moved = batch.is_lifted or start != batch.start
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
    if len(site.holds):
        enter_holds(site, table, batch)
    _wake_neighbours(site, table, number, has_moved)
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
    for index in range(table.status[0].saved_bookings if len(site.resources) else 0):
        number = table.saved_bookings[index].batch
        batch = table.batches[number]
        member, machine = batch.first_member, batch.machine
        position = table.slots[number] - site.shop.machines[machine].first_slot
        if not member or position < site.shop.calendars[machine].frozen:
            continue
        uses_any = set_needs(site, table, machine, number, 0)
        if uses_any and first_shortage(site, table, machine, batch.start, batch.end)[0] < math.inf:
            return False
        while member:
            for claim in range(site.limits[member].claims.first, site.limits[member].claims.past):
                if is_overdrawn(site, table, site.claims[claim]):
                    return False
            member = table.members[member].next_member
    return True
