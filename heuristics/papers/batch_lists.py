"""The encoding of AMOEA/D and MOABC: a machine and a batch label for every operation.

The batch at position p (from 0) has the label 2p + 1, so an even label opens a batch between two
others. `arrange` lists the batches in order and makes the labels odd and dense again.
"""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.papers.evaluator import Evaluator, list_operation
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Table


class Lists(NamedTuple):
    machine_order: Table[int]  # stage after stage
    first_member: Table[int]  # per slot of Shop; all 0 between calls
    next_member: Table[int]
    highest_label: Table[int]


def new_lists(flat: FlatProblem, shop: Shop) -> Lists:
    stage = np.zeros(flat.machine_count, int)
    stage[flat.options.machine] = flat.operations.step[flat.options.operation]
    return Lists(
        Table.of(int, np.argsort(stage, kind="stable")),
        Table(int, shop.slot_count),
        Table(int, len(shop.operations)),
        Table(int, flat.machine_count),
    )


def genes_of(listing: Listing) -> Ints:
    genes = np.zeros(2 * len(listing), np.int64)
    for machine in np.unique(listing["machine"]):
        own = listing[listing["machine"] == machine]
        genes[2 * own["operation"] - 2] = machine
        genes[2 * own["operation"] - 1] = 2 * np.cumsum(own["opens_batch"]) - 1
    return genes


def require_allowed(is_allowed: bool) -> None:
    if not is_allowed:
        raise ValueError("the chromosome overfills a batch, or uses a machine that is not eligible")


@inlined
def machine_of(genes: Genes, operation: int) -> int:
    return genes[2 * operation - 2]


@inlined
def label_of(genes: Genes, operation: int) -> int:
    return genes[2 * operation - 1]


@inlined
def assign(genes: Genes, operation: int, machine: int, label: int) -> None:
    genes[2 * operation - 2], genes[2 * operation - 1] = machine, label


@inlined
def time_on(shop: Shop, operation: int, machine: int) -> float:
    return shop.options[option_on(shop, operation, machine)].time


@inlined
def swap_operations(genes: Genes, a: int, b: int) -> None:
    machine, label = machine_of(genes, a), label_of(genes, a)
    assign(genes, a, machine_of(genes, b), label_of(genes, b))
    assign(genes, b, machine, label)


@kernel
def swap_batches(
    genes: Genes, machine: int, label: int, other_machine: int, other_label: int
) -> None:
    """With an even `other_label` there is no other batch, so this only moves the first."""
    for operation in range(1, len(genes) // 2 + 1):
        if machine_of(genes, operation) == machine and label_of(genes, operation) == label:
            assign(genes, operation, other_machine, other_label)
        elif (
            machine_of(genes, operation) == other_machine
            and label_of(genes, operation) == other_label
        ):
            assign(genes, operation, machine, label)


@kernel
def arrange(evaluator: Evaluator, lists: Lists, genes: Genes) -> bool:
    """Fill the listing. Return whether every batch is allowed on its machine."""
    shop, count, is_allowed = evaluator.shop, 0, True
    for machine in range(len(shop.machines)):
        lists.highest_label[machine] = -1
    for operation in range(len(genes) // 2, 0, -1):
        machine, label = machine_of(genes, operation), label_of(genes, operation)
        if option_on(shop, operation, machine) < 0:
            is_allowed = False
            break
        slot = shop.machines[machine].first_slot + label
        lists.next_member[operation], lists.first_member[slot] = lists.first_member[slot], operation
        lists.highest_label[machine] = max(lists.highest_label[machine], label)
    for rank in range(len(shop.machines)):
        machine, label = lists.machine_order[rank], 1
        limits = shop.machines[machine]
        for slot in range(limits.first_slot, limits.first_slot + lists.highest_label[machine] + 1):
            operation, first, load = lists.first_member[slot], count, 0.0
            lists.first_member[slot] = 0
            while operation:
                list_operation(evaluator, count, operation, machine, count == first)
                assign(genes, operation, machine, label)
                count, load = count + 1, load + shop.operations[operation].size
                operation = lists.next_member[operation]
            label += 2 * (count > first)
            is_allowed &= load <= limits.capacity and count - first <= limits.max_members
    return is_allowed
