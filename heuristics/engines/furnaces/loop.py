"""Tries moves: times the batches, bounds the cost by the jobs' prices, and only then assigns."""

import numpy as np

from batchshop.heuristics.driver.chain import count_acceptance
from batchshop.heuristics.engines.furnaces.assignment import (
    assign_members,
    best_profit,
    keep_members,
)
from batchshop.heuristics.engines.furnaces.moves import close_empty, make_move, recipe_of, withdraw
from batchshop.heuristics.engines.furnaces.state import Batch, Furnaces, Memo
from batchshop.heuristics.rules.calendar import fit, overrun_by, work_end
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, tolerated_loss
from batchshop.heuristics.runtime.table import Table

_KEEPS_MEMBERS = 0.35  # the share of moves after which batches wait for their present members
_ANY_COST = 1e300  # but an infinite one


@inlined
def _mix(key: np.uint64, number: float) -> np.uint64:
    key = (key + np.uint64(number)) * np.uint64(0x9E3779B97F4A7C15)
    return key ^ (key >> np.uint64(29))


@inlined
def _memo(memos: Table[Memo], key: np.uint64) -> Memo:
    return memos[int(key & np.uint64(len(memos) - 1))]


@inlined
def _reschedule(furnaces: Furnaces, batch: Batch, start: float, end: float) -> None:
    """Set a batch's times. The profit that it loses by them is a lower bound on their cost."""
    key = _mix(_mix(np.uint64(1), batch.family), batch.room)
    key = _mix(_mix(key, start * furnaces.ticks), end * furnaces.ticks)
    if key != batch.key:
        family = furnaces.families[batch.family]
        withdraw(family, batch)
        batch.key, batch.start, batch.end = key, start, end
        memo = _memo(furnaces.profits, key)
        if memo.key != key + family.version:
            memo.key = key + family.version
            memo.value, memo.price = best_profit(furnaces, batch)
        batch.profit, batch.price = memo.value, memo.price
        family.trial_key += key
        family.change -= batch.profit


@inlined
def _time_machine(shop: Shop, furnaces: Furnaces, machine: int, keeps_members: bool) -> bool:
    """Return whether all batches fit the machine's hours."""
    row, hours = furnaces.machines[machine], shop.calendars[machine]
    end, time, family, window = 0.0, 0.0, int(hours.initial_family), int(hours.first_window)
    for place in range(row.first_place, row.first_place + row.count):
        batch = furnaces.trial[place]
        if keeps_members:
            batch.wait = batch.ready
        time, start = recipe_of(furnaces, batch.family, machine).time, max(end, batch.wait)
        if shop.is_timetabled:
            setup, family = changeover(shop, machine, family, batch.family)[0], batch.family
            window, start = fit(shop.windows, hours, window, end, batch.wait, setup, time)
        end = work_end(shop.windows, hours, start, time)
        _reschedule(furnaces, batch, start, end)
    return not row.count or overrun_by(shop.windows, hours, end, time) <= 0


@inlined
def _costs_at_most(furnaces: Furnaces, allowance: float) -> bool:
    """Replace the families' bounds by their costs, until they are known to exceed the allowance."""
    families, change = furnaces.families, 0.0
    for number in range(len(families)):
        family = families[number]
        if family.is_touched:
            if family.spare_room + family.added_room < 0:
                return False
            memo = _memo(furnaces.costs, family.trial_key)
            if memo.key == family.trial_key:
                family.change = max(family.change, memo.value - family.cost)
            change += family.change
    furnaces.chain[0].evaluated += change <= allowance
    for number in range(len(families)):
        family = families[number]
        if family.is_touched and change <= allowance:
            change -= family.change
            cost = assign_members(furnaces, number, family.cost + allowance - change)
            memo = _memo(furnaces.costs, family.trial_key)
            memo.key, memo.value = family.trial_key, cost
            if not family.is_assigned:
                return False
            change += cost - family.cost
    return change <= allowance


@kernel
def _keep(furnaces: Furnaces) -> None:
    chain, cost = furnaces.chain[0], 0.0
    for number in range(len(furnaces.families)):
        family = furnaces.families[number]
        if family.is_touched:
            keep_members(furnaces, family)
            family.key, family.version = family.trial_key, _mix(family.version, 1.0)
            family.spare_room += family.added_room
        cost += family.cost
    count_acceptance(chain, cost)
    for machine in range(len(furnaces.machines)):
        row, free = furnaces.machines[machine], 0.0
        row.kept_count, row.is_touched = row.count, False
        for place in range(row.first_place, row.first_place + row.count):
            batch = furnaces.trial[place]
            batch.wait, free = batch.wait if batch.wait > free else 0.0, batch.end
            furnaces.kept[place], furnaces.nodes[batch.node].place = batch, place
    if cost < chain.best:
        chain.best = cost
        for number in range(len(furnaces.jobs)):
            place = furnaces.nodes[furnaces.jobs[number].node].place
            furnaces.jobs[number].best_place = place


@inlined
def _restore(furnaces: Furnaces) -> None:
    for machine in range(len(furnaces.machines)):
        row = furnaces.machines[machine]
        if row.is_touched:
            row.count, row.is_touched = row.kept_count, False
            for place in range(row.first_place, row.first_place + row.count):
                furnaces.trial[place] = furnaces.kept[place]
    for number in range(len(furnaces.families)):
        family = furnaces.families[number]
        family.trial_key, family.change = family.key, 0.0
        family.added_room, family.is_touched = 0, False


@kernel
def _settle(shop: Shop, furnaces: Furnaces, allowance: float, keeps_members: bool) -> bool:
    """Keep the trial plan if it is valid and costs at most so much more."""
    for machine in range(len(furnaces.machines)):
        if furnaces.machines[machine].is_touched and not _time_machine(
            shop, furnaces, machine, keeps_members
        ):
            return False
    if not _costs_at_most(furnaces, allowance):
        return False
    _keep(furnaces)
    return True


@entry
def anneal_batches(shop: Shop, furnaces: Furnaces, moves: int) -> None:
    """Try so many moves. With none, adopt the trial plan."""
    chain, kinds = furnaces.chain[0], furnaces.move_kinds
    if moves == 0:
        _settle(shop, furnaces, _ANY_COST, True)
        _restore(furnaces)
    for _ in range(moves):
        chain.tried += 1
        if make_move(furnaces, chain.stream, kinds[below(chain.stream, len(kinds))]):
            allowance = tolerated_loss(chain.stream, chain.temperature)
            if _settle(shop, furnaces, allowance, chance(chain.stream, _KEEPS_MEMBERS)):
                _restore(furnaces)
                if close_empty(furnaces):
                    _settle(shop, furnaces, allowance, True)
        _restore(furnaces)
