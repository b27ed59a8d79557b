"""Moves batches in time and keeps their sequences: earlier by lifting and settling, or later."""

import math

from batchshop.heuristics.engines.timetabling.editing import account, enqueue, slot_after, touch
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch
from batchshop.heuristics.rules.tariff import rate_at
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, uniform

_MOST_TIED = 12  # batches that are shifted together with one, by the jobs that they share


@kernel
def _shift(site: Site, table: Agenda, number: int, delta: float) -> None:
    batch = table.batches[number]
    if number and not (batch.is_fixed or batch.is_lifted):
        touch(site, table, number)
        enqueue(table, number)
        enqueue(table, table.sequence[table.slots[number] + 1])
        batch.start, batch.stop_start = (
            max(0.0, batch.start + delta),
            max(0.0, batch.stop_start + delta),
        )
        batch.end, batch.is_lifted = batch.start + batch.length, True


@kernel
def shift_span(site: Site, table: Agenda, begin: float, end: float, delta: float) -> None:
    """Shift every batch that runs within a span. With an infinite advance, that compacts it."""
    for machine in range(len(table.counts)):
        slot = slot_after(site, table, machine, begin)
        while table.sequence[slot] and table.batches[table.sequence[slot]].start <= end:
            _shift(site, table, table.sequence[slot], delta)
            slot += 1


@kernel
def _shift_tied(site: Site, table: Agenda, delta: float, reaches_all_steps: bool) -> None:
    """Shift the batches that share jobs with those already shifted."""
    status, index = table.status[0], 0
    while index < min(status.saved_bookings, _MOST_TIED):
        member = table.batches[table.saved_bookings[index].batch].first_member
        while member:
            row = site.shop.operations[member]
            if reaches_all_steps or site.limits[member].is_tied:
                _shift(site, table, table.members[row.previous].batch, delta)
            if reaches_all_steps or site.limits[row.following].is_tied:
                _shift(site, table, table.members[row.following].batch, delta)
            member = table.members[member].next_member
        index += 1


@inlined
def _price_change_near(site: Site, table: Agenda, time: float) -> float:
    index = rate_at(site.tariff, time) + below(table.status[0].stream, 4) - 1
    return site.tariff[min(max(index, 0), len(site.tariff) - 1)].since


@kernel
def _promising_delta(site: Site, table: Agenda, operation: int, batch: BookedBatch) -> float:
    """Return the way to a time at which some cost turns, or else a random one."""
    status, stream = table.status[0], table.status[0].stream
    kind, row, limits = below(stream, 8), site.shop.operations[operation], site.limits[operation]
    later = table.batches[table.sequence[table.slots[table.members[operation].batch] + 1]]
    if kind <= 2 and len(site.tariff) > 1:
        edge = batch.start if chance(stream, 0.5) else batch.end
        return _price_change_near(site, table, edge) - edge
    if kind == 3 and row.due < math.inf:
        return row.due - batch.end
    if kind == 4 and limits.planned_machine == batch.machine:
        return limits.planned_start - batch.start
    if kind == 5 and later.first_member:
        return later.start - later.setup - batch.end
    if kind == 6 and table.members[row.following].batch:
        ready = table.batches[table.members[row.following].batch].start
        return ready - site.limits[row.following].min_wait - batch.end
    delta = math.ceil(8 * status.typical_time * uniform(stream) ** 4)
    return float(delta if status.waits and chance(stream, 0.5) else -delta)


@kernel
def retime(site: Site, table: Agenda, operation: int) -> None:
    status, stream, number = table.status[0], table.status[0].stream, table.members[operation].batch
    batch, kind = table.batches[number], below(stream, 5)
    if site.shop.machines[batch.machine].after < math.inf and chance(stream, 0.3):
        touch(site, table, number)
        if batch.has_stop and status.waits and chance(stream, 0.5):
            edge = _price_change_near(site, table, batch.stop_start)
            edge = batch.start - batch.setup if chance(stream, 0.3) else edge
            batch.stop_start = max(
                0.0, edge - (batch.stop_end - batch.stop_start) * below(stream, 2)
            )
        else:
            batch.wants_stop = not batch.wants_stop
        account(site, table, batch.machine, table.slots[number])
        if not status.waits:
            shift_span(site, table, batch.start, math.inf, -math.inf)
        return
    delta, reach = (
        _promising_delta(site, table, operation, batch),
        8 * status.typical_time * uniform(stream),
    )
    if kind == 0:
        shift_span(site, table, batch.start - reach, batch.start + reach * below(stream, 2), delta)
        return
    _shift(site, table, number, delta)
    if kind == 1:
        slot = table.slots[number]
        while (
            slot > table.slots[number] - _MOST_TIED
            and table.sequence[slot - 1]
            and chance(stream, 0.7)
        ):
            slot -= 1
            _shift(site, table, table.sequence[slot], delta)
    _shift_tied(site, table, delta, chance(stream, 0.3))
