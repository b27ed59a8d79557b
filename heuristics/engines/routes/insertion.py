"""Finds operations their places from estimates, so that a job's later steps can follow a move."""

import math

from batchshop.heuristics.engines.routes.editing import (
    added_setup,
    batch_of,
    close_batch,
    is_overfull,
    open_batch,
    option_on,
    price_of_work,
    ready_time,
    transfer,
)
from batchshop.heuristics.engines.routes.state import Batch, Graph
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance, uniform

MOST_EDITS = 200  # a move stops growing here
ALWAYS = 1.0  # an eagerness at which even steps that nothing affects move
_PLACES_PER_MACHINE = 8
_MOST_KIN = 48
_SLACK_PRICE = 0.5  # of delaying a batch on no critical path, against delaying the operation
_WORK_WEIGHT = 2.5
_REFILLS = 0.5


@inlined
def first_after(graph: Graph, option: int, key: float) -> int:
    """Return the first batch on the option's machine whose key is above this one."""
    choice, batches = graph.options[option], graph.batches
    batch = choice.hint
    if batches[batch].machine != choice.machine:
        batch = graph.machines[choice.machine].head
    while batches[batch].key > key:
        batch = batches[batch].before
    while batches[batch].key <= key:
        batch = batches[batch].after
    choice.hint = batch
    return batch


@inlined
def has_room(graph: Graph, batch: Batch, operation: int) -> bool:
    row, machine = graph.operations[operation], graph.machines[batch.machine]
    fits = batch.load + row.size <= machine.capacity
    return machine.is_batching & (batch.family == row.family) & fits


@kernel
def open_ahead_of(
    graph: Graph, operation: int, option: int, after: int, ready: float, low: float
) -> int:
    """Open a batch with estimated times, and a key above `low`. Return 0 if there is none."""
    choice, following = graph.options[option], graph.batches[after]
    before = graph.batches[following.before]
    start = max(ready, before.end + graph.setups[before.setup_row + choice.setup_column])
    low = max(low, before.key)
    key = (
        start
        if low < start < following.key
        else low + min((following.key - low) * 0.9, choice.time)
    )
    if not low < key < following.key:
        return 0
    batch = open_batch(graph, operation, option, after, key)
    row = graph.batches[batch]
    row.ready, row.start, row.end = ready, start, start + choice.time
    row.flow = following.flow + graph.operations[operation].weight
    return batch


@inlined
def relocate(graph: Graph, operation: int, batch: int, option: int) -> None:
    source = graph.operations[operation].batch
    transfer(graph, operation, batch, option)
    if not graph.batches[source].count:
        close_batch(graph, source)


@kernel
def insert_best(graph: Graph, operation: int, ready: float, weight: float) -> float:
    """Move an operation to where its own end, the delay of others and machine time cost least.

    Return its estimated end, or infinity if it has no place.
    """
    row, batches, setups = graph.operations[operation], graph.batches, graph.setups
    low, work_price = batch_of(graph, row.previous).key, _WORK_WEIGHT * price_of_work(graph)
    if batches[row.batch].count == 1:
        close_batch(graph, row.batch)
    least, best_end, best_option, best_batch, joins = math.inf, math.inf, 0, 0, False
    for option in range(row.first_option, row.last_option):
        choice = graph.options[option]
        current = first_after(graph, option, max(low, ready))
        if batches[batches[current].before].key > low:
            current = batches[current].before
        free = batches[batches[current].before].end
        for _ in range(_PLACES_PER_MACHINE):
            batch = batches[current]
            before = batches[batch.before]
            end = max(ready, free + setups[before.setup_row + choice.setup_column]) + choice.time
            if weight * end >= least:
                break
            start = max(batch.ready, free + setups[before.setup_row + batch.setup_column])
            delay = max(0.0, end + setups[choice.setup_row + batch.setup_column] - start)
            price = batch.flow + _SLACK_PRICE * weight * (batch.count > 0)
            setup = added_setup(graph, before, choice.setup_row, choice.setup_column, batch)
            cost = weight * end + price * delay + work_price * (choice.time + setup)
            if cost < least:
                least, best_end = cost, end
                best_option, best_batch, joins = option, current, False
            if not batch.count:
                break
            free = start + batch.end - batch.start
            if (
                not is_overfull(graph, batch)
                if current == row.batch
                else has_room(graph, batch, operation)
            ):
                end = max(free, max(ready, start) + choice.time)
                if weight * end + price * (end - free) < least:
                    least, best_end = weight * end + price * (end - free), end
                    best_option, best_batch, joins = option, current, True
            current = batch.after
    if not joins:
        best_batch = open_ahead_of(graph, operation, best_option, best_batch, ready, low)
    if not best_batch:
        return math.inf
    if best_batch != row.batch:
        relocate(graph, operation, best_batch, best_option)
    return best_end


@kernel
def carry(graph: Graph, operation: int, end: float, eagerness: float, urgency: float) -> bool:
    """Let a job's later steps follow one that will now end at this time. Return whether they can.

    A step that is overtaken must move. One that is only delayed, or could start earlier, may.
    """
    row, stream = graph.operations[operation], graph.chain[0].stream
    while row.following and end < math.inf and graph.counts[0].edits < MOST_EDITS:
        following, wait = batch_of(graph, row.following), graph.operations[row.following].min_wait
        if following.key > graph.batches[row.batch].key:
            is_affected = end + wait > following.start or end < row.end or eagerness == ALWAYS
            if not (is_affected and chance(stream, eagerness)):
                break
        end = insert_best(graph, row.following, end + wait, row.weight * urgency)
        row = graph.operations[row.following]
    return end < math.inf


@inlined
def _best_latecomer(graph: Graph, stream: RandomStream, batch: Batch) -> int:
    """Return an operation that is ready for the batch but starts later, or 0."""
    first = graph.first_kin[batch.family]
    count, choice, most = graph.first_kin[batch.family + 1] - first, 0, 0.0
    first += below(stream, max(1, count - _MOST_KIN + 1))
    for index in range(first, first + min(count, _MOST_KIN)):
        operation = graph.kin[index]
        row = graph.operations[operation]
        if row.end > batch.end and ready_time(graph, operation) <= batch.start:
            gain = (row.flow + row.weight) * uniform(stream)
            own = graph.batches[row.batch]
            gain /= own.count
            if gain > most and own.key > batch.key and has_room(graph, batch, operation):
                choice, most = operation, gain
    return choice


@kernel
def fill(graph: Graph, batch: int, eagerness: float) -> bool:
    """Fill a batch's spare room from later batches, and then perhaps the room that this leaves."""
    stream, source = graph.chain[0].stream, 0
    while graph.counts[0].edits < MOST_EDITS:
        row, operation = graph.batches[batch], 0
        if row.machine >= 0 and has_room(graph, row, row.first_member):
            operation = _best_latecomer(graph, stream, row)
        option = option_on(graph, operation, row.machine)
        if option >= 0:
            source = graph.operations[operation].batch
            relocate(graph, operation, batch, option)
            if not carry(graph, operation, row.end, eagerness, 1.0):
                return False
        elif source and chance(stream, _REFILLS):
            batch, source = source, 0
        else:
            break
    return True
