"""A move is drafted as transfers of operations between batches, before the plan is touched.

Most drafts break a rule or look hopeless, and are dropped at no cost. The rest are applied,
timed, and then kept or undone: see editing.py.
"""

from typing import NamedTuple

from batchshop.heuristics.engines.annealing.state import MachineState, Plan, batch_room, blank_batch
from batchshop.heuristics.rules.contents import Contents, admits, clear_contents, include
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table


class Transfer(Row):
    operation: int
    source: int
    target: int
    option: int  # exchanged with the place's when the move is applied


class Draft(Row):
    contents: Contents  # exchanged with the batch's when the move is applied
    batch: int
    near: int  # for a new batch: any other whose key is close
    is_new: bool


class SavedMachine(Row):
    state: MachineState
    machine: int


class SavedEnd(Row):
    batch: int
    end: float


class Move(Row):
    transfer_count: int
    draft_count: int  # drafts count from 1
    opened_count: int
    machine_count: int
    end_count: int
    stop_switch: int  # a batch whose wish for a stop is reversed
    lateness_switch: int  # an operation whose permission to be late is reversed
    window_switch: int  # an operation whose window is exchanged with the one below
    window: int
    deadline: float  # exchanged with the plan's; negative if the move leaves it
    first_changed: int  # the batch just before the first changed one, by key
    last_changed: int
    whole_jobs: bool  # several steps of a job move, so its old heads and tails say nothing


class PendingMove(NamedTuple):
    move: Table[Move]
    transfers: Table[Transfer]
    drafts: Table[Draft]
    saved_machines: Table[SavedMachine]
    saved_ends: Table[SavedEnd]


def new_pending_move(shop: Shop) -> PendingMove:
    return PendingMove(
        move=Table(Move, 1).fill(deadline=-1),
        transfers=Table(Transfer, len(shop.operations)),
        drafts=Table(Draft, batch_room(shop)),
        saved_machines=Table(SavedMachine, len(shop.machines)),
        saved_ends=Table(SavedEnd, batch_room(shop)),
    )


@inlined
def touch(plan: Plan, pending: PendingMove, batch: int) -> None:
    if not plan.batches[batch].draft:
        move = pending.move[0]
        move.draft_count += 1
        plan.batches[batch].draft = move.draft_count
        pending.drafts[move.draft_count].batch = batch
        pending.drafts[move.draft_count].is_new = False


@inlined
def open_batch(plan: Plan, pending: PendingMove, machine: int, key: float, near: int) -> int:
    """Draft a new batch. In an uncoupled shop the key is its position on the machine."""
    move = pending.move[0]
    move.opened_count += 1
    batch = plan.spare[plan.status[0].spare_count - move.opened_count]
    blank_batch(plan, batch, machine, key)
    touch(plan, pending, batch)
    pending.drafts[move.draft_count].is_new = True
    pending.drafts[move.draft_count].near = near
    return batch


@inlined
def send(plan: Plan, pending: PendingMove, operation: int, target: int) -> None:
    """Draft a transfer, unless the operation has one already."""
    place, move = plan.assigned[operation], pending.move[0]
    if place.bound_for == place.batch and target != place.batch:
        transfer = pending.transfers[move.transfer_count]
        move.transfer_count += 1
        transfer.operation, transfer.source, transfer.target = operation, place.batch, target
        place.bound_for = target


@inlined
def _keeps_job_order(shop: Shop, plan: Plan, operation: int) -> bool:
    row, key = shop.operations[operation], plan.batches[plan.assigned[operation].bound_for].key
    if key <= plan.batches[plan.assigned[row.previous].bound_for].key:
        return False
    return not row.following or key < plan.batches[plan.assigned[row.following].bound_for].key


@kernel
def _spares_the_past(shop: Shop, plan: Plan, pending: PendingMove) -> bool:
    for index in range(1, pending.move[0].draft_count + 1):
        batch = plan.batches[pending.drafts[index].batch]
        is_new = pending.drafts[index].is_new
        slot = slot_for_key(shop, plan, batch.machine, batch.key) if is_new else batch.slot
        if slot - shop.machines[batch.machine].first_slot < shop.calendars[batch.machine].frozen:
            return False
    return True


@inlined
def complete_drafts(shop: Shop, plan: Plan, pending: PendingMove) -> bool:
    """Work out each touched batch's new contents. Return whether they break no rule."""
    move = pending.move[0]
    for index in range(move.transfer_count):
        transfer = pending.transfers[index]
        machine = plan.batches[transfer.target].machine
        transfer.option = option_on(shop, transfer.operation, machine)
        if transfer.option < 0:
            return False
        if shop.coupled and not _keeps_job_order(shop, plan, transfer.operation):
            return False
        touch(plan, pending, transfer.source)
        touch(plan, pending, transfer.target)
    for index in range(1, move.draft_count + 1):
        draft = pending.drafts[index]
        clear_contents(draft.contents)
        member = plan.batches[draft.batch].first_member
        while member:
            if plan.assigned[member].bound_for == draft.batch:
                include(shop, draft.contents, member, plan.assigned[member].option)
            member = plan.assigned[member].next_member
    for index in range(move.transfer_count):
        transfer = pending.transfers[index]
        target = plan.batches[transfer.target]
        contents = pending.drafts[target.draft].contents
        if not admits(shop, contents, target.machine, transfer.operation):
            return False
        include(shop, contents, transfer.operation, transfer.option)
        if contents.time > contents.time_limit:
            return False
    if shop.is_frozen and not _spares_the_past(shop, plan, pending):
        return False
    return move.draft_count > 0 or move.deadline >= 0


@inlined
def clear_pending(plan: Plan, pending: PendingMove) -> None:
    move = pending.move[0]
    for index in range(move.transfer_count):
        place = plan.assigned[pending.transfers[index].operation]
        place.bound_for = place.batch
    for index in range(1, move.draft_count + 1):
        plan.batches[pending.drafts[index].batch].draft = 0
    move.transfer_count = move.draft_count = move.opened_count = 0
    move.machine_count = move.end_count = move.stop_switch = move.lateness_switch = 0
    move.deadline, move.whole_jobs, move.window_switch = -1.0, False, 0


@inlined
def slot_for_key(shop: Shop, plan: Plan, machine: int, key: float) -> int:
    """Return the slot that a new batch with this key takes."""
    low, count = shop.machines[machine].first_slot, plan.machines[machine].count
    if not shop.coupled:
        return low + min(int(key), count)
    while count > 0:
        half = count >> 1
        is_past = plan.batches[plan.sequence[low + half]].key <= key
        low += (half + 1) * is_past
        count = count - half - 1 if is_past else half
    return low
