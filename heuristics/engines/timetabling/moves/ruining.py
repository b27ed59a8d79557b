"""Takes related steps out of the timetable, and lists their jobs in an order to put them back."""

import math

from batchshop.heuristics.engines.timetabling.costs import is_changed, is_faulty, makespan_of
from batchshop.heuristics.engines.timetabling.editing import booking_of, remove_member, slot_after
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda
from batchshop.heuristics.rules.costs import job_cost
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_push
from batchshop.heuristics.runtime.randomness import below, chance, uniform

WHOLE_JOB, TIED_STEPS, FROM_HERE_ON = range(3)
AT_RANDOM, LARGEST, MOST_URGENT, LAST_READY, AS_THEY_WERE = range(5)
_TRIES_FOR_TROUBLE = 30
_TRIES_FOR_KIN = 12
_RELATED, _DISSOLVED = 0.5, 0.8


@inlined
def _is_troubled(site: Site, table: Agenda, operation: int, makespan: float) -> bool:
    status, limits, batch = table.status[0], site.limits[operation], booking_of(table, operation)
    end, prices = booking_of(table, limits.last).end, table.levels[status.active].prices
    if not status.active:
        is_late = batch.start > limits.start_by or end > site.limits[limits.last].end_by
        return is_late or not batch.first_member or is_faulty(site, batch)
    if prices.changes and is_changed(limits, batch.machine, batch.start):
        return True
    last = site.shop.operations[limits.last]
    if last.due < math.inf and job_cost(prices.measures, last, end) > job_cost(
        prices.measures, last, last.due
    ):
        return True
    if prices.order_tardiness and end > last.due:
        return True
    is_roomy = batch.contents.load < 0.6 * site.shop.machines[batch.machine].capacity < math.inf
    return end >= makespan if prices.measures.makespan else is_roomy and status.wants_full_batches


@inlined
def _work(table: Agenda, operation: int) -> float:
    batch = booking_of(table, operation)
    return batch.length * (batch.contents.power + 1e-9)


@kernel
def pick_seed(site: Site, table: Agenda) -> int:
    stream, count = table.status[0].stream, len(site.movable)
    index = below(stream, count)
    if table.status[0].unplaced and chance(stream, 0.7):
        # A pin that yields may lack a place too, and it is not among the movable steps.
        step = site.movable[index]
        while table.members[step].batch:
            step = step % (len(table.members) - 1) + 1
        return step
    if chance(stream, 0.5):
        makespan = makespan_of(site, table)
        for _ in range(_TRIES_FOR_TROUBLE):
            if _is_troubled(site, table, site.movable[index], makespan):
                break
            index = below(stream, count)
    elif table.status[0].wants_full_batches:
        rival = below(stream, count)
        index = (
            rival
            if _work(table, site.movable[rival]) > _work(table, site.movable[index])
            else index
        )
    return site.movable[index]


@inlined
def _priority(site: Site, table: Agenda, operation: int, order: int) -> float:
    status, row, limits = table.status[0], site.shop.operations[operation], site.limits[operation]
    jitter = uniform(status.stream)
    if order == LARGEST:
        return -row.size * (1 + 0.2 * jitter)
    jitter *= status.typical_time
    if order == MOST_URGENT:
        due = min(site.shop.operations[limits.last].due, site.limits[limits.last].end_by)
        return (
            min(due, limits.needed_by, limits.start_by + limits.tail, 1e15)
            - limits.tail
            + 2 * jitter
        )
    if order == LAST_READY:
        return jitter - max(row.release, booking_of(table, row.previous).end)
    return booking_of(table, operation).start + 2 * jitter if order == AS_THEY_WERE else jitter


@kernel
def _remove(site: Site, table: Agenda, operation: int, extent: int, order: int) -> None:
    status, limits = table.status[0], site.limits
    first, last = limits[operation].first, limits[operation].last
    if extent != WHOLE_JOB:
        low = high = operation
        while low > first and limits[low].is_tied:
            low -= 1
        while high < last and (extent == FROM_HERE_ON or limits[high + 1].is_tied):
            high += 1
        first, last = low, high
    heap_push(table.waiting, status.waiting, _priority(site, table, first, order), float(first))
    status.waiting += 1
    for step in range(first, last + 1):
        if table.members[step].batch and not booking_of(table, step).is_fixed:
            remove_member(site, table, step)


@kernel
def _batch_near(site: Site, table: Agenda, operation: int, time: float, wants_kin: bool) -> int:
    """Return a batch on one of the operation's machines, most likely close to a time."""
    shop, stream = site.shop, table.status[0].stream
    row = shop.operations[operation]
    machine = shop.options[row.first_option + below(stream, row.option_count)].machine
    direction = 2 * below(stream, 2) - 1
    slot, passes = (
        slot_after(site, table, machine, time) - (direction < 0),
        below(stream, 1 << below(stream, 3)),
    )
    if not table.sequence[slot]:
        direction = -direction
        slot += direction
    for _ in range(_TRIES_FOR_KIN):
        if not (table.sequence[slot] and table.sequence[slot + direction]):
            break
        if not wants_kin or table.batches[table.sequence[slot]].contents.family == row.family:
            passes -= 1
            if passes < 0:
                break
        slot += direction
    return table.sequence[slot]


@kernel
def _relative(site: Site, table: Agenda, operation: int) -> int:
    """Draw a step of a job that this one's is linked to, or shares a tool or a least load with."""
    stream, job, chosen, count = table.status[0].stream, site.limits[operation], 0, 0
    for step in range(job.first, job.last + 1):
        limits, other = site.limits[step], 0
        for index in range(limits.arcs_in.first, limits.arcs_out.past):
            if site.limits[site.arcs[index].other].first != job.first:
                count += 1
                chosen = site.arcs[index].other if not below(stream, count) else chosen
        if limits.kin.first < limits.kin.past:
            other = site.kin[limits.kin.first + below(stream, limits.kin.past - limits.kin.first)]
        elif limits.claims.first < limits.claims.past:
            claim = limits.claims.first + below(stream, limits.claims.past - limits.claims.first)
            other = _rival(site, table, site.claims[claim])
        count += other > 0
        chosen = other if other and not below(stream, count) else chosen
    return chosen


@inlined
def _rival(site: Site, table: Agenda, hold: int) -> int:
    """Return where another hold of the same resource begins, most likely a neighbour in time."""
    stream, lines = table.status[0].stream, site.resources[site.holds[hold].resource].holds
    line = table.ledger_lines[hold] + (2 * below(stream, 2) - 1) * (
        1 + below(stream, 1 << below(stream, 4))
    )
    return site.holds[table.ledger[min(max(line, lines.first), lines.past - 1)].hold].first


@kernel
def _dissolve(site: Site, table: Agenda, extent: int, order: int) -> None:
    """Empty most of the batches that have fallen short of their least load."""
    status, index = table.status[0], 0
    while index < status.saved_bookings:
        row = table.batches[table.saved_bookings[index].batch]
        is_short = row.contents.load < site.shop.machines[row.machine].min_load
        if is_short and not row.is_fixed and chance(status.stream, _DISSOLVED):
            while row.first_member:
                _remove(site, table, row.first_member, extent, order)
        index += 1


@kernel
def _wished_time(site: Site, table: Agenda, seed: int) -> float:
    """Return where the seed is, or a time at which it might rather be."""
    status, limits, batch = table.status[0], site.limits[seed], booking_of(table, seed)
    if batch.first_member and chance(status.stream, 0.6):
        return batch.start
    if status.prices.changes and limits.planned_machine >= 0 and chance(status.stream, 0.7):
        return limits.planned_start
    earliest = max(site.shop.operations[limits.first].release, site.shop.operations[seed].release)
    latest = (
        min(site.shop.operations[limits.last].due, site.limits[limits.last].end_by) - limits.tail
    )
    latest = min(latest, limits.start_by, makespan_of(site, table))
    return earliest + max(0.0, latest - earliest) * uniform(status.stream)


@kernel
def ruin(site: Site, table: Agenda, seed: int) -> float:
    """Return the time around which steps were taken out."""
    status, stream, limits = table.status[0], table.status[0].stream, site.limits[seed]
    extent = WHOLE_JOB if site.shop.keeps_batches else min(below(stream, 4), FROM_HERE_ON)
    extent = WHOLE_JOB if extent == FROM_HERE_ON and chance(stream, 0.5) else extent
    order, wants_kin, roams = below(stream, 5), chance(stream, 0.5), chance(stream, 0.3)
    most = 1 + int(status.most_removed * uniform(stream) ** 2)
    time, batch = _wished_time(site, table, seed), table.members[seed].batch
    _remove(site, table, seed, extent, order)
    if chance(stream, 0.3):
        table.waiting[0].priority = -math.inf
    related = seed
    while site.has_ties and related and status.waiting <= most and chance(stream, _RELATED):
        related = _relative(site, table, related if chance(stream, 0.5) else seed)
        if table.members[related].batch and not booking_of(table, related).is_fixed:
            _remove(site, table, related, extent, order)
    for _ in range(2 * most):
        row, takes_all = table.batches[batch], chance(stream, 0.75)
        while row.first_member and not row.is_fixed and status.waiting < most * (1 + takes_all):
            member = row.first_member
            for _ in range(below(stream, row.contents.count)):
                member = table.members[member].next_member
            _remove(site, table, member, extent, order)
            if not takes_all:
                break
        if status.waiting >= most:
            break
        step = limits.first + below(stream, limits.last - limits.first + 1) if roams else seed
        step = (
            site.movable[below(stream, len(site.movable))]
            if roams and chance(stream, 0.3)
            else step
        )
        batch = _batch_near(site, table, step, time, wants_kin)
    if len(site.kin):
        _dissolve(site, table, extent, order)
    return time
