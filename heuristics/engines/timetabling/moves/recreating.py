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
from batchshop.heuristics.engines.timetabling.moves.pinning import home_of, placed_companion
from batchshop.heuristics.engines.timetabling.moves.reviewing import (
    end_range,
    first_chance,
    raise_floors,
    start_range,
)
from batchshop.heuristics.engines.timetabling.settling import settle
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import MOST_LABELS, Agenda, Offer
from batchshop.heuristics.rules.calendar import PAUSE
from batchshop.heuristics.rules.shop import option_on
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push
from batchshop.heuristics.runtime.randomness import below, chance, uniform

_PUSH_COST = 0.1  # of putting a batch off by a typical time, in shares of what a place can save
_TRIES_FOR_COMPANIONS = 4


@kernel
def _companions(site: Site, table: Agenda, first: int) -> tuple[int, int]:
    """Where batches are kept: a batch of the jobs that this one travels with, and at which step."""
    shop, limits, stream = site.shop, site.limits[first], table.status[0].stream
    for operation in range(limits.first, limits.last + 1):
        if table.members[operation].batch:
            return table.members[operation].batch, shop.operations[operation].step
    for operation in range(limits.first, limits.last + 1):
        if site.limits[operation].next_mate:
            other = placed_companion(site, table, operation)
            return table.members[other].batch, shop.operations[other].step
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


@inlined
def _offer_kin(site: Site, table: Agenda, offer: Offer, ready: float) -> None:
    """Offer the family's loads, however far away, if they or the step are short of a least load."""
    shop, kin = site.shop, site.limits[offer.operation].kin
    size, push = shop.operations[offer.operation].size, table.status[0].style.push
    for index in range(kin.first, kin.past):
        number = table.members[site.kin[index]].batch
        batch = table.batches[number]
        if batch.first_member == site.kin[index]:
            offer.machine, least = batch.machine, shop.machines[batch.machine].min_load
            offer.option = option_on(shop, offer.operation, batch.machine)
            if offer.option >= 0 and min(size, batch.contents.load) < least:
                is_dire = batch.contents.load < least or not table.status[0].active
                offer_join(site, table, offer, number, ready, math.inf if is_dire else push)


@kernel
def _label_step(
    site: Site, table: Agenda, offer: Offer, parents: int, host: int, beam: float
) -> None:
    """Extend the previous step's labels that are within `beam` of the most promising one."""
    shop, status, first_parent = site.shop, table.status[0], offer.first_label - MOST_LABELS
    row, limits, least = shop.operations[offer.operation], site.limits[offer.operation], math.inf
    earliest, latest = start_range(site, table, offer.operation)
    offer.kin_left = 0.0
    for index in range(limits.kin.first, limits.kin.past):
        other = site.kin[index]
        is_left = not table.members[other].batch and site.limits[other].first != limits.first
        offer.kin_left += shop.operations[other].size * is_left
    offer.push_price = _PUSH_COST * offer.worth / status.typical_time
    for parent in range(first_parent, first_parent + parents):
        least = min(least, table.labels[parent].cost + table.labels[parent].outlook)
    for parent in range(first_parent, first_parent + parents):
        label = table.labels[parent]
        if label.cost == math.inf or label.cost + label.outlook > least + beam:
            continue
        ready = max(label.end + limits.min_wait, earliest)
        if limits.claims.first < limits.claims.past:
            ready = first_chance(site, table, offer.operation, ready)
        offer.parent, offer.start_by = parent, min(label.next_by, latest, offer.end_by)
        if ready == math.inf:
            continue
        if not (host or shop.keeps_batches):
            _offer_kin(site, table, offer, ready)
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
    root.cost, root.end = 0.0, booking_of(table, shop.operations[first].previous).end
    root.next_by = root.vacant_until = math.inf
    end_by = end_range(site, table, last)[1]
    group, step = _companions(site, table, first) if shop.keeps_batches else (0, 0)
    worth = 0.0
    for operation in range(first, last + 1):
        worth += _worth(site, table, operation, root.end)
    for operation in range(first, last + 1):
        offer.operation, offer.is_last = operation, operation == last
        offer.first_label, offer.label_count = (operation - first + 1) * MOST_LABELS, 0
        offer.is_pulled = not offer.is_last and (
            site.limits[operation + 1].max_wait < math.inf or site.limits[operation].blocks
        )
        offer.end_by = end_by - (site.limits[operation].tail - site.limits[last].tail) + NOISE
        offer.end_from = end_range(site, table, operation)[0]
        host = _companions_batch(table, group, shop.operations[operation].step - step)
        if site.limits[operation].next_mate and not host:
            host = home_of(site, table, operation)
        offer.worth = _worth(site, table, operation, root.end)
        _label_step(site, table, offer, parents, host, status.style.beam * worth)
        worth = max(worth - offer.worth, offer.worth * 1e-9)
        parents = offer.label_count
        if not parents:
            return False
    return True


@kernel
def _label_in_full(site: Site, table: Agenda, first: int, last: int, retries: int) -> bool:
    """What the last way still breaks is left to settling."""
    for operation in range(first, last + 1):
        table.floors[operation] = 0.0
    for _ in range(2 * retries + 1):
        if not _label_run(site, table, first, last):
            return False
        if not (site.has_ties and raise_floors(site, table, first, last)):
            break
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
            if site.limits[operation].next_mate:  # Two steps of no length may share a pinned load.
                table.status[0].is_broken |= home_of(site, table, operation) > 0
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
    is_found = _label_in_full(site, table, first, last, retries)
    if not is_found and retries:
        style.pulls_far = not status.active or chance(status.stream, status.variety)
        width, beam, style.width, style.beam = style.width, style.beam, MOST_LABELS, math.inf
        for _ in range(retries):
            is_found = _label_in_full(site, table, first, last, retries)
            if is_found:
                break
            ready = booking_of(table, site.shop.operations[first].previous).end
            style.anchor = max(style.anchor, ready, site.shop.operations[first].release) + round(
                leap
            )
            leap *= 1.5
        style.anchor, style.width, style.beam, style.pulls_far = anchor, width, beam, False
    if is_found:
        _book_run(site, table, first, last)
    return is_found


@kernel
def _defers(site: Site, table: Agenda, operation: int) -> bool:
    """Queue a step again, behind any job that it is after and that still waits for its turn."""
    status, limits, turn = table.status[0], site.limits[operation], -math.inf
    if limits.next_mate:  # Jobs may take turns in a circle, so none of them could go first.
        return False
    is_deferred = False
    for index in range(limits.arcs_in.first, limits.arcs_in.past):
        job = site.limits[site.arcs[index].other].first
        for place in range(status.waiting if job != limits.first else 0):
            if site.limits[int(table.waiting[place].value)].first == job:
                turn, is_deferred = max(turn, table.waiting[place].priority), True
    if is_deferred:
        turn = max(turn, -1e300)
        heap_push(table.waiting, status.waiting, turn + 1e-9 * (1 + abs(turn)), float(operation))
        status.waiting += 1
    return is_deferred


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
        if table.members[first].batch or (site.has_ties and _defers(site, table, first)):
            continue
        last = first
        while last < limits[first].last and not table.members[last + 1].batch:
            if interleaves and not limits[last + 1].is_tied:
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
