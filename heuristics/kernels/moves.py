"""The moves. Each drafts transfers on the desk, or nothing where it sees that it cannot work."""

import math

from batchshop.heuristics.kernels.aim import Tactics
from batchshop.heuristics.kernels.compiling import inlined, kernel
from batchshop.heuristics.kernels.drafting import Desk, open_batch, send, touch
from batchshop.heuristics.kernels.hours import window_at
from batchshop.heuristics.kernels.picking import (
    batch_beside,
    nearest_kin,
    pick_key,
    pick_machine,
    pick_member,
    pick_operation,
)
from batchshop.heuristics.kernels.plan import Batch, Plan, admits, batch_of
from batchshop.heuristics.kernels.randomness import Dice, below, chance, uniform
from batchshop.heuristics.kernels.shop import Shop

(
    JOIN,  # These need a batch machine.
    SWAP_FOR_TWO,
    MERGE,
    REGROUP,
    SWAP,  # These work on any.
    EJECT,
    SWAP_BATCHES,
    SWAP_JOBS,
    SEPARATE,  # These open a batch.
    MOVE_BATCH,
    SPLIT,
    SWITCH_STOP,  # These move no operation.
    SWITCH_LATENESS,
    SWITCH_WINDOW,
    SHIFT_DEADLINE,
) = range(15)

_TRIES_FOR_ROOM = 6


@inlined
def _room(shop: Shop, batch: Batch) -> float:
    return shop.machines[batch.machine].capacity - batch.contents.load


@inlined
def _send_all(plan: Plan, desk: Desk, source: int, target: int) -> None:
    member = plan.batches[source].first_member
    while member:
        send(plan, desk, member, target)
        member = plan.seats[member].next_member


@inlined
def _join(shop: Shop, plan: Plan, desk: Desk, operation: int, target: int) -> None:
    if admits(shop, plan.batches[target].contents, plan.batches[target].machine, operation):
        send(plan, desk, operation, target)


@inlined
def _swap(shop: Shop, plan: Plan, desk: Desk, operation: int, first: int, second: int) -> None:
    """Swap an operation for two members of another batch, which may be one and the same."""
    gain = shop.operations[first].size + shop.operations[second].size * (first != second)
    gain -= shop.operations[operation].size
    if -_room(shop, batch_of(plan, first)) <= gain <= _room(shop, batch_of(plan, operation)):
        send(plan, desk, operation, plan.seats[first].batch)
        send(plan, desk, first, plan.seats[operation].batch)
        send(plan, desk, second, plan.seats[operation].batch)


@kernel
def _eject(
    shop: Shop, plan: Plan, tactics: Tactics, desk: Desk, dice: Dice, operation: int, other: int
) -> None:
    """Take another operation's seat, and find that one a third batch with room, or a new one."""
    growth = shop.operations[operation].size - shop.operations[other].size
    if growth > _room(shop, batch_of(plan, other)):
        return
    send(plan, desk, operation, plan.seats[other].batch)
    machine = pick_machine(shop, dice, other)
    key = pick_key(shop, plan, tactics, dice, other, machine)
    refuge = batch_beside(shop, plan, dice, machine, key)
    for _ in range(_TRIES_FOR_ROOM):
        if not refuge:
            break
        row = plan.batches[refuge]
        if refuge != plan.seats[other].batch and admits(shop, row.contents, machine, other):
            send(plan, desk, other, refuge)
            return
        refuge = plan.sequence[row.slot + 1]
    send(plan, desk, other, open_batch(plan, desk, machine, key, plan.seats[other].batch))


@kernel
def _regroup(shop: Shop, plan: Plan, desk: Desk, operation: int, other: int) -> None:
    """Two batches trade the members on the wrong side of the operation's time."""
    source, target = plan.seats[operation].batch, plan.seats[other].batch
    threshold = shop.options[plan.seats[operation].option].time
    for batch, destination, sign in ((source, target, 1.0), (target, source, -1.0)):
        member = plan.batches[batch].first_member
        while member:
            if sign * (shop.options[plan.seats[member].option].time - threshold + 1e-12) > 0:
                send(plan, desk, member, destination)
            member = plan.seats[member].next_member


@kernel
def _swap_jobs(shop: Shop, plan: Plan, desk: Desk, dice: Dice, operation: int, other: int) -> None:
    """Two jobs trade places at this step and at all earlier ones, all later ones, or both."""
    desk.move[0].whole_jobs = True
    reach = below(dice, 4)
    for is_forwards in (False, True):
        first, second = operation, other
        while first and second and reach != 2 + is_forwards:
            send(plan, desk, first, plan.seats[second].batch)
            send(plan, desk, second, plan.seats[first].batch)
            a, b = shop.operations[first], shop.operations[second]
            first, second = (a.following, b.following) if is_forwards else (a.previous, b.previous)


@inlined
def _split(plan: Plan, desk: Desk, dice: Dice, operation: int, target: int) -> None:
    member = batch_of(plan, operation).first_member
    while member:
        if member == operation or chance(dice, 0.5):
            send(plan, desk, member, target)
        member = plan.seats[member].next_member


@kernel
def _repeat_at_every_step(shop: Shop, plan: Plan, desk: Desk, dice: Dice) -> bool:
    """Where batches are kept, a job that changes companions does so along its whole route."""
    move = desk.move[0]
    move.whole_jobs = True
    count, route = move.transfer_count, shop.operations[desk.transfers[0].operation]
    for index in range(count):
        transfer = desk.transfers[index]
        for operation in (transfer.operation, plan.batches[transfer.target].first_member):
            row = shop.operations[operation]
            if operation and (row.step != route.step or row.steps != route.steps):
                return False
    for offset in range(-route.step, route.steps - route.step):
        opened = 0  # no move opens more than one batch
        for index in range(count if offset else 0):
            transfer = desk.transfers[index]
            operation, target = transfer.operation + offset, plan.batches[transfer.target]
            if target.first_member:
                send(plan, desk, operation, plan.seats[target.first_member + offset].batch)
                continue
            if not opened:
                near, machine = plan.seats[operation].batch, pick_machine(shop, dice, operation)
                key = plan.batches[near].key + target.key - plan.batches[transfer.source].key
                opened = open_batch(plan, desk, machine, key, near)
            send(plan, desk, operation, opened)
    return True


@inlined
def _change_timing(
    shop: Shop, plan: Plan, tactics: Tactics, desk: Desk, dice: Dice, kind: int, operation: int
) -> None:
    move, batch = desk.move[0], plan.seats[operation].batch
    if kind == SHIFT_DEADLINE:
        shift = tactics.typical_time * (2 * uniform(dice) - 1) * 2.0 ** (below(dice, 7) - 3)
        move.deadline = max(0.0, plan.status[0].measures.makespan + round(shift))
    elif kind == SWITCH_LATENESS:
        move.lateness_switch = operation
        touch(plan, desk, batch)
    elif kind == SWITCH_WINDOW:
        hours = shop.hours[plan.batches[batch].machine]
        aim = shop.operations[operation].due if chance(dice, 0.5) else plan.batches[batch].end
        near = window_at(shop, hours, aim) - hours.first_window + below(dice, 3) - 1
        move.window_switch, move.window = operation, 0 if chance(dice, 0.3) else near
        touch(plan, desk, batch)
    elif shop.machines[plan.batches[batch].machine].after < math.inf:
        move.stop_switch = batch
        touch(plan, desk, batch)


@inlined
def draft_move(shop: Shop, plan: Plan, tactics: Tactics, desk: Desk, dice: Dice, kind: int) -> bool:
    """Draft a random move of one kind, and return whether there is any."""
    operation = pick_operation(shop, plan, tactics, dice)
    if kind >= SWITCH_STOP:
        _change_timing(shop, plan, tactics, desk, dice, kind, operation)
        return True
    source, machine = plan.seats[operation].batch, pick_machine(shop, dice, operation)
    key = pick_key(shop, plan, tactics, dice, operation, machine)
    if shop.machines[machine].seats == 1 and kind <= REGROUP:
        kind = SEPARATE
    if kind >= SEPARATE:
        target = open_batch(plan, desk, machine, key, source)
        if kind == MOVE_BATCH:
            _send_all(plan, desk, source, target)
        elif kind == SPLIT:
            _split(plan, desk, dice, operation, target)
        else:
            send(plan, desk, operation, target)
    else:
        target = batch_beside(shop, plan, dice, machine, key)
        if shop.family_count > 1 and kind <= EJECT and chance(dice, tactics.kinship):
            target = nearest_kin(shop, plan, dice, target, operation)
        if not target or target == source:
            return False
        other = pick_member(plan, dice, plan.batches[target])
        if kind == JOIN:
            _join(shop, plan, desk, operation, target)
        elif kind == SWAP:
            _swap(shop, plan, desk, operation, other, other)
        elif kind == SWAP_FOR_TWO:
            _swap(shop, plan, desk, operation, other, pick_member(plan, dice, plan.batches[target]))
        elif kind == EJECT:
            _eject(shop, plan, tactics, desk, dice, operation, other)
        elif kind == SWAP_JOBS:
            _swap_jobs(shop, plan, desk, dice, operation, other)
        elif kind == REGROUP:
            _regroup(shop, plan, desk, operation, other)
        elif kind == SWAP_BATCHES:
            _send_all(plan, desk, source, target)
            _send_all(plan, desk, target, source)
        elif plan.batches[source].contents.load <= _room(shop, plan.batches[target]):
            _send_all(plan, desk, source, target)
    if not desk.move[0].transfer_count:
        return False
    if shop.keeps_batches:
        keeps_companions = kind in (MOVE_BATCH, SWAP_BATCHES)
        if not keeps_companions or chance(dice, 0.3):
            return _repeat_at_every_step(shop, plan, desk, dice)
    return True
