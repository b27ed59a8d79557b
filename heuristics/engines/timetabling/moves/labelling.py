"""Finds the cheapest places for some of a job's steps: a label-setting search over the gaps.

A label's end is a range, so a later step with a wait limit can still pull it along.
"""

import math

from batchshop.heuristics.engines.timetabling.costs import (
    UNPLACED,
    is_changed,
    shortfall,
    violation,
    work_cost,
)
from batchshop.heuristics.engines.timetabling.editing import (
    family_at,
    overfills,
    slot_after,
    vacated_at,
)
from batchshop.heuristics.engines.timetabling.moves.pinning import slots_in_turn
from batchshop.heuristics.engines.timetabling.resources import first_shortage, set_needs
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import MOST_LABELS, Agenda, Offer
from batchshop.heuristics.rules.calendar import end_of, first_starts, start_for
from batchshop.heuristics.rules.contents import admits, tolerates
from batchshop.heuristics.rules.costs import job_cost
from batchshop.heuristics.rules.setups import changeover, forbids
from batchshop.heuristics.rules.tariff import rate_at
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, uniform

_MOST_PASSED = 40  # batches that a machine is searched past, once it has offered a place
_MOST_PRICE_CHANGES = 6  # tried in one gap
_LACK = 30  # the most for a short load that could still be filled, in what a place can save
_FULLNESS = 0.1  # the bonus for joining a full batch, in shares of what a place can save


@inlined
def _outlook(site: Site, table: Agenda, offer: Offer, end: float) -> float:
    """Return what the job costs at least if this step ends then, or at its due date if later."""
    status, limits = table.status[0], site.limits[offer.operation]
    row, last, done = site.shop.operations[limits.last], site.limits[limits.last], end + limits.tail
    prices = status.prices.measures
    cost = job_cost(prices, row, done)
    cost += prices.makespan * max(0.0, done + limits.sequel - status.free_until)
    cost += prices.tardiness * row.weight * max(0.0, done - limits.needed_by)
    if done < row.due < math.inf:
        cost -= prices.earliness * row.weight * (row.due - done)
    cost += status.violation_price * violation(last, done - last.end_by, status.typical_time)
    return cost + status.end_price * end


@inlined
def _lack(site: Site, table: Agenda, offer: Offer, load: float) -> float:
    """A short load is a violation only if nothing is left that could fill it."""
    status, lack = table.status[0], shortfall(site, offer.machine, load)
    if lack and not shortfall(site, offer.machine, load + offer.kin_left):
        return lack * offer.worth * (math.pow(_LACK, 1 - status.style.hope) - 1)
    return lack * status.violation_price


@kernel
def _add_label(site: Site, table: Agenda, offer: Offer, start: float, last_start: float) -> None:
    status, limits, machine = table.status[0], site.limits[offer.operation], offer.machine
    calendar, prices, style = site.shop.calendars[machine], status.prices, status.style
    end = end_of(site.shop.windows, calendar, start, offer.length)
    latest_end = max(end, end_of(site.shop.windows, calendar, last_start, offer.length))
    if end > offer.end_by or latest_end < offer.end_from or end == math.inf:
        return
    offer.found += 1
    cost = offer.cost + offer.share * work_cost(
        site, prices, machine, offer.power, start, end, offer.length
    )
    cost += offer.push_price * max(0.0, start - offer.pushes_from)
    cost += prices.changes * is_changed(limits, machine, start)
    cost += style.noise * offer.worth * uniform(status.stream)
    cost += status.violation_price * violation(limits, start - limits.start_by, status.typical_time)
    parent = table.labels[offer.parent]
    cost += parent.cost + offer.push_price * max(0.0, start - parent.vacant_until)
    index, next_by = offer.first_label, math.inf
    if offer.is_last:
        row = site.shop.operations[offer.operation]
        cost += _outlook(site, table, offer, end)
        if end < row.due < math.inf:
            cost += prices.measures.earliness * row.weight * (row.due - end)
        if offer.label_count and cost >= table.labels[index].cost:
            return
        offer.label_count = 1
    else:
        next_by = latest_end + site.limits[offer.operation + 1].max_wait
        next_by = min(next_by, offer.leaves_by) if limits.blocks else next_by
        index += offer.label_count
        for number in range(offer.first_label, offer.first_label + offer.label_count):
            other = table.labels[number]
            if other.cost <= cost and other.end <= end and other.next_by >= next_by:
                return
            if cost <= other.cost and end <= other.end and next_by >= other.next_by:
                index, other.cost = number, math.inf
        if index == offer.first_label + MOST_LABELS:
            index = offer.first_label + below(status.stream, MOST_LABELS)
        offer.label_count = max(offer.label_count, index - offer.first_label + 1)
    label = table.labels[index]
    label.outlook = _outlook(site, table, offer, end)
    label.cost, label.start, label.end, label.latest_end = cost, start, end, latest_end
    label.next_by, label.vacant_until = next_by, offer.vacant_until if limits.blocks else math.inf
    label.parent, label.option, label.batch, label.joins = (
        offer.parent,
        offer.option,
        offer.batch,
        offer.joins,
    )


@kernel
def _offer_starts(site: Site, table: Agenda, offer: Offer, first: float, last: float) -> None:
    """Offer the first start of a range, and those later ones that may cost less."""
    status, limits = table.status[0], site.limits[offer.operation]
    prices, calendar = status.prices, site.shop.calendars[offer.machine]
    found = offer.found
    _add_label(site, table, offer, first, last)
    if (
        prices.changes
        and limits.planned_machine == offer.machine
        and first <= limits.planned_start <= last
    ):
        _add_label(site, table, offer, limits.planned_start, limits.planned_start)
    due = site.shop.operations[limits.last].due - limits.tail
    if prices.measures.earliness and first + offer.length < due < math.inf:
        timely = min(last, start_for(site.shop.windows, calendar, due, offer.length))
        _add_label(site, table, offer, max(first, timely), last)
    if status.style.wander and chance(status.stream, status.style.wander):
        reach = min(last - first, 3 * status.typical_time)
        _add_label(
            site, table, offer, min(last, first + round(reach * uniform(status.stream))), last
        )
    if prices.energy_cost and offer.power:
        tariff, first_rate = site.tariff, rate_at(site.tariff, first) + 1
        count = rate_at(tariff, last + offer.length) + 1 - first_rate
        near = min(count, _MOST_PRICE_CHANGES << below(status.stream, 6))
        for number in range(min(count, _MOST_PRICE_CHANGES)):
            index = first_rate + (
                number if near <= _MOST_PRICE_CHANGES else below(status.stream, near)
            )
            # A cheap span is best begun when the price falls, or ended when it rises.
            rises = (tariff[index].price > tariff[index - 1].price) == (offer.power > 0)
            start = tariff[index].since - offer.length * rises
            _add_label(site, table, offer, min(max(start, first), last), last)
    offer.found = min(offer.found, found + 1)


@kernel
def _offer_gap(site: Site, table: Agenda, offer: Offer, slot: int, ready: float) -> None:
    """Offer a new batch before this slot, in each window and between the shortages."""
    shop, status, machine, length = site.shop, table.status[0], offer.machine, offer.length
    calendar, family = site.shop.calendars[machine], shop.operations[offer.operation].family
    later, hours = table.batches[table.sequence[slot]], shop.calendars[machine]
    free, latest = vacated_at(site, table, machine, slot), offer.start_by
    offer.pushes_from = offer.vacant_until = math.inf
    # A pinned load cannot go on to a later gap, so in need it makes one.
    must_fit = status.style.pulls_far and site.limits[offer.operation].next_mate > 0
    push = 0.0 if later.is_fixed else math.inf if must_fit else status.style.push
    if later.first_member and max(free, ready) + length > later.start + push:
        return
    before = family_at(site, table, machine, slot)
    setup, cost = changeover(shop, machine, before, family)
    setups, bans = setup, 0
    if site.has_bans:
        bans = forbids(shop, machine, before, family) - later.is_forbidden
        if later.first_member:
            bans += forbids(shop, machine, family, later.contents.family)
    if later.first_member:
        next_setup, next_cost = changeover(shop, machine, family, later.contents.family)
        setups, cost = setup + next_setup - later.setup, cost + next_cost - later.setup_cost
        begins = later.start - next_setup - shop.machines[machine].stop_duration * later.has_stop
        offer.pushes_from = start_for(site.shop.windows, calendar, begins, length)
        latest, offer.vacant_until = min(latest, offer.pushes_from + push), begins
    offer.cost = status.prices.measures.setup_cost * cost + status.end_price * setups
    offer.cost += status.violation_price * bans
    offer.cost += _lack(site, table, offer, shop.operations[offer.operation].size)
    offer.leaves_by, offer.is_faulty = offer.vacant_until + push, bans > 0
    if hours.needs_follower and table.counts[machine] == hours.frozen:
        offer.cost -= UNPLACED * status.violation_price
    offer.batch, offer.joins, found = table.sequence[slot - 1], False, offer.found
    holds_any = site.used_count > 0 and set_needs(site, table, machine, 0, offer.operation)
    while offer.found == found or offer.found < offer.width:
        first, last = first_starts(site.shop.windows, calendar, free, ready, setup, length)
        if first > latest or first == math.inf or _is_hopeless(site, table, offer, first):
            return
        last = min(last, latest)
        ready = last + status.tick
        if holds_any and length:
            end = end_of(site.shop.windows, calendar, last, length)
            short, relief = first_shortage(site, table, machine, first, end)
            if short < math.inf:
                ready, last = relief, start_for(site.shop.windows, calendar, short, length)
        if first <= last:
            _offer_starts(site, table, offer, first, last)


@inlined
def _is_hopeless(site: Site, table: Agenda, offer: Offer, start: float) -> bool:
    """Whether lateness from here on outweighs whatever a better place could save."""
    return _outlook(site, table, offer, start + offer.length) > offer.dearest


@kernel
def offer_join(
    site: Site, table: Agenda, offer: Offer, number: int, ready: float, push: float
) -> None:
    shop, batch = site.shop, table.batches[number]
    contents, option, rules = (
        batch.contents,
        shop.options[offer.option],
        shop.machines[offer.machine],
    )
    start, latest = max(ready, batch.start), min(batch.start + push, offer.start_by)
    if (
        start > latest
        or batch.is_fixed
        or not admits(shop, contents, offer.machine, offer.operation)
    ):
        return
    if not tolerates(shop, contents, offer.operation, option.time):
        return
    length, later = (
        max(batch.length, option.time),
        table.batches[table.sequence[table.slots[number] + 1]],
    )
    if (
        length > batch.length
        and later.first_member
        and batch.start + length + later.setup > later.start + push
    ):
        return
    if shop.capacity_count and overfills(site, table, batch, offer.operation):
        return
    holds_any = site.used_count > 0 and set_needs(
        site, table, offer.machine, number, offer.operation
    )
    if (
        holds_any
        and not push
        and first_shortage(site, table, offer.machine, start, start + length)[0] < math.inf
    ):
        return
    power = contents.power + rules.power_per_job * contents.count - rules.idle_power
    added = length * (power + max(0.0, option.power - contents.power) + rules.power_per_job)
    offer.power = (added - batch.length * power) / length if length else 0.0
    offer.cost = table.status[0].prices.measures.busy_time * -batch.length
    # Of two batches with room, the fuller one should be filled.
    offer.cost -= _FULLNESS * offer.worth * contents.load / rules.capacity
    offer.batch, offer.joins, offer.pushes_from, offer.share = number, True, batch.start, 1.0
    load = contents.load + shop.operations[offer.operation].size
    offer.cost += _lack(site, table, offer, load) - _lack(site, table, offer, contents.load)
    offer.vacant_until = later.start - later.setup if later.first_member else math.inf
    offer.length, offer.leaves_by = length, offer.vacant_until + push
    _add_label(site, table, offer, start, latest)


@inlined
def aim_at_new_batch(site: Site, table: Agenda, offer: Offer) -> None:
    option, rules = site.shop.options[offer.option], site.shop.machines[offer.machine]
    filled = (
        1.0
        if rules.max_members == 1
        else site.shop.operations[offer.operation].size / rules.capacity
    )
    offer.length = option.time
    offer.power = option.power + rules.power_per_job - rules.idle_power
    offer.share = filled + (1 - filled) * table.status[0].style.thrift


@kernel
def offer_machine(site: Site, table: Agenda, offer: Offer, ready: float, may_join: bool) -> None:
    """Offer the gaps and batches of one machine, in order of time."""
    status, machine = table.status[0], offer.machine
    slot, passed = slot_after(site, table, machine, ready - status.style.push), 0
    last_slot = len(table.sequence)
    if site.limits[offer.operation].next_mate:
        first_slot, last_slot = slots_in_turn(site, table, offer.operation, machine)
        slot = min(max(slot, first_slot), last_slot)
    has_choice = (
        site.shop.machines[machine].max_members > 1 or site.shop.calendars[machine].has_setups
    )
    has_choice |= status.waits or offer.is_pulled or status.style.wander > 0
    offer.found, offer.dearest, offer.width = 0, math.inf, status.style.width if has_choice else 1
    while offer.found < offer.width and passed < _MOST_PASSED:
        aim_at_new_batch(site, table, offer)
        found, offer.is_faulty = offer.found, False
        _offer_gap(site, table, offer, slot, ready)
        offer.found = found if offer.is_faulty else offer.found
        batch = table.batches[table.sequence[slot]]
        if not batch.first_member or batch.start > offer.start_by or slot == last_slot:
            return
        if _is_hopeless(site, table, offer, batch.start):
            return
        if may_join:
            offer_join(site, table, offer, table.sequence[slot], ready, status.style.push)
        if offer.found and not passed and not offer.is_pulled:
            offer.dearest = (
                _outlook(site, table, offer, max(ready, batch.end) + offer.length) + 2 * offer.worth
            )
        passed += offer.found > 0
        slot += 1
