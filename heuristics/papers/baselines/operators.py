"""The papers' operators, one call at a time and without evaluating, so that pymoo can use them."""

from batchshop.heuristics.papers.amoead.mutation import move_at_random
from batchshop.heuristics.papers.batch_lists import assign, label_of, machine_of
from batchshop.heuristics.papers.empga.breeding import Mating, cross, mutate
from batchshop.heuristics.papers.moabc.neighbourhoods import random_neighbour
from batchshop.heuristics.papers.mode_mpc.variation import cross_at_two_points
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.contents import Contents, admits, clear_contents, include
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import entry
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Table


@entry
def repair(shop: Shop, batches: Table[Contents], order: Table[int], genes: Genes) -> None:
    """In this order, an operation whose batch is full goes to the next one that has room."""
    for slot in range(len(batches)):
        clear_contents(batches[slot])
    for place in range(len(order)):
        operation = order[place]
        machine = machine_of(genes, operation)
        if option_on(shop, operation, machine) < 0:
            machine = shop.operations[operation].first_machine
        first, is_last = shop.machines[machine].first_slot, machine == len(shop.machines) - 1
        # Their number is odd, so steps of two go through them all.
        labels = (shop.slot_count if is_last else shop.machines[machine + 1].first_slot - 1) - first
        label = label_of(genes, operation) % labels
        while not admits(shop, batches[first + label], machine, operation):
            label = (label + 2) % labels
        include(shop, batches[first + label], operation, option_on(shop, operation, machine))
        assign(genes, operation, machine, label)


@entry
def amoead_mutation(shop: Shop, genes: Genes, stream: Table[RandomStream]) -> None:
    move_at_random(shop, genes, stream[0])


@entry
def moabc_neighbour(genes: Genes, structure: int, stream: Table[RandomStream]) -> bool:
    return random_neighbour(genes, structure, stream[0])


@entry
def empga_crossover(
    mating: Mating, mother: Genes, father: Genes, child: Genes, stream: Table[RandomStream]
) -> None:
    cross(mating, mother, father, child, stream[0])


@entry
def empga_mutation(mating: Mating, genes: Genes, stream: Table[RandomStream]) -> None:
    mutate(mating, genes, stream[0])


@entry
def mode_mpc_crossover(
    shop: Shop, is_taken: Table[bool], outer: Genes, inner: Genes, low: int, high: int, child: Genes
) -> None:
    cross_at_two_points(shop, is_taken, outer, inner, low, high, child)
