"""Section IV.D: N6, batch insertion and batch splitting."""

import math

from batchshop.heuristics.papers.amoead.graph import (
    Graph,
    Node,
    is_on,
    job_head,
    job_tail,
    slack,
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
    swap_batches,
    time_on,
)
from batchshop.heuristics.papers.evaluator import Evaluator, is_halted
from batchshop.heuristics.papers.population import copy_genes
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel

_ROUNDING = 1e-9  # of the makespan


@inlined
def _block_head(graph: Graph, number: int, makespan: float) -> int:
    """Return the first batch of the critical block that holds this one, or else this one."""
    while is_on(graph, number - 1, graph.nodes[number].machine):
        node, before = graph.nodes[number], graph.nodes[number - 1]
        if slack(node, makespan) > 0 or before.head + before.length < node.head:
            break
        number -= 1
    return number


@kernel
def _move_wins(evaluator: Evaluator, search: LocalSearch, node: Node, label: int) -> bool:
    copy_genes(search.genes, search.trial)
    swap_batches(search.trial, node.machine, node.label, node.machine, label)
    return trial_wins(evaluator, search)


@entry
def reorder_blocks(evaluator: Evaluator, search: LocalSearch) -> None:
    """N6, once over every machine: a batch goes to its block's head, or the head behind it."""
    nodes = search.graph.nodes
    for number in range(1, nodes[0].count + 1):
        head = _block_head(search.graph, number, search.point[0].first)
        if head == number or is_halted(evaluator):
            continue
        has_won = _move_wins(evaluator, search, nodes[number], nodes[head].label - 1)
        if not has_won and number > head + 1:  # For neighbours, the two moves are one.
            _move_wins(evaluator, search, nodes[head], nodes[number].label + 1)


@kernel
def _insert_into_batch(evaluator: Evaluator, search: LocalSearch, operation: int) -> None:
    """Theorem 2: join the batch with the least BV. Across machines, the own time counts too."""
    shop, graph = evaluator.shop, search.graph
    row, least, best = shop.operations[operation], math.inf, 0
    time_graph(shop, graph, operation)
    head, tail = job_head(shop, graph, operation), job_tail(shop, graph, operation)
    for option in range(row.first_option, row.first_option + row.option_count):
        machine, time = shop.options[option].machine, shop.options[option].time
        limits, number = shop.machines[machine], graph.first_node[machine]
        while limits.max_members > 1 and is_on(graph, number, machine):
            node = graph.nodes[number]
            value = (
                time + max(0.0, node.head - head) + max(0.0, node.length - time, node.tail - tail)
            )
            if (
                value < least
                and node.load + row.size <= limits.capacity
                and number != graph.node_of[operation]
            ):
                least, best = value, number
            number += 1
    time_graph(shop, graph, 0)
    if best:
        copy_genes(search.genes, search.trial)
        assign(search.trial, operation, graph.nodes[best].machine, graph.nodes[best].label)
        trial_wins(evaluator, search)


@entry
def insert_into_batches(evaluator: Evaluator, search: LocalSearch) -> None:
    """Algorithm 2, lines 14 to 20."""
    for stage in range(stage_count(evaluator.shop)):
        if not is_halted(evaluator):
            _insert_into_batch(evaluator, search, critical_operation(evaluator, search, stage))


@entry
def split_batches(evaluator: Evaluator, search: LocalSearch) -> None:
    """Section IV.D.4: where there is slack, a batch's shorter members run on their own first."""
    shop, graph, number = evaluator.shop, search.graph, 1
    while number <= graph.nodes[0].count and not is_halted(evaluator):
        node, most, limit = graph.nodes[number], 0.0, -1.0
        machine, makespan = shop.machines[node.machine], search.point[0].first
        room = slack(node, makespan) + _ROUNDING * makespan
        for candidate in range(node.first, node.stop):
            time, count = time_on(shop, graph.members[candidate], node.machine), 0
            for index in range(node.first, node.stop):
                count += time_on(shop, graph.members[index], node.machine) <= time
            saving = (
                node.length - time
            ) * count * machine.power_per_job + time * machine.idle_power
            if time < node.length and time <= room and saving > most:
                most, limit = saving, time
        if limit >= 0:
            copy_genes(search.genes, search.trial)
            for index in range(node.first, node.stop):
                if time_on(shop, graph.members[index], node.machine) <= limit:
                    assign(search.trial, graph.members[index], node.machine, node.label - 1)
            trial_wins(evaluator, search)
        number += 1
