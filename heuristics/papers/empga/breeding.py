"""Selection, crossover, mutation and the variable neighbourhood search."""

import math
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.heuristics.papers.empga.decoding import Decoder, chosen_machine, makespan_of
from batchshop.heuristics.papers.evaluator import Evaluator, is_halted
from batchshop.heuristics.papers.operators import roulette, swap
from batchshop.heuristics.papers.parameters import Empga
from batchshop.heuristics.papers.population import Genes, Population, copy_genes, member
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance
from batchshop.heuristics.runtime.table import Table, part

_DRAWS = 8  # for a gene that differs


class Mating(NamedTuple):
    fitness: Table[float]
    in_first_set: Table[bool]
    sibling: Table[int]
    gene_odds: float  # that the children trade a machine gene
    swaps: int  # per mutation and layer


def new_mating(flat: FlatProblem, settings: Empga, crossover: float) -> Mating:
    return Mating(
        Table(float, settings.population),
        Table(bool, len(flat.jobs.first)),
        Table(int, 2 * flat.operation_count),
        crossover if settings.crossover_per_gene else 0.5,
        settings.mutation_swaps,
    )


@inlined
def pox(keeper: Genes, donor: Genes, child: Genes, in_first_set: Table[bool]) -> None:
    """The first set's jobs keep their places, and the others come in the donor's order."""
    size, count = len(child) // 2, 0
    for place in range(size):  # The machine layer is free for now, and no branch is mispredicted.
        child[size + count] = donor[place]
        count += not in_first_set[donor[place]]
    count = 0
    for place in range(size):
        is_kept = in_first_set[keeper[place]]
        child[place] = is_kept * keeper[place] + (1 - is_kept) * child[size + count]
        count += not is_kept


@kernel
def cross(mating: Mating, mother: Genes, father: Genes, child: Genes, stream: RandomStream) -> None:
    """Breed the child and its sibling: POX on the job layer, and uniform on the machine layer."""
    sibling = mating.sibling
    for job in range(len(mating.in_first_set)):
        mating.in_first_set[job] = chance(stream, 0.5)
    pox(mother, father, child, mating.in_first_set)
    pox(father, mother, sibling, mating.in_first_set)
    for place in range(len(child) // 2, len(child)):
        shift = chance(stream, mating.gene_odds) * (father[place] - mother[place])
        child[place], sibling[place] = mother[place] + shift, father[place] - shift


@kernel
def _keep_the_better(evaluator: Evaluator, decoder: Decoder, child: Genes, sibling: Genes) -> float:
    makespan, other = (
        makespan_of(evaluator, decoder, child),
        makespan_of(evaluator, decoder, sibling),
    )
    if other < makespan:
        copy_genes(sibling, child)
    return min(makespan, other)


@inlined
def mutate(mating: Mating, genes: Genes, stream: RandomStream) -> None:
    """Figure 8: swap random genes within each layer."""
    size = len(genes) // 2
    for layer in range(2):
        for _ in range(mating.swaps):
            swap(part(genes, layer, size), below(stream, size), below(stream, size))


@entry
def breed(
    evaluator: Evaluator,
    decoder: Decoder,
    mating: Mating,
    parents: Population,
    children: Population,
    crossover: float,
    mutation: float,
) -> None:
    """Fill every child but the first, which the caller keeps for the best parent."""
    stream, size = evaluator.evaluation[0].stream, len(parents.points)
    for index in range(1, size):
        mother, child = roulette(mating.fitness, size, stream), member(children, index)
        makespan, goes_on = parents.points[mother].first, not is_halted(evaluator)
        if goes_on and chance(stream, crossover):
            father = member(parents, roulette(mating.fitness, size, stream))
            cross(mating, member(parents, mother), father, child, stream)
            makespan = _keep_the_better(evaluator, decoder, child, mating.sibling)
        else:
            copy_genes(member(parents, mother), child)
        if goes_on and chance(stream, mutation):
            mutate(mating, child, stream)
            makespan = makespan_of(evaluator, decoder, child)
        children.points[index].first = makespan


@inlined
def _same_machine(evaluator: Evaluator, layer: Genes, place: int, other: int) -> bool:
    shop = evaluator.shop
    return chosen_machine(shop, place + 1, layer[place]) == chosen_machine(
        shop, place + 1, layer[other]
    )


@kernel
def _search_layer(
    evaluator: Evaluator,
    decoder: Decoder,
    genes: Genes,
    number: int,
    makespan: float,
    keeps_ties: bool,
) -> float:
    """Swap each place in turn with a random different gene. A gain goes back to the first place."""
    layer, by_operation = (
        part(genes, number, len(genes) // 2),
        number == 1 and not decoder.genes_by_place,
    )
    place, stream = 0, evaluator.evaluation[0].stream
    while place < len(layer) and not is_halted(evaluator):
        other = below(stream, len(layer))
        for _ in range(_DRAWS):
            other = other if layer[other] != layer[place] else below(stream, len(layer))
        is_idle = layer[other] == layer[place] or (
            by_operation
            and _same_machine(evaluator, layer, place, other)
            and _same_machine(evaluator, layer, other, place)
        )
        swap(layer, place, other)
        found = makespan if is_idle else makespan_of(evaluator, decoder, genes)
        if found > makespan or (found == makespan and not keeps_ties):
            swap(layer, place, other)
        place = 0 if found < makespan else place + 1
        makespan = min(makespan, found)
    return makespan


@entry
def search_neighbourhoods(
    evaluator: Evaluator, decoder: Decoder, population: Population, index: int, keeps_ties: bool
) -> None:
    """Algorithm BVNS: search the two layers by turns, until neither improves."""
    genes, point = member(population, index), population.points[index]
    before = math.inf
    while point.first < before:
        before = point.first
        for layer in range(2):
            point.first = _search_layer(evaluator, decoder, genes, layer, point.first, keeps_ties)
