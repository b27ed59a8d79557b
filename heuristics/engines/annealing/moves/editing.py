"""Applies a drafted move to the plan, and then keeps or undoes it."""

import math

from batchshop.heuristics.engines.annealing.evaluation.accounting import (
    account_for_machine,
    power_drawn,
)
from batchshop.heuristics.engines.annealing.moves.drafting import Draft, PendingMove, slot_for_key
from batchshop.heuristics.engines.annealing.state import (
    Plan,
    assign,
    enter_sequence,
    leave_sequence,
    unassign,
)
from batchshop.heuristics.rules.contents import Contents
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined


@inlined
def _save_machine(plan: Plan, pending: PendingMove, machine: int) -> None:
    move = pending.move[0]
    for index in range(move.machine_count):
        if pending.saved_machines[index].machine == machine:
            return
    pending.saved_machines[move.machine_count].machine = machine
    pending.saved_machines[move.machine_count].state = plan.machines[machine]
    move.machine_count += 1


@inlined
def _exchange(a: Contents, b: Contents) -> None:
    a.count, b.count = b.count, a.count
    a.family, b.family = b.family, a.family
    a.load, b.load = b.load, a.load
    a.time, b.time = b.time, a.time
    a.time_limit, b.time_limit = b.time_limit, a.time_limit
    a.power, b.power = b.power, a.power
    a.rate, b.rate = b.rate, a.rate
    a.release, b.release = b.release, a.release


@inlined
def _flip(plan: Plan, pending: PendingMove, forwards: bool) -> None:
    """Make, or take back, every change but those to the sequences."""
    move, status = pending.move[0], plan.status[0]
    for index in range(move.transfer_count):
        transfer = pending.transfers[index]
        option, transfer.option = transfer.option, plan.assigned[transfer.operation].option
        unassign(plan, transfer.operation)
        assign(plan, transfer.operation, transfer.target if forwards else transfer.source, option)
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[pending.drafts[index].batch]
        _exchange(batch.contents, pending.drafts[index].contents)
        batch.length = batch.contents.time
    if move.stop_switch:
        plan.batches[move.stop_switch].wants_stop ^= True
    if move.lateness_switch:
        plan.assigned[move.lateness_switch].may_be_late ^= True
    if move.window_switch:
        place = plan.assigned[move.window_switch]
        move.window, place.window = place.window, move.window
    if move.deadline >= 0:
        move.deadline, status.deadline = status.deadline, move.deadline


@inlined
def _last_with_key_up_to(plan: Plan, key: float, near: int) -> int:
    batch = near
    while batch and plan.batches[batch].key > key:
        batch = plan.batches[batch].before
    while plan.batches[batch].after and plan.batches[plan.batches[batch].after].key <= key:
        batch = plan.batches[batch].after
    return batch


@inlined
def _open(shop: Shop, plan: Plan, draft: Draft) -> None:
    batch = plan.batches[draft.batch]
    batch.slot = slot_for_key(shop, plan, batch.machine, batch.key)
    if shop.coupled:
        batch.before = _last_with_key_up_to(plan, batch.key, draft.near)
        batch.after = plan.batches[batch.before].after
    enter_sequence(shop, plan, draft.batch)


@inlined
def _mark_changed_stretch(plan: Plan, pending: PendingMove) -> None:
    """Find the untouched batches just outside all the touched ones."""
    move = pending.move[0]
    lowest, highest, first, last = math.inf, -math.inf, 0, 0
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[pending.drafts[index].batch]
        if batch.key < lowest:
            lowest, first = batch.key, batch.before
        if batch.key > highest:
            highest, last = batch.key, batch.after
    while first and plan.batches[first].key >= lowest:
        first = plan.batches[first].before
    while last and plan.batches[last].key <= highest:
        last = plan.batches[last].after
    move.first_changed, move.last_changed = first, last


@inlined
def _account_for_draft(shop: Shop, plan: Plan, draft: Draft) -> None:
    batch = plan.batches[draft.batch]
    machine, sums = shop.machines[batch.machine], plan.machines[batch.machine].sums
    old, new = draft.contents, batch.contents
    sums.busy_time += new.time - old.time
    sums.energy += new.time * power_drawn(machine, new) - old.time * power_drawn(machine, old)


@inlined
def apply_move(shop: Shop, plan: Plan, pending: PendingMove) -> None:
    """Change the plan and its machines' accounts, but not yet its times."""
    move = pending.move[0]
    for index in range(1, move.draft_count + 1):
        _save_machine(plan, pending, plan.batches[pending.drafts[index].batch].machine)
        if pending.drafts[index].is_new:
            _open(shop, plan, pending.drafts[index])
    if move.deadline >= 0:
        for machine in range(len(shop.machines)):
            _save_machine(plan, pending, machine)
    if shop.coupled:
        _mark_changed_stretch(plan, pending)
    _flip(plan, pending, True)
    for index in range(1, move.draft_count + 1):
        draft = pending.drafts[index]
        _account_for_draft(shop, plan, draft)
        if not plan.batches[draft.batch].first_member:
            leave_sequence(shop, plan, draft.batch)
    if shop.wears:
        for index in range(move.machine_count):
            account_for_machine(shop, plan, pending.saved_machines[index].machine)


@inlined
def undo_move(shop: Shop, plan: Plan, pending: PendingMove) -> None:
    move = pending.move[0]
    for index in range(move.draft_count, 0, -1):
        if not plan.batches[pending.drafts[index].batch].first_member:
            enter_sequence(shop, plan, pending.drafts[index].batch)
    _flip(plan, pending, False)
    for index in range(move.draft_count, 0, -1):
        if pending.drafts[index].is_new:
            leave_sequence(shop, plan, pending.drafts[index].batch)
    for index in range(move.machine_count):
        saved = pending.saved_machines[index]
        if shop.wears:
            account_for_machine(shop, plan, saved.machine)
        plan.machines[saved.machine] = saved.state
    for index in range(move.end_count):
        plan.batches[pending.saved_ends[index].batch].end = pending.saved_ends[index].end


@inlined
def keep_move(plan: Plan, pending: PendingMove) -> None:
    move, status = pending.move[0], plan.status[0]
    status.spare_count -= move.opened_count
    for index in range(1, move.draft_count + 1):
        batch = pending.drafts[index].batch
        if not plan.batches[batch].first_member:
            plan.spare[status.spare_count] = batch
            status.spare_count += 1
    status.changes += 1
