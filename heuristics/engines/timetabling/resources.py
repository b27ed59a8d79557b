"""Finds where a batch or a job's hold would overdraw a resource, by a sweep through time."""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.timetabling.editing import booking_of, slot_after
from batchshop.heuristics.engines.timetabling.ledger import first_line, span_of
from batchshop.heuristics.engines.timetabling.site import Hold, Resource, Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch, Claim
from batchshop.heuristics.rules.calendar import PAUSE, hours_at
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _machine_use(site: Site, machine: int, resource: int) -> float:
    return site.uses[(len(site.limits) + machine) * site.used_count + resource]


@inlined
def _held(site: Site, table: Agenda, batch: BookedBatch, resource: int) -> float:
    amount, member = _machine_use(site, batch.machine, resource), batch.first_member
    while member:
        amount += site.uses[member * site.used_count + resource]
        member = table.members[member].next_member
    return amount


@kernel
def set_needs(site: Site, table: Agenda, machine: int, batch: int, newcomer: int) -> bool:
    """Note what a batch, or a new one, would use with a newcomer. Return whether it is any."""
    uses_any = False
    for resource in range(site.used_count):
        need = site.uses[newcomer * site.used_count + resource]
        if batch:
            need += _held(site, table, table.batches[batch], resource)
        else:
            need += _machine_use(site, machine, resource)
        table.needs[resource] = need
        uses_any |= need > 0
    return uses_any


@inlined
def rank_of(table: Agenda, hold: Hold) -> float:
    """Of two holds that clash, the one with the higher rank waits."""
    first = booking_of(table, hold.first)
    return -math.inf if first.is_fixed else first.rank


@inlined
def _gather(site: Site, table: Agenda, claim: Claim, start: float, end: float) -> int:
    """Point at each user's first batch in the span, and list the holds in it. Return how many."""
    resource, count = site.resources[claim.resource], 0
    for index in range(resource.users.first, resource.users.past):
        machine = site.users[index]
        slot = slot_after(site, table, machine, start)
        if slot - site.shop.machines[machine].first_slot == site.shop.calendars[machine].frozen:
            while table.sequence[slot - 1] and table.batches[table.sequence[slot - 1]].end > start:
                slot -= 1
        table.cursors[machine] = slot
    for line in range(first_line(site, table, claim.resource, start), resource.holds.past):
        if table.ledger[line].start >= end:
            break
        number = table.ledger[line].hold
        begins, ends = span_of(table, site.holds[number])
        if begins + NOISE < min(end, ends) and ends > start and number != claim.hold:
            table.rivals[count] = number
            count += rank_of(table, site.holds[number]) <= claim.rank
    return count


@inlined
def _count(claim: Claim, amount: float, start: float, end: float, time: float) -> bool:
    """Return whether the span holds anything at this time."""
    if start > time + NOISE:
        claim.next_event = min(claim.next_event, start)
    elif amount and end > time + NOISE:
        claim.held += amount
        claim.relief = min(claim.relief, end)
        claim.has_risen |= start >= time - NOISE
        return True
    return False


@inlined
def _count_batches(site: Site, table: Agenda, claim: Claim, machine: int, time: float) -> None:
    slot, calendar = table.cursors[machine], site.shop.calendars[machine]
    while table.sequence[slot] and table.batches[table.sequence[slot]].end <= time + NOISE:
        slot += 1
    table.cursors[machine] = slot
    # A sequence may overlap itself, in an irregular past and while a change settles.
    while table.sequence[slot]:
        batch = table.batches[table.sequence[slot]]
        if batch.start > time + NOISE:
            claim.next_event = min(claim.next_event, batch.start)
            return
        slot += 1
        amount = 0.0 if batch.is_lifted else _held(site, table, batch, claim.resource)
        if _count(claim, amount, batch.start, batch.end, time) and calendar.breaks == PAUSE:
            is_open, since, until = hours_at(site.shop.windows, calendar, time)
            claim.paused += 0.0 if is_open else amount
            claim.next_change = min(claim.next_change, until)
            claim.has_risen |= is_open and since >= time - NOISE


@inlined
def _is_over_level(site: Site, claim: Claim, resource: Resource, time: float) -> bool:
    index, count = int(resource.supplies.first), resource.supplies.past - resource.supplies.first
    while count > 1:
        half = count >> 1
        index += half * (site.supplies[index + half].since <= time + NOISE)
        count -= half
    supply, is_working = site.supplies[index], True
    if index + 1 < resource.supplies.past:
        claim.next_change = min(claim.next_change, site.supplies[index + 1].since)
    if claim.machine >= 0 and site.shop.calendars[claim.machine].breaks == PAUSE:
        is_working, _, until = hours_at(site.shop.windows, site.shop.calendars[claim.machine], time)
        claim.next_change = min(claim.next_change, math.inf if is_working else until)
    claim.has_risen |= supply.falls and supply.since >= time - NOISE
    return is_working and claim.held - claim.paused > supply.level


@kernel
def _shortage(site: Site, table: Agenda, start: float, end: float) -> tuple[float, float]:
    """Return when the status's claim first cannot be met within a span, and when to try again."""
    claim, time = table.status[0].claim, start
    resource, rivals = site.resources[claim.resource], _gather(site, table, claim, start, end)
    while time + NOISE < end:
        claim.held, claim.paused, claim.has_risen = claim.amount, 0.0, not claim.has_begun
        claim.relief = claim.next_event = claim.next_change = math.inf
        for index in range(resource.users.first, resource.users.past):
            if site.users[index] != claim.machine:
                _count_batches(site, table, claim, site.users[index], time)
        for index in range(rivals):
            hold = site.holds[table.rivals[index]]
            begins, ends = span_of(table, hold)
            _count(claim, hold.amount, begins, ends, time)
        if claim.held > resource.capacity and claim.has_risen:
            return time, claim.relief
        if resource.supplies.first < resource.supplies.past:
            if _is_over_level(site, claim, resource, time) and claim.has_risen:
                return time, min(claim.relief, claim.next_change)
            claim.next_event = min(claim.next_event, claim.next_change)
        time = claim.next_event
    return math.inf, math.inf


@kernel
def first_shortage(
    site: Site, table: Agenda, own: int, start: float, end: float
) -> tuple[float, float]:
    """For a batch on this machine, with the noted needs."""
    claim, short, relief = table.status[0].claim, math.inf, math.inf
    claim.machine, claim.hold, claim.rank, claim.has_begun = own, -1, math.inf, False
    for resource in range(site.used_count):
        if table.needs[resource]:
            claim.resource, claim.amount = resource, table.needs[resource]
            time, again = _shortage(site, table, start, min(end, short))
            short, relief = (time, again) if time < short else (short, relief)
    return short, relief


@kernel
def hold_shortage(
    site: Site, table: Agenda, number: int, rank: float, start: float, end: float
) -> tuple[float, float]:
    """For a hold, against the batches and the holds up to a rank. What the past began stands."""
    claim, hold = table.status[0].claim, site.holds[number]
    claim.machine, claim.hold, claim.rank, claim.has_begun = -1, number, rank, hold.has_begun
    claim.resource, claim.amount = hold.resource, hold.amount
    return _shortage(site, table, max(start, site.frozen_until), end)


@kernel
def is_overdrawn(site: Site, table: Agenda, number: int) -> bool:
    start, end = span_of(table, site.holds[number])
    if site.holds[number].is_fact or start == math.inf:
        return False
    return hold_shortage(site, table, number, math.inf, start, end)[0] < math.inf
