"""Heads and tails in the disjunctive graph with batch arcs, equations (13) and (14).

Batch arcs give all members of a batch one head, so the passes run over batches. The public
networkx graph of heuristics/graph.py is the same graph, and tests hold the two together.
"""

from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.heuristics.papers.batch_lists import Lists, arrange, label_of, new_lists, time_on
from batchshop.heuristics.papers.evaluator import Evaluator, batch_stop, evaluate
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table


class Node(Row):
    """A batch. It counts from 1 in the order of the listing."""

    machine: int
    label: int
    first: int  # its members in Graph.members
    stop: int
    count: int
    load: float
    head: float
    length: float
    tail: float


class Graph(NamedTuple):
    lists: Lists
    nodes: Table[Node]  # nodes[0].count is their number
    members: Table[int]
    node_of: Table[int]
    first_node: Table[int]  # per machine; 0 if it runs nothing


def new_graph(flat: FlatProblem, shop: Shop) -> Graph:
    size = flat.operation_count
    return Graph(
        new_lists(flat, shop),
        Table(Node, size + 2),
        Table(int, size),
        Table(int, size + 1),
        Table(int, flat.machine_count),
    )


@inlined
def job_head(shop: Shop, graph: Graph, operation: int) -> float:
    node = graph.nodes[graph.node_of[shop.operations[operation].previous]]
    return node.head + node.length


@inlined
def job_tail(shop: Shop, graph: Graph, operation: int) -> float:
    node = graph.nodes[graph.node_of[shop.operations[operation].following]]
    return node.length + node.tail


@inlined
def is_on(graph: Graph, node: int, machine: int) -> bool:
    return 0 < node <= graph.nodes[0].count and graph.nodes[node].machine == machine


@kernel
def read_graph(evaluator: Evaluator, graph: Graph, genes: Genes) -> None:
    """Take the batches from the listing of the same genes."""
    first = count = 0
    for machine in range(len(graph.first_node)):
        graph.first_node[machine] = 0
    while first < len(evaluator.listing):
        count += 1
        node, machine = graph.nodes[count], evaluator.listing[first].machine
        node.machine, node.first, node.stop = machine, first, batch_stop(evaluator, first)
        node.label = label_of(genes, evaluator.listing[first].operation)
        graph.first_node[machine] = graph.first_node[machine] or count
        for index in range(first, node.stop):
            graph.members[index] = evaluator.listing[index].operation
            graph.node_of[graph.members[index]] = count
        first = node.stop
    graph.nodes[0].count = count


@kernel
def time_graph(shop: Shop, graph: Graph, removed: int) -> float:
    """Set heads and tails, and return the makespan. With an operation `removed`, this is G⁻."""
    nodes, makespan = graph.nodes, 0.0
    for number in range(1, nodes[0].count + 1):
        node, before = nodes[number], nodes[number - 1]
        node.head = before.head + before.length if is_on(graph, number - 1, node.machine) else 0.0
        node.count, node.load, node.length = 0, 0.0, 0.0
        for index in range(node.first, node.stop):
            operation = graph.members[index]
            if operation != removed:
                is_freed = removed and shop.operations[operation].previous == removed
                node.head = max(
                    node.head, job_head(shop, graph, removed if is_freed else operation)
                )
                node.length = max(node.length, time_on(shop, operation, node.machine))
                node.count, node.load = node.count + 1, node.load + shop.operations[operation].size
        makespan = max(makespan, node.head + node.length)
    for number in range(nodes[0].count, 0, -1):
        node, after = nodes[number], nodes[number + 1]
        node.tail = after.length + after.tail if is_on(graph, number + 1, node.machine) else 0.0
        for index in range(node.first, node.stop):
            operation = graph.members[index]
            if operation != removed:
                is_freed = removed and shop.operations[operation].following == removed
                node.tail = max(
                    node.tail, job_tail(shop, graph, removed if is_freed else operation)
                )
    return makespan


@inlined
def slack(node: Node, makespan: float) -> float:
    return makespan * (1 - 1e-12) - node.head - node.length - node.tail


@entry
def decode(evaluator: Evaluator, graph: Graph, genes: Genes) -> bool:
    """Evaluate the chromosome and build its graph, unless it breaks a capacity or eligibility."""
    if not arrange(evaluator, graph.lists, genes):
        return False
    evaluate(evaluator)
    read_graph(evaluator, graph, genes)
    time_graph(evaluator.shop, graph, 0)
    return True
