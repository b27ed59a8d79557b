"""Section IV.D.3(c): a critical operation opens a batch, and the batches behind it refill."""

import math

from batchshop.heuristics.papers.amoead.graph import (
    Graph,
    Node,
    is_on,
    job_head,
    job_tail,
    time_graph,
)
from batchshop.heuristics.papers.amoead.local_search import (
    LocalSearch,
    critical_operation,
    stage_count,
    trial_wins,
)
from batchshop.heuristics.papers.batch_lists import (
    assign,
    label_of,
    machine_of,
    time_on,
)
from batchshop.heuristics.papers.evaluator import Evaluator, is_halted
from batchshop.heuristics.papers.population import Genes, copy_genes
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel


@kernel
def _best_gap(shop: Shop, graph: Graph, operation: int) -> tuple[int, int, int]:
    """Return the machine, label and following batch of the new place with the shortest path."""
    row, own = shop.operations[operation], graph.node_of[operation]
    head, tail = job_head(shop, graph, operation), job_tail(shop, graph, operation)
    least, best = math.inf, (0, 0, 0)
    for option in range(row.first_option, row.first_option + row.option_count):
        machine, free, label = shop.options[option].machine, 0.0, 0
        number = graph.first_node[machine]
        while True:
            node, is_batch = graph.nodes[number], is_on(graph, number, machine)
            path = (
                max(head, free)
                + shop.options[option].time
                + max(tail, (node.length + node.tail) * is_batch)
            )
            # The gaps beside a batch of its own would change nothing.
            is_idle = (
                not graph.nodes[own].count
                and graph.nodes[own].machine == machine
                and 0 <= number - own <= 1
            )
            if path < least and not is_idle:
                least, best = path, (machine + 0, label, number * is_batch)
            if not is_batch:
                break
            free, label, number = node.head + node.length, node.label + 1, number + 1
    return best if least < math.inf else (-1, 0, 0)


@inlined
def _is_still_in(trial: Genes, operation: int, node: Node) -> bool:
    return machine_of(trial, operation) == node.machine and label_of(trial, operation) == node.label


@kernel
def _least_rv(shop: Shop, search: LocalSearch, source: int, head: float, length: float) -> int:
    """Theorem 3: the member that best joins a batch of this head and length; 0 if none is left."""
    graph, node, least, best = search.graph, search.graph.nodes[source], math.inf, 0
    for index in range(node.first, node.stop):
        operation = graph.members[index]
        if _is_still_in(search.trial, operation, node):
            delay = max(0.0, job_head(shop, graph, operation) - head)
            growth = max(0.0, time_on(shop, operation, node.machine) - length)
            value = delay + job_tail(shop, graph, operation) + growth
            least, best = (value, operation + 0) if value < least else (least, best)
    return best


@kernel
def _refill(shop: Shop, search: LocalSearch, opener: int, free: float, source: int) -> bool:
    """Fill each batch from those behind it, until the choice does not fit. Say if any moved.

    The first is the opener's, which the machine is `free` to start, and `source` comes next.
    """
    graph, trial, has_moved = search.graph, search.trial, False
    machine, label = machine_of(trial, opener) + 0, label_of(trial, opener) + 0
    head, length = max(free, job_head(shop, graph, opener)), time_on(shop, opener, machine)
    load = shop.operations[opener].size
    while is_on(graph, source, machine):
        node, best = graph.nodes[source], _least_rv(shop, search, source, head, length)
        if not best:
            source += 1
        elif load + shop.operations[best].size <= shop.machines[machine].capacity:
            assign(trial, best, machine, label)
            head = max(head, job_head(shop, graph, best))
            length = max(length, time_on(shop, best, machine))
            load, has_moved = load + shop.operations[best].size, True
        else:
            label, head, length, load, source = node.label + 0, head + length, 0.0, 0.0, source + 1
            for index in range(node.first, node.stop):
                operation = graph.members[index]
                if _is_still_in(trial, operation, node):
                    head = max(head, job_head(shop, graph, operation))
                    length = max(length, time_on(shop, operation, machine))
                    load += shop.operations[operation].size
    return has_moved


@kernel
def _recombine(evaluator: Evaluator, search: LocalSearch, operation: int) -> None:
    """The new batch is tried alone, and then refilled."""
    shop, graph = evaluator.shop, search.graph
    time_graph(shop, graph, operation)
    machine, label, following = _best_gap(shop, graph, operation)
    before = graph.nodes[following - 1 if is_on(graph, following - 1, machine) else 0]
    free = before.head + before.length
    time_graph(shop, graph, 0)
    if machine < 0:
        return
    copy_genes(search.genes, search.trial)
    assign(search.trial, operation, machine, label)
    if trial_wins(evaluator, search) or shop.machines[machine].max_members == 1:
        return
    copy_genes(search.genes, search.trial)  # The evaluation has renumbered its batches.
    assign(search.trial, operation, machine, label)
    if _refill(shop, search, operation, free, following):
        trial_wins(evaluator, search)


@entry
def recombine_batches(evaluator: Evaluator, search: LocalSearch) -> None:
    """Algorithm 2, lines 21 to 27."""
    for stage in range(stage_count(evaluator.shop)):
        if not is_halted(evaluator):
            _recombine(evaluator, search, critical_operation(evaluator, search, stage))
