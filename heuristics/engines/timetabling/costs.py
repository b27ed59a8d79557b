"""What batches, jobs and violations cost, and the running totals of each level."""

from batchshop.core.numbers import TOLERANCE
from batchshop.heuristics.engines.timetabling.site import Limits, Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch, Prices
from batchshop.heuristics.rules.costs import job_cost
from batchshop.heuristics.rules.tariff import price_of_work, price_until
from batchshop.heuristics.runtime.compiling import inlined, kernel

UNPLACED = 1000.0  # the violation of an operation without a place, or a stop without a follower
WORST_VIOLATION = 5.0  # of one limit, times its firmness
_FAR_BEYOND = 20  # typical times; a limit that is passed by more weighs hardly more


@inlined
def violation(limits: Limits, excess: float, typical_time: float) -> float:
    if excess <= 0:
        return 0.0
    share = excess / (excess + _FAR_BEYOND * typical_time)
    return limits.firmness * (1 + (WORST_VIOLATION - 1) * share)


@inlined
def shortfall(site: Site, machine: int, load: float) -> float:
    """Return the violation of a least load."""
    least = site.shop.machines[machine].min_load
    return 2 - load / least if load < least else 0.0


@inlined
def is_faulty(site: Site, batch: BookedBatch) -> bool:
    is_short = batch.contents.load < site.shop.machines[batch.machine].min_load
    return batch.is_forbidden or (is_short and batch.first_member > 0 and not batch.is_fixed)


@inlined
def is_changed(limits: Limits, machine: int, start: float) -> bool:
    has_moved = limits.planned_machine != machine or abs(start - limits.planned_start) > TOLERANCE
    return limits.planned_machine != -1 and has_moved


@inlined
def work_cost(
    site: Site, prices: Prices, machine: int, power: float, start: float, end: float, length: float
) -> float:
    """`power` is what the work draws above idling, which is charged for the whole machine."""
    cost = length * (prices.measures.busy_time + prices.measures.energy * power)
    if prices.energy_cost and power:
        price = price_of_work(
            site.shop.windows, site.tariff, site.shop.calendars[machine], start, end
        )
        cost += prices.energy_cost * power * price
    return cost


@inlined
def _batch_cost(site: Site, table: Agenda, prices: Prices, batch: BookedBatch) -> float:
    machine, contents = site.shop.machines[batch.machine], batch.contents
    power = contents.power + machine.power_per_job * contents.count - machine.idle_power
    cost = work_cost(site, prices, batch.machine, power, batch.start, batch.end, batch.length)
    cost += prices.measures.setup_cost * batch.setup_cost
    if batch.has_stop:
        price = price_until(site.tariff, batch.stop_end) - price_until(
            site.tariff, batch.stop_start
        )
        price = prices.energy_cost * price + prices.measures.energy * (
            batch.stop_end - batch.stop_start
        )
        cost += (machine.stop_power - machine.idle_power) * price
    member = batch.first_member
    while member:
        cost += job_cost(prices.measures, site.shop.operations[member], batch.end)
        if prices.changes:
            cost += prices.changes * is_changed(site.limits[member], batch.machine, batch.start)
        member = table.members[member].next_member
    return cost


@kernel
def tally(site: Site, table: Agenda, batch: BookedBatch, sign: float) -> None:
    """Add a batch to the totals, or take it out."""
    status, member = table.status[0], batch.first_member
    if not member:
        return
    for index in range(1, len(table.levels)):
        table.levels[index].total += sign * _batch_cost(
            site, table, table.levels[index].prices, batch
        )
    if is_faulty(site, batch):
        lack = 0.0 if batch.is_fixed else shortfall(site, batch.machine, batch.contents.load)
        table.levels[0].total += sign * (lack + batch.is_forbidden)
    while member:
        limits = site.limits[member]
        passed = violation(limits, batch.start - limits.start_by, status.typical_time)
        passed += violation(limits, batch.end - limits.end_by, status.typical_time)
        table.levels[0].total += sign * passed
        status.total_end += sign * batch.end
        member = table.members[member].next_member


@inlined
def last_end(site: Site, table: Agenda, machine: int) -> float:
    count = table.counts[machine]
    if count <= site.shop.calendars[machine].frozen:
        return site.shop.calendars[machine].past_end
    return table.batches[table.sequence[site.shop.machines[machine].first_slot + count - 1]].end


@kernel
def makespan_of(site: Site, table: Agenda) -> float:
    makespan = 0.0
    for machine in range(len(table.counts)):
        makespan = max(makespan, last_end(site, table, machine))
    return makespan


@kernel
def _order_tardiness(site: Site, table: Agenda) -> float:
    total = worst = 0.0
    for index in range(len(site.lots)):
        lot, row = site.lots[index], site.shop.operations[site.lots[index].last]
        worst = max(
            worst, row.weight * (table.batches[table.members[lot.last].batch].end - row.due)
        )
        total, worst = (total + worst, 0.0) if lot.ends_order else (total, worst)
    return total


@kernel
def evaluate(site: Site, table: Agenda) -> None:
    """Set each level's value, from its total and from when the machines end."""
    shop, makespan = site.shop, makespan_of(site, table)
    idling = idling_cost = 0.0
    unplaced = table.status[0].unplaced
    for machine in range(len(shop.machines)):
        hours, power = shop.calendars[machine], shop.machines[machine].idle_power
        unplaced += hours.needs_follower and table.counts[machine] == hours.frozen
        if power:
            switched_off = makespan if shop.idles_to_makespan else last_end(site, table, machine)
            calendar, has_resumed = (
                site.shop.calendars[machine],
                table.counts[machine] > hours.frozen,
            )
            doubled, by_stop = calendar.doubled, calendar.doubled_by_stop
            idling += power * (switched_off + doubled.time + has_resumed * by_stop.time)
            idling_cost += power * price_until(site.tariff, switched_off)
            idling_cost += power * (doubled.price + has_resumed * by_stop.price)
    table.levels[0].value = table.levels[0].total + UNPLACED * unplaced
    for index in range(1, len(table.levels)):
        level = table.levels[index]
        measures = level.prices.measures
        level.value = level.total + measures.makespan * makespan + measures.energy * idling
        level.value += level.prices.energy_cost * idling_cost
        level.value -= measures.flow_time * shop.weighted_releases
        if level.prices.order_tardiness:
            level.value += level.prices.order_tardiness * _order_tardiness(site, table)
