"""Section IV.D: N6, batch insertion, batch recombination and batch splitting.

Each builds a trial from the graph of the present solution, which a trial replaces only if it
dominates it. By Theorem 1 no trial can deadlock.
"""

import math
from typing import NamedTuple

from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import below, chance
from batchshop.heuristics.kernels.runtime.table import Row, Table
from batchshop.heuristics.kernels.state.elite import Point
from batchshop.heuristics.kernels.state.shop import Shop
from batchshop.heuristics.papers.amoead.graph import (
    Graph,
    is_on,
    job_head,
    job_tail,
    read_graph,
    slack,
    time_graph,
)
from batchshop.heuristics.papers.batch_lists import (
    arrange,
    assign,
    label_of,
    machine_of,
    swap_batches,
    swap_operations,
    time_on,
)
from batchshop.heuristics.papers.evaluator import Evaluator, evaluate
from batchshop.heuristics.papers.population import copy_genes, dominates


class Incumbent(Row):
    point: Point
    moves_left: int


class LocalSearch(NamedTuple):
    graph: Graph
    genes: Table[int]
    trial: Table[int]
    incumbent: Table[Incumbent]


@kernel
def _adopt_trial(evaluator: Evaluator, search: LocalSearch) -> None:
    copy_genes(search.trial, search.genes)
    search.incumbent[0].point = evaluator.evaluation[0].point
    read_graph(evaluator, search.graph, search.genes)
    time_graph(evaluator.shop, search.graph, 0)


@kernel
def _trial_wins(evaluator: Evaluator, search: LocalSearch) -> bool:
    search.incumbent[0].moves_left -= 1
    if not arrange(evaluator, search.graph.lists, search.trial):
        return False
    evaluate(evaluator)
    wins = dominates(evaluator.evaluation[0].point, search.incumbent[0].point)
    if wins:
        _adopt_trial(evaluator, search)
    return wins


@inlined
def _has_effort(evaluator: Evaluator, search: LocalSearch) -> bool:
    return search.incumbent[0].moves_left > 0 and not evaluator.evaluation[0].halted


@kernel
def _n6(evaluator: Evaluator, search: LocalSearch) -> bool:
    """In each critical block, move a batch to the head, or the head behind it. Stop at a gain."""
    nodes, makespan, head = search.graph.nodes, search.incumbent[0].point.first, 0
    for number in range(1, nodes[0].count + 1):
        node, before = nodes[number], nodes[number - 1]
        if slack(node, makespan) > 0:
            head = 0
        elif not head or before.machine != node.machine or before.head + before.length < node.head:
            head = number
        else:
            for moved, label in (
                (node.label + 0, nodes[head].label - 1),
                (nodes[head].label + 0, node.label + 1),
            ):
                copy_genes(search.genes, search.trial)
                swap_batches(search.trial, node.machine, moved, node.machine, label)
                if _has_effort(evaluator, search) and _trial_wins(evaluator, search):
                    return True
    return False


@kernel
def _critical_operation(evaluator: Evaluator, search: LocalSearch, stage: int) -> int:
    graph, chosen, seen = search.graph, 0, 0
    for operation in range(stage + 1, len(graph.node_of), evaluator.shop.operations[1].steps):
        if slack(graph.nodes[graph.node_of[operation]], search.incumbent[0].point.first) <= 0:
            seen += 1
            chosen = chosen if below(evaluator.evaluation[0].stream, seen) else operation
    return chosen or stage + 1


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
        _trial_wins(evaluator, search)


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


@kernel
def _pull_forward(shop: Shop, search: LocalSearch, machine: int, label: int, source: int) -> bool:
    """Theorem 3: fill the trial's batch from the next one, by least RV, until one does not fit."""
    graph, trial, node, has_pulled = search.graph, search.trial, search.graph.nodes[source], False
    head = length = load = 0.0
    for operation in range(1, len(graph.node_of)):
        if machine_of(trial, operation) == machine and label_of(trial, operation) == label:
            head, length = (
                max(head, job_head(shop, graph, operation)),
                max(length, time_on(shop, operation, machine)),
            )
            load += shop.operations[operation].size
    while True:
        least, best = math.inf, 0
        for index in range(node.first, node.stop):
            operation = graph.members[index]
            if machine_of(trial, operation) == machine and label_of(trial, operation) == node.label:
                value = max(0.0, job_head(shop, graph, operation) - head) + job_tail(
                    shop, graph, operation
                )
                value += max(0.0, time_on(shop, operation, machine) - length)
                least, best = (value, operation + 0) if value < least else (least, best)
        load += shop.operations[best].size
        if not best or load > shop.machines[machine].capacity:
            return has_pulled
        head, length = (
            max(head, job_head(shop, graph, best)),
            max(length, time_on(shop, best, machine)),
        )
        assign(trial, best, machine, label)
        has_pulled = True


@kernel
def _recombine(evaluator: Evaluator, search: LocalSearch, operation: int) -> None:
    """Open a batch for the operation, and let each batch after it refill from the next."""
    shop, graph = evaluator.shop, search.graph
    time_graph(shop, graph, operation)
    machine, label, following = _best_gap(shop, graph, operation)
    time_graph(shop, graph, 0)
    if machine < 0:
        return
    copy_genes(search.genes, search.trial)
    assign(search.trial, operation, machine, label)
    if _trial_wins(evaluator, search) or shop.machines[machine].max_members == 1:
        return
    copy_genes(search.genes, search.trial)
    assign(search.trial, operation, machine, label)
    has_changed = False
    while is_on(graph, following, machine) and _pull_forward(
        shop, search, machine, label, following
    ):
        label, following, has_changed = graph.nodes[following].label, following + 1, True
    if has_changed:
        _trial_wins(evaluator, search)


@entry
def shorten(evaluator: Evaluator, search: LocalSearch, moves: int) -> None:
    """Algorithm 2. Half of the effort at most goes to N6."""
    incumbent, stages = search.incumbent[0], evaluator.shop.operations[1].steps
    incumbent.moves_left = (moves + 1) // 2
    while _n6(evaluator, search):
        pass
    incumbent.moves_left += moves // 2
    while _has_effort(evaluator, search):
        incumbent.moves_left -= 1
        for stage in range(stages):
            _insert_into_batch(evaluator, search, _critical_operation(evaluator, search, stage))
        for stage in range(stages):
            _recombine(evaluator, search, _critical_operation(evaluator, search, stage))


@entry
def split_batches(evaluator: Evaluator, search: LocalSearch) -> None:
    """Section IV.D.4: where there is slack, a batch's shorter members run on their own first."""
    shop, graph, number = evaluator.shop, search.graph, 1
    while number <= graph.nodes[0].count and not evaluator.evaluation[0].halted:
        node, most, limit = graph.nodes[number], 0.0, -1.0
        machine, room = (
            shop.machines[node.machine],
            slack(node, search.incumbent[0].point.first) + 1e-6,
        )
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
            _trial_wins(evaluator, search)
        number += 1


@entry
def mutate(evaluator: Evaluator, search: LocalSearch) -> None:
    """Evolution: an operation joins, swaps with, or goes before another of its stage."""
    shop, stream, stages = (
        evaluator.shop,
        evaluator.evaluation[0].stream,
        evaluator.shop.operations[1].steps,
    )
    while True:
        copy_genes(search.genes, search.trial)
        a = 1 + below(stream, len(evaluator.listing))
        b = 1 + shop.operations[a].step + stages * below(stream, len(evaluator.listing) // stages)
        if chance(stream, 0.5):
            swap_operations(search.trial, a, b)
        elif a == b:
            option = shop.operations[a].first_option + below(
                stream, shop.operations[a].option_count
            )
            assign(search.trial, a, shop.options[option].machine, 0)
        else:
            assign(
                search.trial,
                a,
                machine_of(search.genes, b),
                label_of(search.genes, b) - below(stream, 2),
            )
        if arrange(evaluator, search.graph.lists, search.trial):
            evaluate(evaluator)
            _adopt_trial(evaluator, search)
            return
