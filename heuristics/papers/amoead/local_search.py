"""The solution under search. A trial is built from its graph, and replaces it if it dominates.

By Theorem 1 no trial can deadlock.
"""

from typing import NamedTuple

from batchshop.heuristics.driver.elite import Point
from batchshop.heuristics.papers.amoead.graph import (
    Graph,
    read_graph,
    slack,
    time_graph,
)
from batchshop.heuristics.papers.batch_lists import (
    arrange,
)
from batchshop.heuristics.papers.evaluator import Evaluator, evaluate
from batchshop.heuristics.papers.population import copy_genes, dominates
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import below
from batchshop.heuristics.runtime.table import Table


class LocalSearch(NamedTuple):
    graph: Graph
    genes: Table[int]
    trial: Table[int]
    point: Table[Point]  # the values of `genes`


@inlined
def stage_count(shop: Shop) -> int:
    return shop.operations[1].steps


@kernel
def adopt_trial(evaluator: Evaluator, search: LocalSearch) -> None:
    copy_genes(search.trial, search.genes)
    search.point[0] = evaluator.evaluation[0].point
    read_graph(evaluator, search.graph, search.genes)
    time_graph(evaluator.shop, search.graph, 0)


@kernel
def trial_wins(evaluator: Evaluator, search: LocalSearch) -> bool:
    if not arrange(evaluator, search.graph.lists, search.trial):
        return False
    evaluate(evaluator)
    wins = dominates(evaluator.evaluation[0].point, search.point[0])
    if wins:
        adopt_trial(evaluator, search)
    return wins


@kernel
def critical_operation(evaluator: Evaluator, search: LocalSearch, stage: int) -> int:
    """Draw one of the stage's critical operations."""
    graph, chosen, seen = search.graph, 0, 0
    for operation in range(stage + 1, len(graph.node_of), stage_count(evaluator.shop)):
        if slack(graph.nodes[graph.node_of[operation]], search.point[0].first) <= 0:
            seen += 1
            chosen = chosen if below(evaluator.evaluation[0].stream, seen) else operation
    return chosen or stage + 1
