"""Inserts the steps that wait for a place, each run of them where its labels say."""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.timetabling.costs import makespan_of, work_cost
from batchshop.heuristics.engines.timetabling.editing import (
    account,
    add_member,
    booking_of,
    open_batch,
)
from batchshop.heuristics.engines.timetabling.moves.labelling import offer_join, offer_machine
from batchshop.heuristics.engines.timetabling.settling import settle
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import MOST_LABELS, Agenda, Offer
from batchshop.heuristics.rules.calendar import PAUSE
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push
from batchshop.heuristics.runtime.randomness import below, uniform

_PUSH_COST = 0.1  # of putting a batch off by a typical time, in shares of what a place can save
_TRIES_FOR_COMPANIONS = 4


@kernel
def _companions(site: Site, table: Agenda, first: int) -> tuple[int, int]:
    """Where batches are kept: a batch of the jobs that this one travels with, and at which step."""
    shop, limits, stream = site.shop, site.limits[first], table.status[0].stream
    for operation in range(limits.first, limits.last + 1):
        if table.members[operation].batch:
            return table.members[operation].batch, shop.operations[operation].step
    for _ in range(below(stream, _TRIES_FOR_COMPANIONS + 1)):
        host = site.limits[1 + below(stream, len(site.limits) - 1)].first
        batch, own = booking_of(table, host), shop.operations[first]
        has_room = batch.contents.load + own.size <= shop.machines[batch.machine].capacity
        is_kin = batch.contents.family == own.family and shop.operations[host].steps == own.steps
        if (
            batch.first_member
            and has_room
            and is_kin
            and shop.machines[batch.machine].max_members > 1
        ):
            return table.members[host].batch, 0
    return 0, 0


@inlined
def _companions_batch(table: Agenda, group: int, offset: int) -> int:
    member = table.batches[group].first_member
    while member and not table.members[member + offset].batch:
        member = table.members[member].next_member
    return table.members[member + offset].batch if member else 0


@kernel
def _worth(site: Site, table: Agenda, operation: int, now: float) -> float:
    """Return about what a good place for a step can save."""
    status, option = (
        table.status[0],
        site.shop.options[site.shop.operations[operation].first_option],
    )
    power = option.power + site.shop.machines[option.machine].power_per_job
    work = work_cost(
        site, status.prices, option.machine, power, now, now + option.time, option.time
    )
    return abs(work) + status.prices.changes + status.end_price * status.typical_time


@kernel
def _label_step(
    site: Site, table: Agenda, offer: Offer, parents: int, host: int, beam: float
) -> None:
    """Extend the previous step's labels that are within `beam` of the most promising one."""
    shop, status, first_parent = site.shop, table.status[0], offer.first_label - MOST_LABELS
    row, limits, least = shop.operations[offer.operation], site.limits[offer.operation], math.inf
    offer.push_price = _PUSH_COST * offer.worth / status.typical_time
    for parent in range(first_parent, first_parent + parents):
        least = min(least, table.labels[parent].cost + table.labels[parent].outlook)
    for parent in range(first_parent, first_parent + parents):
        label = table.labels[parent]
        if label.cost == math.inf or label.cost + label.outlook > least + beam:
            continue
        ready = max(label.end + limits.min_wait, row.release, status.style.anchor)
        offer.parent = parent
        offer.start_by = min(label.latest_end + limits.max_wait, offer.end_by)
        for number in range(row.option_count):
            offer.option = row.first_option + number
            offer.machine = shop.options[offer.option].machine
            if not host:
                offer_machine(site, table, offer, ready, not shop.keeps_batches)
            elif table.batches[host].machine == offer.machine:
                offer_join(site, table, offer, host, ready, math.inf)


@kernel
def _label_run(site: Site, table: Agenda, first: int, last: int) -> bool:
    """Return whether the steps have any places. The last step's first label is then the best."""
    shop, status = site.shop, table.status[0]
    offer, root, parents = status.offer, table.labels[0], 1
    earlier, following = shop.operations[first].previous, shop.operations[last].following
    root.cost, root.end, root.latest_end = 0.0, booking_of(table, earlier).end, math.inf
    if earlier:
        root.latest_end = root.end + (
            0.0 if booking_of(table, earlier).is_fixed else status.style.push
        )
    later, next_limits = booking_of(table, following), site.limits[following]
    end_by = math.inf
    if later.first_member:
        end_by = later.start - next_limits.min_wait + (0.0 if later.is_fixed else status.style.push)
    group, step = _companions(site, table, first) if shop.keeps_batches else (0, 0)
    worth = 0.0
    for operation in range(first, last + 1):
        worth += _worth(site, table, operation, root.end)
    for operation in range(first, last + 1):
        offer.operation, offer.is_last = operation, operation == last
        offer.first_label, offer.label_count = (operation - first + 1) * MOST_LABELS, 0
        offer.is_pulled = not offer.is_last and site.limits[operation + 1].max_wait < math.inf
        offer.end_by = end_by - (site.limits[operation].tail - site.limits[last].tail) + NOISE
        offer.end_from = (
            later.start - next_limits.max_wait if offer.is_last and later.first_member else 0.0
        )
        host = _companions_batch(table, group, shop.operations[operation].step - step)
        offer.worth = _worth(site, table, operation, root.end)
        _label_step(site, table, offer, parents, host, status.style.beam * worth)
        worth = max(worth - offer.worth, offer.worth * 1e-9)
        parents = offer.label_count
        if not parents:
            return False
    return True


@kernel
def _book_run(site: Site, table: Agenda, first: int, last: int) -> None:
    """From the last step back, so that steps in one gap end up in their order."""
    label = table.labels[(last - first + 1) * MOST_LABELS]
    for operation in range(last, first - 1, -1):
        start = label.start
        if operation < last:  # Settling would pull it just as far, but step by step.
            later = booking_of(table, operation + 1).start - site.limits[operation + 1].max_wait
            start += max(0.0, later - label.end)
        batch, machine = label.batch, site.shop.options[label.option].machine
        if not label.joins:
            is_pausing = site.shop.calendars[machine].breaks == PAUSE
            slot = table.slots[batch] + 1 if batch else site.shop.machines[machine].first_slot
            batch = open_batch(site, table, machine, slot, label.start if is_pausing else start)
        add_member(site, table, batch, operation, label.option)
        account(site, table, machine, table.slots[batch])
        label = table.labels[label.parent]


@kernel
def _insert_run(site: Site, table: Agenda, first: int, last: int, retries: int) -> bool:
    """Where the first places lead nowhere, look ever further ahead."""
    status = table.status[0]
    style, anchor, leap = status.style, status.style.anchor, status.typical_time
    is_found = _label_run(site, table, first, last)
    if not is_found and retries:
        width, beam, style.width, style.beam = style.width, style.beam, MOST_LABELS, math.inf
        for _ in range(retries):
            is_found = _label_run(site, table, first, last)
            if is_found:
                break
            ready = booking_of(table, site.shop.operations[first].previous).end
            style.anchor = max(style.anchor, ready, site.shop.operations[first].release) + round(
                leap
            )
            leap *= 1.5
        style.anchor, style.width, style.beam = anchor, width, beam
    if is_found:
        _book_run(site, table, first, last)
    return is_found


@kernel
def recreate(site: Site, table: Agenda, interleaves: bool, retries: int) -> bool:
    """Return False if the change must be undone. Interleaved jobs take turns at each free wait."""
    status, limits = table.status[0], site.limits
    if status.prices.measures.makespan:
        status.free_until = max(status.least_span, makespan_of(site, table))
    while status.waiting:
        first = limits[int(table.waiting[0].value)].first
        priority = table.waiting[0].priority
        heap_pop(table.waiting, status.waiting)
        status.waiting -= 1
        while first < limits[first].last and table.members[first].batch:
            first += 1
        if table.members[first].batch:
            continue
        last = first
        while last < limits[first].last and not table.members[last + 1].batch:
            if interleaves and limits[last + 1].max_wait == math.inf:
                break
            last += 1
        if not _insert_run(site, table, first, last, retries):
            if status.active:
                return False
            continue
        if not settle(site, table):
            return False
        if interleaves:
            priority = booking_of(table, last).end + status.typical_time * (
                uniform(status.stream) - 0.5
            )
        if last < limits[first].last:
            heap_push(table.waiting, status.waiting, priority, float(last))
            status.waiting += 1
    return True
