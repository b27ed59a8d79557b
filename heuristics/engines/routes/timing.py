"""Times a move only as far as it changes anything, and gives up once it is sure to cost too much.

Each late job has a critical path. Past the last edit these are still paths, so the delays met so
far, each times the prices of the paths through it, can only grow into the move's cost.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.routes.editing import batch_of, is_overfull, ready_time
from batchshop.heuristics.engines.routes.state import Batch, Graph, Operation
from batchshop.heuristics.rules.calendar import earliest_start, overrun_by, work_end
from batchshop.heuristics.rules.costs import cost_at
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push


@inlined
def _enqueue(graph: Graph, batch: int) -> None:
    row, counts = graph.batches[batch], graph.counts[0]
    if row.count and not row.is_queued:
        row.is_queued = True
        heap_push(graph.queue, counts.queued, row.key, batch)
        counts.queued += 1


@kernel
def touch(graph: Graph, batch: int) -> None:
    row, counts = graph.batches[batch], graph.counts[0]
    if row.count and row.machine >= 0:
        _enqueue(graph, batch)
        row.is_touched, counts.last_key = True, max(counts.last_key, row.key)


@inlined
def touch_edited(graph: Graph) -> bool:
    """Queue the batches that the edits bear on. Return whether these break no rule."""
    for index in range(graph.counts[0].edits):
        edit = graph.edits[index]
        if edit.operation:
            row, batch = graph.operations[edit.operation], batch_of(graph, edit.operation)
            if (
                batch.key <= batch_of(graph, row.previous).key
                or (row.following and batch.key >= batch_of(graph, row.following).key)
                or is_overfull(graph, batch)
            ):
                return False
    for index in range(graph.counts[0].edits):
        edit = graph.edits[index]
        if edit.operation:
            touch(graph, graph.operations[edit.operation].batch)
            touch(graph, edit.batch)
        else:
            touch(graph, graph.batches[edit.batch].after)
    return True


@inlined
def _slope(operation: Operation) -> float:
    cost = operation.cost
    return cost.flow_price + (cost.late_price if operation.kept_end > cost.due else 0.0)


@inlined
def _least_change(graph: Graph, batch: Batch) -> float:
    """Return a timed batch's term in the lower bound."""
    change, member = 0.0, batch.first_member
    while member:
        row = graph.operations[member]
        parent, delay = graph.operations[row.parent], row.end - row.kept_end
        change += row.flow * (delay - parent.end + parent.kept_end)
        if not row.following:
            change += cost_at(row.cost, row.end) - cost_at(row.cost, row.kept_end)
            change -= _slope(row) * delay
        member = row.next_member
    return change


@inlined
def _set_up_at(graph: Graph, batch: Batch) -> float:
    before = graph.batches[batch.before]
    return before.end + graph.setups[before.setup_row + batch.setup_column]


@inlined
def _least_end(graph: Graph, batch: Batch) -> float:
    """Return the first end from which no member waits too long for its next step."""
    least, member = 0.0, batch.first_member
    while member:
        following = graph.operations[member].following
        least = max(least, batch_of(graph, following).start - graph.operations[following].max_wait)
        member = graph.operations[member].next_member
    return least


@inlined
def _wake_previous_steps(graph: Graph, batch: Batch, may_be_earlier: bool) -> None:
    """Queue those that must now end later, and those that may have been held back for this."""
    counts, member = graph.counts[0], batch.first_member
    while member:
        row = graph.operations[member]
        if row.max_wait < math.inf:
            earlier = batch_of(graph, row.previous)
            is_held = earlier.start > max(earlier.ready, _set_up_at(graph, earlier))
            is_too_early = earlier.end + row.max_wait + NOISE < batch.start
            if is_too_early or (is_held and may_be_earlier and counts.pulls > 0):
                counts.pulls -= not earlier.is_queued
                _enqueue(graph, graph.operations[row.previous].batch)
        member = row.next_member


@inlined
def _keep_limits(graph: Graph, batch: Batch, length: float, old_start: float) -> None:
    """Put a timed batch off, as far as its members' next steps and its machine's hours ask."""
    if graph.has_wait_limits:
        batch.start = max(batch.start, _least_end(graph, batch) - length)
        batch.end = batch.start + length
    if graph.has_windows:
        windows, calendar = graph.windows, graph.calendars[batch.machine]
        before = graph.batches[batch.before]
        setup = graph.setups[before.setup_row + batch.setup_column]
        batch.start = earliest_start(windows, calendar, before.end, batch.start, setup, length)
        batch.end = work_end(windows, calendar, batch.start, length)
        if overrun_by(windows, calendar, batch.end, length) > 0:
            graph.counts[0].pulls = -1
    if graph.has_wait_limits and (batch.is_touched or batch.start != old_start):
        _wake_previous_steps(graph, batch, batch.is_touched or batch.start < old_start)


@inlined
def _time_batch(graph: Graph, number: int, has_limits: bool) -> float:
    """Queue whatever the batch's end bears on. Return the change in its members' cost."""
    batch, counts = graph.batches[number], graph.counts[0]
    old_start, old_end = batch.start, batch.end
    if not (has_limits and batch.is_timed):
        saved, batch.is_timed = graph.timed[counts.timed], True
        saved.batch, saved.start, saved.end, saved.ready = number, old_start, old_end, batch.ready
        counts.timed += 1
    ready, length, change, member = 0.0, 0.0, 0.0, batch.first_member
    while member:
        ready = max(ready, ready_time(graph, member))
        length, member = (
            max(length, graph.operations[member].time),
            graph.operations[member].next_member,
        )
    batch.start = max(ready, _set_up_at(graph, batch))
    batch.ready, batch.end = ready, batch.start + length
    if has_limits:
        _keep_limits(graph, batch, length, old_start)
    if batch.is_touched or batch.end != old_end:
        _enqueue(graph, batch.after)
        member = batch.first_member
        while member:
            row = graph.operations[member]
            if not row.following:
                change += cost_at(row.cost, batch.end) - cost_at(row.cost, row.end)
            elif row.end != batch.end:
                _enqueue(graph, graph.operations[row.following].batch)
            row.end, member = batch.end, row.next_member
    batch.is_queued = batch.is_touched = False
    return change


@kernel
def time_queued(graph: Graph, allowance: float, pulls: int) -> float:
    """Return the change in cost; infinite if it was seen to exceed the allowance, or to fail.

    Waits that pull in a circle would go on for ever, so only so many may.
    """
    graph.counts[0].pulls = pulls
    # A copy of the loop for plain shops is free of the limits' code.
    if graph.has_windows | graph.has_wait_limits:
        return _time_in_order(graph, allowance, True)
    return _time_in_order(graph, allowance, False)


@inlined
def _time_in_order(graph: Graph, allowance: float, has_limits: bool) -> float:
    counts, change, bound, bounded = graph.counts[0], 0.0, 0.0, 0
    while counts.queued:
        number = int(graph.queue[0].value)
        heap_pop(graph.queue, counts.queued)
        counts.queued -= 1
        change += _time_batch(graph, number, has_limits)
        if has_limits and counts.pulls < 0:
            return math.inf
        if graph.batches[number].key >= counts.last_key:
            for index in range(bounded, counts.timed):
                bound += _least_change(graph, graph.batches[graph.timed[index].batch])
            bounded = counts.timed
            if bound > allowance and counts.queued:
                return math.inf
    return change


@inlined
def settle_times(graph: Graph, is_kept: bool) -> None:
    counts = graph.counts[0]
    for index in range(counts.queued):
        graph.batches[int(graph.queue[index].value)].is_queued = False
    for index in range(counts.timed):
        saved = graph.timed[index]
        batch = graph.batches[saved.batch]
        batch.is_timed = False
        if is_kept:
            batch.key = batch.start
        else:
            batch.start, batch.end, batch.ready = saved.start, saved.end, saved.ready
        member = batch.first_member
        while member:
            row = graph.operations[member]
            row.end = row.kept_end = row.end if is_kept else row.kept_end
            member = row.next_member
    counts.changes += counts.timed * is_kept
    counts.queued, counts.timed, counts.last_key = 0, 0, -math.inf


@inlined
def _find_parent(graph: Graph, batch: Batch) -> int:
    member = batch.first_member
    while member and ready_time(graph, member) < batch.start:
        member = graph.operations[member].next_member
    if not member:
        is_next = batch.start <= _set_up_at(graph, batch)  # Else it waits for the clock.
        return graph.batches[batch.before].first_member if is_next else 0
    return graph.operations[member].previous


@kernel
def trace_critical_paths(graph: Graph) -> float:
    """Pass each job's price of delay back along its critical path. Return the plan's cost."""
    operations, cost = graph.operations, 0.0
    for number in range(1, len(operations)):
        row, batch = operations[number], batch_of(graph, number)
        row.flow = _slope(row)
        cost += cost_at(row.cost, row.end)
        if batch.first_member == number:
            row.parent = _find_parent(graph, batch)
            batch_of(graph, row.parent).children += 1
    graph.batches[0].children = len(operations)
    for number in range(1, len(operations)):
        batch = batch_of(graph, number)
        while batch.children == 0:
            flow, member, parent = 0.0, batch.first_member, operations[batch.first_member].parent
            while member:
                row = operations[member]
                flow, row.parent, member = flow + row.flow, parent, row.next_member
            batch.flow, batch.children = flow, -1
            operations[parent].flow += flow
            batch = batch_of(graph, parent)
            batch.children -= 1
    for number in range(len(operations)):
        batch_of(graph, number).children = 0
    operations[0].flow, graph.counts[0].changes = 0.0, 0
    return cost
