"""Applies a drafted move to the plan, and then keeps or undoes it."""

import math

from batchshop.heuristics.kernels.accounting import account_for_machine, power_drawn
from batchshop.heuristics.kernels.compiling import inlined
from batchshop.heuristics.kernels.drafting import Desk, Draft, slot_for_key
from batchshop.heuristics.kernels.plan import (
    Contents,
    Plan,
    enter_sequence,
    leave_sequence,
    seat,
    unseat,
)
from batchshop.heuristics.kernels.shop import Shop


@inlined
def _save_lane(plan: Plan, desk: Desk, machine: int) -> None:
    move = desk.move[0]
    for index in range(move.lane_count):
        if desk.saved_lanes[index].machine == machine:
            return
    desk.saved_lanes[move.lane_count].machine = machine
    desk.saved_lanes[move.lane_count].lane = plan.lanes[machine]
    move.lane_count += 1


@inlined
def _exchange(a: Contents, b: Contents) -> None:
    a.count, b.count = b.count, a.count
    a.family, b.family = b.family, a.family
    a.load, b.load = b.load, a.load
    a.time, b.time = b.time, a.time
    a.power, b.power = b.power, a.power
    a.rate, b.rate = b.rate, a.rate
    a.release, b.release = b.release, a.release


@inlined
def _flip(plan: Plan, desk: Desk, forwards: bool) -> None:
    """Make, or take back, every change but those to the sequences."""
    move, status = desk.move[0], plan.status[0]
    for index in range(move.transfer_count):
        transfer = desk.transfers[index]
        option, transfer.option = transfer.option, plan.seats[transfer.operation].option
        unseat(plan, transfer.operation)
        seat(plan, transfer.operation, transfer.target if forwards else transfer.source, option)
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[desk.drafts[index].batch]
        _exchange(batch.contents, desk.drafts[index].contents)
        batch.length = batch.contents.time
    if move.stop_switch:
        plan.batches[move.stop_switch].wants_stop ^= True
    if move.lateness_switch:
        plan.seats[move.lateness_switch].may_be_late ^= True
    if move.window_switch:
        place = plan.seats[move.window_switch]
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
def _mark_changed_stretch(plan: Plan, desk: Desk) -> None:
    """Find the untouched batches just outside all the touched ones."""
    move = desk.move[0]
    lowest, highest, first, last = math.inf, -math.inf, 0, 0
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[desk.drafts[index].batch]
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
    machine, sums = shop.machines[batch.machine], plan.lanes[batch.machine].sums
    old, new = draft.contents, batch.contents
    sums.busy_time += new.time - old.time
    sums.energy += new.time * power_drawn(machine, new) - old.time * power_drawn(machine, old)


@inlined
def apply_move(shop: Shop, plan: Plan, desk: Desk) -> None:
    """Change the plan and its machines' accounts, but not yet its times."""
    move = desk.move[0]
    for index in range(1, move.draft_count + 1):
        _save_lane(plan, desk, plan.batches[desk.drafts[index].batch].machine)
        if desk.drafts[index].is_new:
            _open(shop, plan, desk.drafts[index])
    if move.deadline >= 0:
        for machine in range(len(shop.machines)):
            _save_lane(plan, desk, machine)
    if shop.coupled:
        _mark_changed_stretch(plan, desk)
    _flip(plan, desk, True)
    for index in range(1, move.draft_count + 1):
        draft = desk.drafts[index]
        _account_for_draft(shop, plan, draft)
        if not plan.batches[draft.batch].first_member:
            leave_sequence(shop, plan, draft.batch)
    if shop.wears:
        for index in range(move.lane_count):
            account_for_machine(shop, plan, desk.saved_lanes[index].machine)


@inlined
def undo_move(shop: Shop, plan: Plan, desk: Desk) -> None:
    move = desk.move[0]
    for index in range(move.draft_count, 0, -1):
        if not plan.batches[desk.drafts[index].batch].first_member:
            enter_sequence(shop, plan, desk.drafts[index].batch)
    _flip(plan, desk, False)
    for index in range(move.draft_count, 0, -1):
        if desk.drafts[index].is_new:
            leave_sequence(shop, plan, desk.drafts[index].batch)
    for index in range(move.lane_count):
        saved = desk.saved_lanes[index]
        if shop.wears:
            account_for_machine(shop, plan, saved.machine)
        plan.lanes[saved.machine] = saved.lane
    for index in range(move.end_count):
        plan.batches[desk.saved_ends[index].batch].end = desk.saved_ends[index].end


@inlined
def keep_move(plan: Plan, desk: Desk) -> None:
    move, status = desk.move[0], plan.status[0]
    status.spare_count -= move.opened_count
    for index in range(1, move.draft_count + 1):
        batch = desk.drafts[index].batch
        if not plan.batches[batch].first_member:
            plan.spare[status.spare_count] = batch
            status.spare_count += 1
    status.changes += 1
