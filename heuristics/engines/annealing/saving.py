"""Saves a plan as a listing, and loads one."""

from batchshop.heuristics.driver.listings import Listed
from batchshop.heuristics.engines.annealing.state import Plan, append_batch, assign, clear_plan
from batchshop.heuristics.rules.contents import include
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Table


@inlined
def _list_batch(shop: Shop, plan: Plan, listing: Table[Listed], index: int, batch: int) -> int:
    row = plan.batches[batch]
    member = row.first_member
    while member:
        item = listing[index]
        item.operation, item.machine = member, row.machine
        item.opens_batch = member == row.first_member
        item.wants_stop, item.has_stop = row.wants_stop, row.has_stop
        item.may_be_late, item.window = (
            plan.assigned[member].may_be_late,
            plan.assigned[member].window,
        )
        is_held = shop.waits and (row.held_end > row.end or shop.is_timetabled)
        item.held_end = row.held_end if is_held else row.end * (len(shop.limited_waits) > 0)
        index += 1
        member = plan.assigned[member].next_member
    return index


@kernel
def save_plan(shop: Shop, plan: Plan, listing: Table[Listed], index: int) -> None:
    """Write the plan into the listing from `index` on."""
    if shop.coupled:
        batch = plan.batches[0].after
        while batch:
            index = _list_batch(shop, plan, listing, index, batch)
            batch = plan.batches[batch].after
        return
    for machine in range(len(shop.machines)):
        first_slot = shop.machines[machine].first_slot
        for slot in range(first_slot, first_slot + plan.machines[machine].count):
            index = _list_batch(shop, plan, listing, index, plan.sequence[slot])


@entry
def load_plan(shop: Shop, plan: Plan, listing: Table[Listed]) -> None:
    clear_plan(shop, plan)
    batch = 0
    for index in range(len(listing)):
        item = listing[index]
        if item.opens_batch:
            batch = append_batch(shop, plan, item.machine)
            plan.batches[batch].wants_stop = item.wants_stop
        option = option_on(shop, item.operation, item.machine)
        assign(plan, item.operation, batch, option)
        include(shop, plan.batches[batch].contents, item.operation, option)
        place = plan.assigned[item.operation]
        place.may_be_late, place.window = item.may_be_late, item.window


@entry
def copy_plan(shop: Shop, plan: Plan, listing: Table[Listed]) -> None:
    save_plan(shop, plan, listing, 0)
