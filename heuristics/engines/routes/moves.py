"""The moves. Each edits the plan, and lets the later steps of the jobs that it moved follow."""

import math

from batchshop.heuristics.engines.routes.editing import (
    batch_of,
    close_batch,
    option_on,
    ready_time,
    transfer,
)
from batchshop.heuristics.engines.routes.insertion import (
    ALWAYS,
    MOST_EDITS,
    carry,
    fill,
    first_after,
    has_room,
    insert_best,
    open_ahead_of,
    relocate,
)
from batchshop.heuristics.engines.routes.state import Graph
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance, uniform

REINSERT, SEPARATE, MOVE_BATCH, SWAP_BATCHES, JOIN, SWAP, EJECT = range(7)

# Shares of the moves, found on generated fabs.
_SAME_MACHINE = 0.2
_FARTHER = 0.55
_FROM_EARLIER_STEP = 0.3
_WHOLE_ROUTE = 0.3
_CARRIES = 0.5
_EAGERNESS = 0.65
_TRADES_ROUTES = 0.6
_FILLS = 0.3

_URGENCY_SPREAD = 1.5  # of its logarithm
_TRIES_FOR_CRITICAL = 2
_TRIES_FOR_KIN = 10


@inlined
def _pick_operation(graph: Graph, stream: RandomStream) -> int:
    """Prefer one that waits for its machine on a critical path, or makes another wait there."""
    operation = 0
    for _ in range(_TRIES_FOR_CRITICAL):
        operation = 1 + below(stream, len(graph.operations) - 1)
        batch = batch_of(graph, operation)
        after = graph.batches[batch.after]
        if batch.flow > 0 and (
            batch.start > ready_time(graph, operation)
            or (after.flow > 0 and after.start > after.ready)
        ):
            break
    return operation


@inlined
def _pick_option(graph: Graph, stream: RandomStream, operation: int) -> int:
    row = graph.operations[operation]
    if chance(stream, _SAME_MACHINE):
        return row.option
    return row.first_option + below(stream, row.last_option - row.first_option)


@inlined
def _pick_batch(graph: Graph, stream: RandomStream, operation: int, option: int) -> int:
    """Return a batch on the option's machine, mostly near the operation's time, or its end."""
    batches, own = graph.batches, graph.operations[operation].batch
    low = batch_of(graph, graph.operations[operation].previous).key
    batch = first_after(graph, option, batches[own].key)
    reach = 1
    while chance(stream, _FARTHER):
        reach *= 2
    steps = below(stream, reach)
    if chance(stream, 0.5):
        for _ in range(steps + 1 + (batches[batch].before == own)):
            if batches[batches[batch].before].key <= low:
                break
            batch = batches[batch].before
    else:
        for _ in range(steps):
            if not batches[batch].count:
                break
            batch = batches[batch].after
    return batch


@inlined
def _nearest_kin(graph: Graph, stream: RandomStream, operation: int, batch: int) -> int:
    """Walk from a batch to another of the operation's family, or to 0."""
    row = graph.operations[operation]
    is_forwards = (
        graph.batches[batch].key > graph.batches[row.batch].key and graph.batches[batch].count > 0
    )
    for _ in range(_TRIES_FOR_KIN):
        other = graph.batches[batch]
        if other.family == row.family and batch != row.batch:
            return batch
        batch = other.after if is_forwards else other.before
    return 0


@inlined
def _pick_member(graph: Graph, stream: RandomStream, batch: int) -> int:
    member = graph.batches[batch].first_member
    for _ in range(below(stream, graph.batches[batch].count)):
        member = graph.operations[member].next_member
    return member


@kernel
def _move_batch(graph: Graph, source: int, machine: int, after: int) -> int:
    """Return a new batch ahead of `after`, with those members that can go there; 0 if none can."""
    target, member = 0, graph.batches[source].first_member
    while member:
        following, option = graph.operations[member].next_member, option_on(graph, member, machine)
        low = batch_of(graph, graph.operations[member].previous).key
        if option < 0:
            return 0
        if not target:
            target = open_ahead_of(graph, member, option, after, graph.batches[source].ready, low)
        if not target or (
            graph.batches[target].count and not has_room(graph, graph.batches[target], member)
        ):
            return 0
        transfer(graph, member, target, option)
        member = following
    return target


@kernel
def _carry_moved(graph: Graph, eagerness: float) -> bool:
    for index in range(graph.counts[0].edits):
        operation = graph.edits[index].operation
        if operation:
            batch = batch_of(graph, operation)
            end = max(batch.start, ready_time(graph, operation)) + graph.operations[operation].time
            if not carry(graph, operation, end, eagerness, 1.0):
                return False
    return True


@inlined
def _reinsert(graph: Graph, stream: RandomStream, operation: int) -> bool:
    """Find a stretch of a job new places, as if it were more urgent than it is, or less."""
    while graph.operations[operation].previous and chance(stream, _FROM_EARLIER_STEP):
        operation -= 1
    urgency = math.exp(_URGENCY_SPREAD * (2 * uniform(stream) - 1))
    weight = graph.operations[operation].weight * urgency
    end = insert_best(graph, operation, ready_time(graph, operation), weight)
    return carry(
        graph, operation, end, ALWAYS if chance(stream, _WHOLE_ROUTE) else _EAGERNESS, urgency
    )


@inlined
def _trade(graph: Graph, operation: int, other: int, along_routes: bool) -> None:
    """Two operations of one family trade places, and perhaps their jobs' like later steps too."""
    while operation and other and graph.counts[0].edits < MOST_EDITS:
        first, second = graph.operations[operation], graph.operations[other]
        source, target = first.batch, second.batch
        option = option_on(graph, operation, graph.batches[target].machine)
        other_option = option_on(graph, other, graph.batches[source].machine)
        if first.family != second.family or min(option, other_option) < 0:
            return
        if source != target:
            transfer(graph, operation, target, option)
            transfer(graph, other, source, other_option)
        operation, other = first.following * along_routes, second.following


@inlined
def make_move(graph: Graph, stream: RandomStream, kind: int) -> bool:
    """Edit the plan, and return whether the move could be completed."""
    operation = _pick_operation(graph, stream)
    if kind == REINSERT:
        return _reinsert(graph, stream, operation)
    row, option = graph.operations[operation], _pick_option(graph, stream, operation)
    source, machine = row.batch, graph.options[option].machine
    target, eagerness = (
        _pick_batch(graph, stream, operation, option),
        _EAGERNESS if chance(stream, _CARRIES) else 0.0,
    )
    own, is_batching = graph.batches[source], graph.machines[machine].is_batching
    if kind == JOIN and not is_batching:
        kind = SEPARATE
    if kind >= JOIN:
        target = _nearest_kin(graph, stream, operation, target)
    elif target == source:
        return False
    elif target == own.after and (kind == MOVE_BATCH or (kind == SEPARATE and own.count == 1)):
        target = graph.batches[target].after
    if not target or graph.batches[target].key <= batch_of(graph, row.previous).key:
        return False
    if kind == SEPARATE:
        low = batch_of(graph, row.previous).key
        if own.count == 1:
            close_batch(graph, source)
        target = open_ahead_of(graph, operation, option, target, ready_time(graph, operation), low)
        if not target:
            return False
        relocate(graph, operation, target, option)
    elif kind == MOVE_BATCH:
        close_batch(graph, source)
        target = _move_batch(graph, source, machine, target)
    elif kind == SWAP_BATCHES:
        if not graph.batches[target].count:
            return False
        first, second = (
            (source, target) if own.key < graph.batches[target].key else (target, source)
        )
        first_machine, second_machine = graph.batches[first].machine, graph.batches[second].machine
        close_batch(graph, second)
        close_batch(graph, first)
        source = _move_batch(graph, second, first_machine, graph.batches[first].after)
        target = source and _move_batch(graph, first, second_machine, graph.batches[second].after)
    elif kind == SWAP:
        _trade(
            graph, operation, _pick_member(graph, stream, target), chance(stream, _TRADES_ROUTES)
        )
    elif has_room(graph, graph.batches[target], operation):
        relocate(graph, operation, target, option)
    else:
        other = _pick_member(graph, stream, target)
        relocate(graph, operation, target, option)
        weight = graph.operations[other].weight
        if (
            insert_best(
                graph, other, max(ready_time(graph, other), graph.batches[target].end), weight
            )
            == math.inf
        ):
            return False
    if not target or not _carry_moved(graph, eagerness):
        return False
    if chance(stream, _FILLS):
        return fill(graph, target, eagerness) and fill(graph, source, eagerness)
    return True
