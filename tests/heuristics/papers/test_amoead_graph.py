"""AMOEA/D's compiled graph against the public one in networkx."""

import networkx as nx
import pytest

import batchshop
from batchshop.heuristics.driver.listings import to_schedule
from batchshop.heuristics.papers.amoead import graph as compiled
from batchshop.heuristics.papers.amoead import neighbourhoods
from batchshop.heuristics.papers.amoead.mutation import mutate
from batchshop.heuristics.papers.amoead.recombination import recombine_batches
from batchshop.heuristics.runtime.compiling import entry
from batchshop.heuristics.runtime.table import Table
from tests.support.papers import method_on, problem_for

MOVES = (
    mutate,
    neighbourhoods.reorder_blocks,
    neighbourhoods.insert_into_batches,
    recombine_batches,
    neighbourhoods.split_batches,
)


@entry
def find_blocks(graph: compiled.Graph, makespan: float, heads: Table[int]) -> None:
    """For each critical batch the first of its block, as the moves see them. Others get 0."""
    for number in range(1, graph.nodes[0].count + 1):
        if compiled.slack(graph.nodes[number], makespan) <= 0:
            heads[number] = neighbourhoods._block_head(graph, number, makespan)


def longest_paths(found):
    """The arcs of all of them, by networkx's own shortest paths and not by our heads and tails."""
    graph, lengths = found.graph, found.graph.nodes(data="duration")
    gains = nx.DiGraph((a, b, {"weight": -lengths[a]}) for a, b in graph.edges)
    before = nx.single_source_bellman_ford_path_length(gains, "start")
    after = nx.single_source_bellman_ford_path_length(gains.reverse(), "end")
    assert found.makespan == -before["end"]
    return [(a, b) for a, b in graph.edges if lengths[a] - before[a] - after[b] == found.makespan]


@pytest.mark.parametrize("seed", range(10))
def test_both_graphs_have_the_same_critical_paths_after_every_move(seed):
    problem = problem_for("amoead", seed=seed)
    steps = [(job.name, k + 1) for job in problem.jobs for k in range(len(job.operations))]
    method, reader = method_on(problem, "amoead", seed), method_on(problem, "amoead")
    search = method.search
    method.decode(method.initial(seed))
    for move in MOVES:
        move(method.evaluator, search)
        reader.decode(search.genes.array)
        schedule = to_schedule(reader.flat, reader.evaluator.listing.array)
        found = batchshop.disjunctive_graph(problem, schedule)
        nodes, numbers = found.graph.nodes, search.graph.node_of.array[1:]
        own = search.graph.nodes.array[numbers][["head", "tail"]].tolist()
        assert own == [(nodes[step]["head"], nodes[step]["tail"]) for step in steps]

        heads, node_of = Table(int, len(steps) + 1), dict(zip(steps, numbers.tolist(), strict=True))
        find_blocks(search.graph, search.point[0].first, heads)
        critical = {number for number in node_of.values() if heads[number]}
        assert critical == {node_of[step] for step, slack in found.slack.items() if not slack}
        assert critical >= {node_of[step] for step in found.critical_path}

        arcs = [(node_of.get(a), node_of.get(b)) for a, b in longest_paths(found)]
        assert critical == {b for _, b in arcs if b}
        machines = search.graph.nodes.array["machine"]
        in_blocks = {(a, b) for a, b in arcs if a and b and machines[a] == machines[b]}
        assert in_blocks == {(number - 1, number) for number in critical if heads[number] < number}
