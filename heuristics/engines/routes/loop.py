"""The route annealer's inner loop. It can stop after any move and go on as if it had not."""

import math

from batchshop.heuristics.driver.chain import count_acceptance
from batchshop.heuristics.engines.routes.editing import (
    batch_of,
    keep_edits,
    price_of_work,
    undo_edits,
)
from batchshop.heuristics.engines.routes.moves import make_move
from batchshop.heuristics.engines.routes.state import Graph
from batchshop.heuristics.engines.routes.timing import (
    settle_times,
    time_queued,
    touch,
    touch_edited,
    trace_critical_paths,
)
from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.randomness import below, tolerated_loss

_MOVES_PER_KIND = 8
_MOST_PULLS = 24
_WORK_WEIGHT = 0.6
_STALE_SHARE = 0.5
_OPERATIONS_SAVED_PER_MOVE = 100


@inlined
def _save_if_best(graph: Graph) -> None:
    chain, counts = graph.chain[0], graph.counts[0]
    if chain.cost < chain.best and chain.tried >= counts.next_save:
        chain.best = chain.cost
        counts.next_save = chain.tried + len(graph.operations) // _OPERATIONS_SAVED_PER_MOVE
        for operation in range(1, len(graph.operations)):
            placed, batch = graph.best[operation], batch_of(graph, operation)
            placed.key, placed.machine = batch.key, batch.machine
            placed.batch = graph.operations[operation].batch


@inlined
def _try_move(graph: Graph, kind: int) -> None:
    chain, counts = graph.chain[0], graph.counts[0]
    counts.work = 0.0
    if make_move(graph, chain.stream, kind) and counts.edits and touch_edited(graph):
        allowance = tolerated_loss(chain.stream, chain.temperature)
        allowance -= _WORK_WEIGHT * price_of_work(graph) * counts.work
        change = time_queued(graph, allowance, _MOST_PULLS)
        chain.evaluated += change < math.inf
        settle_times(graph, change <= allowance)
        if change <= allowance:
            keep_edits(graph)
            count_acceptance(chain, chain.cost + change)
    undo_edits(graph)


@entry
def anneal_routes(graph: Graph, moves: int) -> None:
    """Try so many moves. With none, time the whole plan."""
    chain, counts = graph.chain[0], graph.counts[0]
    if moves == 0:
        for batch in range(len(graph.batches)):
            touch(graph, batch)
        is_valid = time_queued(graph, math.inf, _MOST_PULLS * len(graph.operations)) < math.inf
        settle_times(graph, True)
        if not is_valid:
            chain.cost = math.inf
            return
        chain.cost, counts.next_save = trace_critical_paths(graph), 0.0
        _save_if_best(graph)
    for _ in range(moves if chain.cost < math.inf else 0):
        # Paths that are a little out of date still guide well, and never touch a cost.
        if counts.changes > _STALE_SHARE * len(graph.operations):
            chain.cost = trace_critical_paths(graph)
        if int(chain.tried) % _MOVES_PER_KIND == 0:
            counts.kind = graph.move_kinds[below(chain.stream, len(graph.move_kinds))]
        chain.tried += 1
        _try_move(graph, counts.kind)
        _save_if_best(graph)
