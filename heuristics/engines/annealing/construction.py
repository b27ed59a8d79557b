"""Builds a first plan by dispatching operations as they become ready."""

import math

from batchshop.heuristics.engines.annealing.config import Settings
from batchshop.heuristics.engines.annealing.evaluation.accounting import power_drawn
from batchshop.heuristics.engines.annealing.evaluation.hours import family_before
from batchshop.heuristics.engines.annealing.state import (
    Plan,
    append_batch,
    assign,
    batch_of,
    clear_plan,
    last_batch,
)
from batchshop.heuristics.rules.calendar import earliest_start, overrun_by, work_end
from batchshop.heuristics.rules.contents import admits, include, room_in, size_in, tolerates
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.heap import HeapItem, heap_pop, heap_push
from batchshop.heuristics.runtime.table import Table

_BATCHES_LOOKED_BACK = 48


@inlined
def _ready(shop: Shop, plan: Plan, operation: int) -> float:
    row = shop.operations[operation]
    return max(row.release, batch_of(plan, row.previous).end + row.min_wait)


@inlined
def _has_room(shop: Shop, plan: Plan, operation: int, batch: int) -> bool:
    row = plan.batches[batch]
    option = option_on(shop, operation, row.machine)
    if option < 0 or not admits(shop, row.contents, row.machine, operation):
        return False
    for capacity in range(shop.capacity_count):
        load, member = size_in(shop, capacity, operation), row.first_member
        while member:
            load += size_in(shop, capacity, member)
            member = plan.assigned[member].next_member
        if load > room_in(shop, capacity, row.machine):
            return False
    return tolerates(shop, row.contents, operation, shop.options[option].time)


@kernel
def _timed(
    shop: Shop, plan: Plan, machine: int, slot: int, family: int, ready: float, length: float
) -> tuple[float, float]:
    """Return the end of a batch in this slot, and the cost of its setup."""
    free, hours = plan.batches[plan.sequence[slot - 1]].end, shop.calendars[machine]
    if not shop.is_timetabled:
        return max(free, ready) + length, 0.0
    setup, cost = changeover(shop, machine, family_before(shop, plan, machine, slot), family)
    start = earliest_start(shop.windows, hours, free, ready, setup, length)
    return work_end(shop.windows, hours, start, length), cost


@kernel
def _may_join(shop: Shop, plan: Plan, operation: int, batch: int) -> bool:
    row, own = plan.batches[batch], shop.operations[operation]
    if not _has_room(shop, plan, operation, batch):
        return False
    if not shop.keeps_batches:
        return not own.previous or batch_of(plan, own.previous).key < row.key
    host = shop.operations[row.first_member]
    if host.step != 0 or host.steps != own.steps:
        return False
    for step in range(1, own.steps):
        if not _has_room(
            shop, plan, operation + step, plan.assigned[row.first_member + step].batch
        ):
            return False
    return True


@kernel
def _best_place(
    shop: Shop, plan: Plan, settings: Settings, operation: int, thrift: float
) -> tuple[int, int]:
    """Return the cheapest option, and a batch to join there or 0 to open one."""
    row, ready = shop.operations[operation], _ready(shop, plan, operation)
    prices, urgency = settings.prices, settings.urgency
    best, best_option, best_batch = math.inf, 0, 0
    for option in range(row.first_option, row.first_option + row.option_count):
        choice = shop.options[option]
        machine, batch = shop.machines[choice.machine], last_batch(shop, plan, choice.machine)
        free, time_price = plan.batches[batch].end, thrift * urgency + prices.busy_time
        work_price = time_price + prices.energy * (choice.power + machine.power_per_job)
        # A new batch is charged for half its empty room, as others will fill some of it.
        share = 1.0 if machine.max_members == 1 else 0.5 + 0.5 * row.size / machine.capacity
        slot = machine.first_slot + plan.machines[choice.machine].count
        end, setup_cost = _timed(shop, plan, choice.machine, slot, row.family, ready, choice.time)
        cost = urgency * end + work_price * choice.time * share + prices.setup_cost * setup_cost
        overrun = overrun_by(shop.windows, shop.calendars[choice.machine], end, choice.time)
        cost += settings.overrun_price * max(0.0, overrun)
        if cost < best:
            best, best_option, best_batch = cost, option, 0
        if machine.max_members == 1 or (shop.keeps_batches and row.step):
            continue
        for _ in range(min(_BATCHES_LOOKED_BACK, plan.machines[choice.machine].count)):
            host = plan.batches[batch]
            growth = max(0.0, choice.time - host.contents.time)
            delay = max(0.0, ready - (host.end - host.length)) + growth
            cost = urgency * ((free if delay else host.end) + delay * (1 + thrift))
            cost += growth * (time_price + prices.energy * power_drawn(machine, host.contents))
            if cost < best and _may_join(shop, plan, operation, batch):
                best, best_option, best_batch = cost, option, batch
            batch = plan.sequence[host.slot - 1]
    return best_option, best_batch


@kernel
def _place(shop: Shop, plan: Plan, operation: int, option: int, batch: int) -> None:
    machine = shop.options[option].machine
    batch = batch or append_batch(shop, plan, machine)
    row = plan.batches[batch]
    assign(plan, operation, batch, option)
    include(shop, row.contents, operation, option)
    plan.assigned[operation].may_be_late, plan.assigned[operation].window = False, 0
    # These times only steer the later choices, so stops and other machines' delays are left out.
    start = max(row.end - row.length, _ready(shop, plan, operation))
    position = row.slot - shop.machines[machine].first_slot
    row.length = row.contents.time * math.exp(row.contents.rate * shop.log_position[position])
    row.end = _timed(shop, plan, machine, row.slot, row.contents.family, start, row.length)[0]
    while plan.sequence[row.slot + 1]:
        following = plan.batches[plan.sequence[row.slot + 1]]
        following.end = max(following.end, row.end + following.length)
        row = following


@entry
def construct(
    shop: Shop,
    plan: Plan,
    settings_table: Table[Settings],
    heap: Table[HeapItem],
    first_operations: Table[int],
    thrift: float,
) -> None:
    """Start jobs in the order given. `thrift` weighs added work against finishing early."""
    settings, waiting = settings_table[0], 0
    clear_plan(shop, plan)
    for index in range(len(first_operations)):
        operation = first_operations[index]
        option, batch = _best_place(shop, plan, settings, operation, thrift)
        host = plan.batches[batch].first_member
        _place(shop, plan, operation, option, batch)
        while shop.keeps_batches and shop.operations[operation].following:
            operation += 1
            if host:
                host += 1
                batch = plan.assigned[host].batch
                option = option_on(shop, operation, plan.batches[batch].machine)
            else:
                option, batch = _best_place(shop, plan, settings, operation, thrift)
            _place(shop, plan, operation, option, batch)
        # Later steps that are ready before this job's latest one starts go ahead of the next job.
        placed = batch_of(plan, operation)
        now = math.inf if index == len(first_operations) - 1 else placed.end - placed.length
        while True:
            if shop.operations[operation].following:
                heap_push(heap, waiting, batch_of(plan, operation).end, operation + 1)
                waiting += 1
            if not waiting or heap[0].priority > now:
                break
            operation = int(heap[0].value)
            heap_pop(heap, waiting)
            waiting -= 1
            option, batch = _best_place(shop, plan, settings, operation, thrift)
            _place(shop, plan, operation, option, batch)
