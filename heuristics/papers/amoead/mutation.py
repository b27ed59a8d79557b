"""The evolution operation of Algorithm 1, which the paper leaves open."""

from batchshop.heuristics.papers.amoead.local_search import LocalSearch, adopt_trial, stage_count
from batchshop.heuristics.papers.batch_lists import (
    arrange,
    assign,
    label_of,
    machine_of,
    swap_operations,
)
from batchshop.heuristics.papers.evaluator import Evaluator, evaluate
from batchshop.heuristics.papers.population import Genes, copy_genes
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance


@kernel
def move_at_random(shop: Shop, genes: Genes, stream: RandomStream) -> None:
    """An operation joins, swaps with, or goes before another of its stage."""
    count, stages = len(genes) // 2, stage_count(shop)
    a = 1 + below(stream, count)
    row = shop.operations[a]
    b = 1 + row.step + stages * below(stream, count // stages)
    if chance(stream, 0.5):
        swap_operations(genes, a, b)
    elif a == b:
        assign(
            genes, a, shop.options[row.first_option + below(stream, row.option_count)].machine, 0
        )
    else:
        assign(genes, a, machine_of(genes, b), label_of(genes, b) - below(stream, 2))


@entry
def mutate(evaluator: Evaluator, search: LocalSearch) -> None:
    """Take the first random move that is feasible, good or bad."""
    while True:
        copy_genes(search.genes, search.trial)
        move_at_random(evaluator.shop, search.trial, evaluator.evaluation[0].stream)
        if arrange(evaluator, search.graph.lists, search.trial):
            evaluate(evaluator)
            adopt_trial(evaluator, search)
            return
