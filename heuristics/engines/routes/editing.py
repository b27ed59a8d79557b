"""The few edits that moves are made of. Each is logged, so that it can be undone."""

from batchshop.heuristics.engines.routes.state import Batch, Graph
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def batch_of(graph: Graph, operation: int) -> Batch:
    return graph.batches[graph.operations[operation].batch]


@inlined
def ready_time(graph: Graph, operation: int) -> float:
    row = graph.operations[operation]
    return max(row.release, graph.operations[row.previous].end + row.min_wait)


@inlined
def option_on(graph: Graph, operation: int, machine: int) -> int:
    """Return the operation's option for a machine, or -1."""
    row, found = graph.operations[operation], -1
    for option in range(row.first_option, row.last_option):
        found = option if graph.options[option].machine == machine else found
    return found


@inlined
def is_overfull(graph: Graph, batch: Batch) -> bool:
    machine = graph.machines[batch.machine]
    return batch.load > machine.capacity if machine.is_batching else batch.count > 1


@inlined
def _log(graph: Graph, operation: int, batch: int) -> None:
    counts = graph.counts[0]
    edit = graph.edits[counts.edits]
    edit.operation, edit.batch = operation, batch
    edit.option, edit.machine = graph.operations[operation].option, graph.batches[batch].machine
    counts.edits += 1


@inlined
def _link(graph: Graph, batch: int, machine: int) -> None:
    row = graph.batches[batch]
    graph.batches[row.before].after = graph.batches[row.after].before = batch
    row.machine = machine


@inlined
def _unlink(graph: Graph, batch: int) -> None:
    row = graph.batches[batch]
    graph.batches[row.before].after, graph.batches[row.after].before = row.after, row.before
    row.machine = -1


@inlined
def _leave(graph: Graph, operation: int) -> None:
    operations, row = graph.operations, graph.operations[operation]
    batch = graph.batches[row.batch]
    if batch.first_member == operation:
        batch.first_member = row.next_member
    else:
        member = batch.first_member
        while operations[member].next_member != operation:
            member = operations[member].next_member
        operations[member].next_member = row.next_member
    batch.count -= 1
    batch.load -= row.size


@inlined
def enter(graph: Graph, operation: int, batch: int, option: int) -> None:
    row, target = graph.operations[operation], graph.batches[batch]
    row.batch, row.option, row.time = batch, option, graph.options[option].time
    row.next_member, target.first_member = target.first_member, operation
    target.count += 1
    target.load += row.size


@inlined
def added_setup(
    graph: Graph, before: Batch, setup_row: int, setup_column: int, after: Batch
) -> float:
    """Return how much longer the setups are with a batch of this class between these two."""
    both = (
        graph.setups[before.setup_row + setup_column] + graph.setups[setup_row + after.setup_column]
    )
    return both - graph.setups[before.setup_row + after.setup_column]


@inlined
def price_of_work(graph: Graph) -> float:
    """Machine time off the critical paths costs nothing, so heat would waste it without a price."""
    return graph.chain[0].temperature / graph.typical_time


@inlined
def _work_of(graph: Graph, batch: Batch) -> float:
    before, after = graph.batches[batch.before], graph.batches[batch.after]
    return batch.length + added_setup(graph, before, batch.setup_row, batch.setup_column, after)


@kernel
def open_batch(graph: Graph, operation: int, option: int, after: int, key: float) -> int:
    """Return a new batch that suits the operation, just ahead of `after`."""
    counts, choice = graph.counts[0], graph.options[option]
    counts.opened += 1
    batch = graph.spare[counts.spare - counts.opened]
    _log(graph, 0, batch)
    row = graph.batches[batch]
    row.key, row.load, row.flow, row.family = key, 0.0, 0.0, graph.operations[operation].family
    row.setup_row, row.setup_column = choice.setup_row, choice.setup_column
    row.before, row.after = graph.batches[after].before, after
    _link(graph, batch, choice.machine)
    row.length = choice.time
    counts.work += _work_of(graph, row)
    return batch


@kernel
def transfer(graph: Graph, operation: int, batch: int, option: int) -> None:
    _log(graph, operation, graph.operations[operation].batch)
    _leave(graph, operation)
    enter(graph, operation, batch, option)


@inlined
def close_batch(graph: Graph, batch: int) -> None:
    """Take a batch out of its list. Its members, if any, must follow."""
    if graph.batches[batch].machine >= 0:
        graph.counts[0].work -= _work_of(graph, graph.batches[batch])
        _log(graph, 0, batch)
        _unlink(graph, batch)


@inlined
def undo_edits(graph: Graph) -> None:
    counts = graph.counts[0]
    for index in range(counts.edits - 1, -1, -1):
        edit = graph.edits[index]
        if edit.operation:
            _leave(graph, edit.operation)
            enter(graph, edit.operation, edit.batch, edit.option)
        elif edit.machine >= 0:
            _link(graph, edit.batch, edit.machine)
        else:
            _unlink(graph, edit.batch)
    counts.edits = counts.opened = 0


@inlined
def keep_edits(graph: Graph) -> None:
    counts = graph.counts[0]
    counts.spare -= counts.opened
    for index in range(counts.edits):
        edit = graph.edits[index]
        if not edit.operation and edit.machine >= 0:
            graph.spare[counts.spare] = edit.batch
            counts.spare += 1
    counts.edits = counts.opened = 0
