"""The moves. Each drafts its transfers, or nothing where it sees that it cannot work."""

import math

from batchshop.heuristics.engines.annealing.config import Settings
from batchshop.heuristics.engines.annealing.moves.drafting import (
    PendingMove,
    open_batch,
    send,
    touch,
)
from batchshop.heuristics.engines.annealing.moves.picking import (
    batch_beside,
    nearest_kin,
    pick_key,
    pick_machine,
    pick_member,
    pick_operation,
)
from batchshop.heuristics.engines.annealing.state import Batch, Plan, batch_of
from batchshop.heuristics.rules.calendar import window_at
from batchshop.heuristics.rules.contents import admits
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance, uniform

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
def _send_all(plan: Plan, pending: PendingMove, source: int, target: int) -> None:
    member = plan.batches[source].first_member
    while member:
        send(plan, pending, member, target)
        member = plan.assigned[member].next_member


@inlined
def _join(shop: Shop, plan: Plan, pending: PendingMove, operation: int, target: int) -> None:
    if admits(shop, plan.batches[target].contents, plan.batches[target].machine, operation):
        send(plan, pending, operation, target)


@inlined
def _swap(
    shop: Shop, plan: Plan, pending: PendingMove, operation: int, first: int, second: int
) -> None:
    """Swap an operation for two members of another batch, which may be one and the same."""
    gain = shop.operations[first].size + shop.operations[second].size * (first != second)
    gain -= shop.operations[operation].size
    if -_room(shop, batch_of(plan, first)) <= gain <= _room(shop, batch_of(plan, operation)):
        send(plan, pending, operation, plan.assigned[first].batch)
        send(plan, pending, first, plan.assigned[operation].batch)
        send(plan, pending, second, plan.assigned[operation].batch)


@kernel
def _eject(
    shop: Shop,
    plan: Plan,
    settings: Settings,
    pending: PendingMove,
    stream: RandomStream,
    operation: int,
    other: int,
) -> None:
    """Take another operation's place, and find that one a third batch with room, or a new one."""
    growth = shop.operations[operation].size - shop.operations[other].size
    if growth > _room(shop, batch_of(plan, other)):
        return
    send(plan, pending, operation, plan.assigned[other].batch)
    machine = pick_machine(shop, stream, other)
    key = pick_key(shop, plan, settings, stream, other, machine)
    refuge = batch_beside(shop, plan, stream, machine, key)
    for _ in range(_TRIES_FOR_ROOM):
        if not refuge:
            break
        row = plan.batches[refuge]
        if refuge != plan.assigned[other].batch and admits(shop, row.contents, machine, other):
            send(plan, pending, other, refuge)
            return
        refuge = plan.sequence[row.slot + 1]
    send(plan, pending, other, open_batch(plan, pending, machine, key, plan.assigned[other].batch))


@kernel
def _regroup(shop: Shop, plan: Plan, pending: PendingMove, operation: int, other: int) -> None:
    """Two batches trade the members on the wrong side of the operation's time."""
    source, target = plan.assigned[operation].batch, plan.assigned[other].batch
    threshold = shop.options[plan.assigned[operation].option].time
    for batch, destination, sign in ((source, target, 1.0), (target, source, -1.0)):
        member = plan.batches[batch].first_member
        while member:
            if sign * (shop.options[plan.assigned[member].option].time - threshold + 1e-12) > 0:
                send(plan, pending, member, destination)
            member = plan.assigned[member].next_member


@kernel
def _swap_jobs(
    shop: Shop, plan: Plan, pending: PendingMove, stream: RandomStream, operation: int, other: int
) -> None:
    """Two jobs trade places at this step and at all earlier ones, all later ones, or both."""
    pending.move[0].whole_jobs = True
    reach = below(stream, 4)
    for is_forwards in (False, True):
        first, second = operation, other
        while first and second and reach != 2 + is_forwards:
            send(plan, pending, first, plan.assigned[second].batch)
            send(plan, pending, second, plan.assigned[first].batch)
            a, b = shop.operations[first], shop.operations[second]
            first, second = (a.following, b.following) if is_forwards else (a.previous, b.previous)


@inlined
def _split(
    plan: Plan, pending: PendingMove, stream: RandomStream, operation: int, target: int
) -> None:
    member = batch_of(plan, operation).first_member
    while member:
        if member == operation or chance(stream, 0.5):
            send(plan, pending, member, target)
        member = plan.assigned[member].next_member


@kernel
def _repeat_at_every_step(
    shop: Shop, plan: Plan, pending: PendingMove, stream: RandomStream
) -> bool:
    """Where batches are kept, a job that changes companions does so along its whole route."""
    move = pending.move[0]
    move.whole_jobs = True
    count, route = move.transfer_count, shop.operations[pending.transfers[0].operation]
    for index in range(count):
        transfer = pending.transfers[index]
        for operation in (transfer.operation, plan.batches[transfer.target].first_member):
            row = shop.operations[operation]
            if operation and (row.step != route.step or row.steps != route.steps):
                return False
    for offset in range(-route.step, route.steps - route.step):
        opened = 0  # no move opens more than one batch
        for index in range(count if offset else 0):
            transfer = pending.transfers[index]
            operation, target = transfer.operation + offset, plan.batches[transfer.target]
            if target.first_member:
                send(plan, pending, operation, plan.assigned[target.first_member + offset].batch)
                continue
            if not opened:
                near, machine = (
                    plan.assigned[operation].batch,
                    pick_machine(shop, stream, operation),
                )
                key = plan.batches[near].key + target.key - plan.batches[transfer.source].key
                opened = open_batch(plan, pending, machine, key, near)
            send(plan, pending, operation, opened)
    return True


@inlined
def _change_timing(
    shop: Shop,
    plan: Plan,
    settings: Settings,
    pending: PendingMove,
    stream: RandomStream,
    kind: int,
    operation: int,
) -> None:
    move, batch = pending.move[0], plan.assigned[operation].batch
    if kind == SHIFT_DEADLINE:
        shift = settings.typical_time * (2 * uniform(stream) - 1) * 2.0 ** (below(stream, 7) - 3)
        move.deadline = max(0.0, plan.status[0].measures.makespan + round(shift))
    elif kind == SWITCH_LATENESS:
        move.lateness_switch = operation
        touch(plan, pending, batch)
    elif kind == SWITCH_WINDOW:
        hours = shop.calendars[plan.batches[batch].machine]
        aim = shop.operations[operation].due if chance(stream, 0.5) else plan.batches[batch].end
        near = window_at(shop.windows, hours, aim) - hours.first_window + below(stream, 3) - 1
        move.window_switch, move.window = operation, 0 if chance(stream, 0.3) else near
        touch(plan, pending, batch)
    elif shop.machines[plan.batches[batch].machine].after < math.inf:
        move.stop_switch = batch
        touch(plan, pending, batch)


@inlined
def draft_move(
    shop: Shop,
    plan: Plan,
    settings: Settings,
    pending: PendingMove,
    stream: RandomStream,
    kind: int,
) -> bool:
    """Draft a random move of one kind, and return whether there is any."""
    operation = pick_operation(shop, plan, settings, stream)
    if kind >= SWITCH_STOP:
        _change_timing(shop, plan, settings, pending, stream, kind, operation)
        return True
    source, machine = plan.assigned[operation].batch, pick_machine(shop, stream, operation)
    key = pick_key(shop, plan, settings, stream, operation, machine)
    if shop.machines[machine].max_members == 1 and kind <= REGROUP:
        kind = SEPARATE
    if kind >= SEPARATE:
        target = open_batch(plan, pending, machine, key, source)
        if kind == MOVE_BATCH:
            _send_all(plan, pending, source, target)
        elif kind == SPLIT:
            _split(plan, pending, stream, operation, target)
        else:
            send(plan, pending, operation, target)
    else:
        target = batch_beside(shop, plan, stream, machine, key)
        if shop.family_count > 1 and kind <= EJECT and chance(stream, settings.kinship):
            target = nearest_kin(shop, plan, stream, target, operation)
        if not target or target == source:
            return False
        other = pick_member(plan, stream, plan.batches[target])
        if kind == JOIN:
            _join(shop, plan, pending, operation, target)
        elif kind == SWAP:
            _swap(shop, plan, pending, operation, other, other)
        elif kind == SWAP_FOR_TWO:
            _swap(
                shop,
                plan,
                pending,
                operation,
                other,
                pick_member(plan, stream, plan.batches[target]),
            )
        elif kind == EJECT:
            _eject(shop, plan, settings, pending, stream, operation, other)
        elif kind == SWAP_JOBS:
            _swap_jobs(shop, plan, pending, stream, operation, other)
        elif kind == REGROUP:
            _regroup(shop, plan, pending, operation, other)
        elif kind == SWAP_BATCHES:
            _send_all(plan, pending, source, target)
            _send_all(plan, pending, target, source)
        elif plan.batches[source].contents.load <= _room(shop, plan.batches[target]):
            _send_all(plan, pending, source, target)
    if not pending.move[0].transfer_count:
        return False
    if shop.keeps_batches:
        keeps_companions = kind in (MOVE_BATCH, SWAP_BATCHES)
        if not keeps_companions or chance(stream, 0.3):
            return _repeat_at_every_step(shop, plan, pending, stream)
    return True
