"""Changes a timetable under a journal, so that each change can be kept or undone."""

import math

from batchshop.heuristics.engines.timetabling.costs import tally
from batchshop.heuristics.engines.timetabling.ledger import enter_holds
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch
from batchshop.heuristics.rules.contents import clear_contents, include, room_in, size_in
from batchshop.heuristics.rules.setups import changeover, forbids
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_push


@inlined
def booking_of(table: Agenda, operation: int) -> BookedBatch:
    return table.batches[table.members[operation].batch]


@inlined
def slot_after(site: Site, table: Agenda, machine: int, time: float) -> int:
    """Return the slot of the first open batch that ends at this time or later."""
    frozen = site.shop.calendars[machine].frozen
    slot, count = site.shop.machines[machine].first_slot + frozen, table.counts[machine] - frozen
    while count > 0:
        half = count >> 1
        is_over = table.batches[table.sequence[slot + half]].end < time
        slot += (half + 1) * is_over
        count = count - half - 1 if is_over else half
    return slot


@inlined
def family_at(site: Site, table: Agenda, machine: int, slot: int) -> int:
    """Return the family that a machine is set up for when it comes to a slot."""
    earlier = table.sequence[slot - 1]
    return (
        table.batches[earlier].contents.family
        if earlier
        else site.shop.calendars[machine].initial_family
    )


@inlined
def vacated_at(site: Site, table: Agenda, machine: int, slot: int) -> float:
    """Return when the batch before a slot has left the machine, and the past is over."""
    earlier, calendar = table.batches[table.sequence[slot - 1]], site.shop.calendars[machine]
    time, member = max(earlier.end, calendar.resumes), earlier.first_member * site.has_blocking
    if member and calendar.ends_with_stop:
        member *= slot - site.shop.machines[machine].first_slot != calendar.frozen
    while member:
        if site.limits[member].blocks:
            time = max(time, booking_of(table, member + 1).start)
        member = table.members[member].next_member
    return time


@kernel
def overfills(site: Site, table: Agenda, batch: BookedBatch, newcomer: int) -> bool:
    """Whether a named capacity is too small for the members and any newcomer."""
    for capacity in range(site.shop.capacity_count):
        load, member = size_in(site.shop, capacity, newcomer), batch.first_member
        while member:
            load += size_in(site.shop, capacity, member)
            member = table.members[member].next_member
        if load > room_in(site.shop, capacity, batch.machine):
            return True
    return False


@kernel
def touch(site: Site, table: Agenda, batch: int) -> None:
    """Journal a batch before it changes. It is out of the totals until the change is complete."""
    row, status = table.batches[batch], table.status[0]
    if not row.is_journaled:
        saved = table.saved_bookings[status.saved_bookings]
        saved.booking, saved.batch = row, batch
        saved.booking.is_queued = False
        status.saved_bookings += 1
        row.is_journaled = True
        tally(site, table, row, -1.0)


@inlined
def _touch_member(table: Agenda, operation: int) -> None:
    row, status = table.members[operation], table.status[0]
    if not row.is_journaled:
        saved = table.saved_members[status.saved_members]
        saved.member, saved.operation = row, operation
        status.saved_members += 1
        row.is_journaled = True


@kernel
def enqueue(table: Agenda, batch: int) -> None:
    row, status = table.batches[batch], table.status[0]
    if batch and not row.is_queued:
        row.is_queued = True
        heap_push(table.queue, status.queued, row.start, float(batch))
        status.queued += 1


@inlined
def wake_blocked(site: Site, table: Agenda, operation: int) -> None:
    """Queue the batch that waits for this step to clear the previous one's machine."""
    earlier = table.members[operation - 1].batch
    if earlier and site.limits[operation - 1].blocks:
        enqueue(table, table.sequence[table.slots[earlier] + 1])


@kernel
def _resequence(site: Site, table: Agenda, batch: int, slot: int, enters: bool) -> None:
    machine, sequence = table.batches[batch].machine, table.sequence
    past_last = site.shop.machines[machine].first_slot + table.counts[machine]
    if enters:
        for index in range(past_last, slot, -1):
            sequence[index] = sequence[index - 1]
            table.slots[sequence[index]] = index
        sequence[slot], table.slots[batch] = batch, slot
    else:
        for index in range(slot, past_last):
            sequence[index] = sequence[index + 1]
            table.slots[sequence[index]] = index
    table.counts[machine] += 1 if enters else -1


@inlined
def _edit_sequence(site: Site, table: Agenda, batch: int, slot: int, enters: bool) -> None:
    edit = table.edits[table.status[0].edits]
    edit.batch, edit.slot, edit.has_entered = batch, slot, enters
    table.status[0].edits += 1
    _resequence(site, table, batch, slot, enters)


@kernel
def account(site: Site, table: Agenda, machine: int, changed_slot: int) -> None:
    """Bring setups, lengths and stops up to date after a change at one slot."""
    shop, calendar = site.shop, site.shop.calendars[machine]
    rules, hours = shop.machines[machine], shop.calendars[machine]
    first_open, past_last = (
        rules.first_slot + hours.frozen,
        rules.first_slot + table.counts[machine],
    )
    first, last, age = changed_slot, min(changed_slot + 2, past_last), calendar.past_age
    if calendar.wears:
        first, last = first_open, past_last
    for slot in range(first, last):
        batch = table.sequence[slot]
        row, position = table.batches[batch], slot - rules.first_slot
        family = family_at(site, table, machine, slot)
        setup, cost = changeover(shop, machine, family, row.contents.family)
        length = row.contents.time * math.exp(row.contents.rate * shop.log_position[position])
        is_due = age + length > rules.after or (slot == first_open and hours.ends_with_stop)
        has_stop = position > 0 and (is_due or row.wants_stop)
        age = length if has_stop else age + length
        # Two steps of no length may each have found room for themselves in one batch.
        table.status[0].is_broken |= row.contents.load > rules.capacity
        if shop.capacity_count and slot == changed_slot:
            table.status[0].is_broken |= overfills(site, table, row, 0)
        table.status[0].is_broken |= length > min(rules.after, row.contents.time_limit)
        is_banned = site.has_bans and forbids(shop, machine, family, row.contents.family)
        is_same = (setup, cost, length) == (row.setup, row.setup_cost, row.length)
        if not is_same or (has_stop, is_banned) != (row.has_stop, row.is_forbidden):
            touch(site, table, batch)
            row.is_forbidden = is_banned
            row.setup, row.setup_cost, row.length, row.has_stop = setup, cost, length, has_stop
            row.stop_start *= has_stop
        elif not changed_slot <= slot <= changed_slot + 1:
            continue
        enqueue(table, batch)


@kernel
def open_batch(site: Site, table: Agenda, machine: int, slot: int, start: float) -> int:
    status = table.status[0]
    status.spare_count -= 1
    batch = table.spare[status.spare_count]
    touch(site, table, batch)
    row = table.batches[batch]
    clear_contents(row.contents)
    row.machine, row.start, row.end, row.stop_start = machine, start, start, 0.0
    row.has_stop = row.wants_stop = row.is_fixed = row.is_lifted = row.is_forbidden = False
    row.rank = start
    _edit_sequence(site, table, batch, slot, True)
    return batch


@kernel
def add_member(site: Site, table: Agenda, batch: int, operation: int, option: int) -> None:
    touch(site, table, batch)
    _touch_member(table, operation)
    row, member = table.batches[batch], table.members[operation]
    member.batch, member.next_member, member.option = batch, row.first_member, option
    row.first_member = operation
    include(site.shop, row.contents, operation, option)
    table.status[0].unplaced -= 1
    if site.has_blocking:
        wake_blocked(site, table, operation)


@kernel
def remove_member(site: Site, table: Agenda, operation: int) -> None:
    batch = table.members[operation].batch
    touch(site, table, batch)
    row, slot = table.batches[batch], table.slots[batch]
    member, row.first_member = row.first_member, 0
    clear_contents(row.contents)
    while member:
        _touch_member(table, member)
        own = table.members[member]
        following = own.next_member
        if member != operation:
            own.next_member, row.first_member = row.first_member, member
            include(site.shop, row.contents, member, own.option)
        member = following
    table.members[operation].batch = 0
    table.status[0].unplaced += 1
    if not row.first_member:
        _edit_sequence(site, table, batch, slot, False)
    account(site, table, row.machine, slot)


@kernel
def keep(table: Agenda) -> None:
    """The journaled batches must be back in the totals."""
    status = table.status[0]
    for index in range(status.saved_members):
        table.members[table.saved_members[index].operation].is_journaled = False
    for index in range(status.saved_bookings):
        batch = table.saved_bookings[index].batch
        table.batches[batch].is_journaled = False
        table.batches[batch].rank = table.batches[batch].start
        if not table.batches[batch].first_member:
            table.spare[status.spare_count] = batch
            status.spare_count += 1
    for index in range(len(table.levels)):
        level = table.levels[index]
        level.kept_total, level.kept_value = level.total, level.value
    status.kept_total_end, status.kept_unplaced = status.total_end, status.unplaced
    status.kept_spare_count = status.spare_count
    status.saved_members = status.saved_bookings = status.edits = 0


@kernel
def undo(site: Site, table: Agenda) -> None:
    status = table.status[0]
    for index in range(status.queued):
        table.batches[int(table.queue[index].value)].is_queued = False
    for index in range(status.edits - 1, -1, -1):
        edit = table.edits[index]
        _resequence(site, table, edit.batch, edit.slot, not edit.has_entered)
    for index in range(status.saved_members):
        table.members[table.saved_members[index].operation] = table.saved_members[index].member
    for index in range(status.saved_bookings):
        table.batches[table.saved_bookings[index].batch] = table.saved_bookings[index].booking
    for index in range(status.saved_bookings if len(site.holds) else 0):
        enter_holds(site, table, table.saved_bookings[index].booking)
    for index in range(len(table.levels)):
        level = table.levels[index]
        level.total, level.value = level.kept_total, level.kept_value
    status.total_end, status.unplaced = status.kept_total_end, status.kept_unplaced
    status.spare_count, status.is_broken = status.kept_spare_count, False
    status.saved_members = status.saved_bookings = status.edits = status.queued = status.waiting = 0
