"""Ruin and recreate under annealing (Schrimpf et al. 2000), and loading and saving timetables."""

import math

from batchshop.heuristics.engines.timetabling.costs import evaluate, makespan_of, tally
from batchshop.heuristics.engines.timetabling.editing import (
    account,
    add_member,
    booking_of,
    enqueue,
    family_at,
    keep,
    open_batch,
    remove_member,
    undo,
)
from batchshop.heuristics.engines.timetabling.ledger import enter_holds
from batchshop.heuristics.engines.timetabling.moves.recreating import recreate
from batchshop.heuristics.engines.timetabling.moves.retiming import retime, shift_span
from batchshop.heuristics.engines.timetabling.moves.ruining import pick_seed, ruin
from batchshop.heuristics.engines.timetabling.settling import resources_suffice, settle
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, Placed
from batchshop.heuristics.rules.setups import changeover, forbids
from batchshop.heuristics.rules.shop import option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.heap import heap_push
from batchshop.heuristics.runtime.randomness import below, chance, tolerated_loss, uniform
from batchshop.heuristics.runtime.table import Table

LOAD, INSERT, IMPROVE, COMPACT, SAVE = range(5)
_RETRIES, _FIRST_RETRIES = 3, 40
_FIRST_WIDTH, _FIRST_PUSH = 6, 4  # places per machine, and typical times
_MOST_SAVED_OFTEN = 2000  # operations; a larger plan is saved only at the end of a call
_COMPACTED_BATCHES = 60  # about so many around a ruin


@kernel
def _save(site: Site, table: Agenda, listing: Table[Placed]) -> None:
    index = 0
    for machine in range(len(table.counts)):
        first_slot = site.shop.machines[machine].first_slot
        for slot in range(first_slot, first_slot + table.counts[machine]):
            batch = table.batches[table.sequence[slot]]
            member = batch.first_member
            while member:
                item = listing[index]
                item.operation, item.machine, item.is_fixed = member, machine, batch.is_fixed
                item.opens_batch, item.start, item.end = (
                    member == batch.first_member,
                    batch.start,
                    batch.end,
                )
                item.has_stop, item.wants_stop = batch.has_stop, batch.wants_stop
                item.stop_start, item.stop_end = batch.stop_start, batch.stop_end
                index += 1
                member = table.members[member].next_member
    listing[index].operation = 0


@kernel
def _save_if_best(site: Site, table: Agenda) -> None:
    for index in range(len(table.levels)):
        level = table.levels[index]
        gain = max(level.best, level.aspiration) - max(level.value, level.aspiration)
        if gain < -level.noise:
            return
        if gain > level.noise:
            for other in range(len(table.levels)):
                table.levels[other].best = table.levels[other].value
            _save(site, table, table.best)
            return


@kernel
def _complete(site: Site, table: Agenda) -> bool:
    """Settle a change and value it. Return whether it is valid."""
    if not (settle(site, table) and resources_suffice(site, table)):
        return False
    for index in range(table.status[0].saved_bookings):
        tally(site, table, table.batches[table.saved_bookings[index].batch], 1.0)
    evaluate(site, table)
    return True


@kernel
def _load(site: Site, table: Agenda, listing: Table[Placed]) -> bool:
    """Fill an empty timetable. Open batches are put off where they break a rule of timing."""
    shop, batch, index = site.shop, 0, 0
    while listing[index].operation:
        item = listing[index]
        machine, position = item.machine, table.counts[item.machine] - (not item.opens_batch)
        slot = shop.machines[machine].first_slot + position
        batch = open_batch(site, table, machine, slot, item.start) if item.opens_batch else batch
        add_member(site, table, batch, item.operation, option_on(shop, item.operation, machine))
        row = table.batches[batch]
        row.end, row.is_fixed, row.has_stop, row.wants_stop = (
            item.end,
            item.is_fixed,
            item.has_stop,
            item.wants_stop,
        )
        row.stop_start, row.stop_end = item.stop_start, item.stop_end
        row.is_lifted = not item.is_fixed  # Of two that overdraw a resource, the later one waits.
        row.length = row.contents.time * math.exp(row.contents.rate * shop.log_position[position])
        family = family_at(site, table, machine, slot)
        row.setup, row.setup_cost = changeover(shop, machine, family, row.contents.family)
        if site.has_bans and position >= shop.calendars[machine].frozen:
            row.is_forbidden = forbids(shop, machine, family, row.contents.family)
        enter_holds(site, table, row)
        index += 1
    for machine in range(len(table.counts)):
        first_open = shop.machines[machine].first_slot + shop.calendars[machine].frozen
        account(site, table, machine, first_open)
        for slot in range(first_open, shop.machines[machine].first_slot + table.counts[machine]):
            enqueue(table, table.sequence[slot])
    is_valid = settle(site, table) and resources_suffice(site, table)
    for index in range(table.status[0].saved_bookings):
        tally(site, table, table.batches[table.saved_bookings[index].batch], 1.0)
    evaluate(site, table)
    keep(table)
    return is_valid


@kernel
def _insert(site: Site, table: Agenda, operation: int) -> None:
    """Place what a job lacks: in the gaps, with its other steps, by pushing, or behind all work."""
    status, style, limits = table.status[0], table.status[0].style, site.limits[operation]
    style.wander = style.noise = 0.0
    style.hope = 0.5
    style.width, style.beam, lacking = _FIRST_WIDTH, math.inf, 0
    for step in range(limits.first, limits.last + 1):
        lacking += not table.members[step].batch
    for attempt in range(4 if lacking else 0):
        style.push = _FIRST_PUSH * status.typical_time if attempt == 2 else 0.0
        style.anchor = makespan_of(site, table) if attempt == 3 else 0.0
        for step in range(limits.first, limits.last + 1 if attempt else 0):
            if table.members[step].batch and not booking_of(table, step).is_fixed:
                remove_member(site, table, step)
        heap_push(table.waiting, 0, 0.0, float(operation))
        status.waiting = 1
        is_placed = settle(site, table) and recreate(site, table, False, _FIRST_RETRIES)
        if (
            is_placed
            and status.unplaced == status.kept_unplaced - lacking
            and _complete(site, table)
        ):
            keep(table)
            return
        undo(site, table)


@kernel
def _compact(site: Site, table: Agenda) -> None:
    """Start everything as early as it can, if that costs nothing."""
    shift_span(site, table, 0.0, math.inf, -math.inf)
    is_free = _complete(site, table)
    for index in range(len(table.levels)):
        is_free &= (
            table.levels[index].value <= table.levels[index].kept_value + table.levels[index].noise
        )
    if is_free:
        keep(table)
    else:
        undo(site, table)


@inlined
def _draw_style(site: Site, table: Agenda, seed: int) -> None:
    status, stream, style = table.status[0], table.status[0].stream, table.status[0].style
    style.push = (
        round(8 * status.typical_time * uniform(stream) ** 3) if chance(stream, 0.4) else 0.0
    )
    style.thrift = min(1.0, 1.5 * uniform(stream))
    style.noise = uniform(stream) ** 4 * (1 + 30 * status.variety * below(stream, 2))
    style.wander = 0.3 if chance(stream, status.variety) else 0.0
    style.beam = math.inf if chance(stream, 3 * status.variety) else 0.7
    style.width, style.anchor = 2 << below(stream, 4), 0.0
    if len(site.kin):
        style.hope = uniform(stream)
    if chance(stream, 0.3):
        before = 20 * status.typical_time * uniform(stream) ** 2
        style.anchor = round(table.batches[table.members[seed].batch].start - before) + 0.0


@kernel
def _propose(site: Site, table: Agenda) -> bool:
    status, stream, seed = table.status[0], table.status[0].stream, pick_seed(site, table)
    if table.members[seed].batch and chance(stream, status.retiming):
        retime(site, table, seed)
        return True
    _draw_style(site, table, seed)
    time = ruin(site, table, seed)
    if not (settle(site, table) and recreate(site, table, chance(stream, 0.25), _RETRIES)):
        return False
    if chance(stream, status.compaction):
        reach = _COMPACTED_BATCHES * status.typical_time / len(table.counts) / uniform(stream)
        end = math.inf if status.prices.measures.makespan and chance(stream, 0.5) else time + reach
        shift_span(site, table, time - reach / 2, end, -math.inf)
    return True


@inlined
def _accepts(table: Agenda) -> bool:
    status = table.status[0]
    rise, is_uphill = status.end_weight * (status.total_end - status.kept_total_end), False
    for index in range(len(table.levels)):
        level = table.levels[index]
        change = max(level.value, level.aspiration) - max(level.kept_value, level.aspiration)
        if index < status.active and abs(change) > level.noise:
            return change < 0
        is_uphill |= index == status.active and change > level.noise
        rise += level.weight * change
    is_accepted = rise <= tolerated_loss(status.stream, status.temperature)
    status.uphill += is_uphill
    status.uphill_accepted += is_uphill and is_accepted
    return is_accepted


@entry
def run_timetabling(
    site: Site, table: Agenda, order: int, listing: Table[Placed], count: int
) -> bool:
    """One entry for every order, so that the kernels are compiled once.

    INSERT places the jobs of so many listed operations, and IMPROVE runs so many iterations.
    """
    if order == LOAD and not _load(site, table, listing):
        return False
    if order == COMPACT:
        _compact(site, table)
    if order == SAVE:
        _save(site, table, listing)
    for index in range(count if order == INSERT else 0):
        _insert(site, table, listing[index].operation)
    if order != INSERT and order != IMPROVE:
        _save_if_best(site, table)
    for _ in range(count if order == IMPROVE and len(site.movable) else 0):
        if _propose(site, table) and _complete(site, table):
            if len(site.limits) <= _MOST_SAVED_OFTEN:
                _save_if_best(site, table)
            if _accepts(table):
                keep(table)
                continue
        undo(site, table)
    if order == IMPROVE:
        _save_if_best(site, table)
    return True
