"""Section IV.C: two job orders times five machine rules give the ten initialisations."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.papers.batch_lists import assign, label_of, machine_of
from batchshop.heuristics.papers.operators import sort_by
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.contents import Contents, admits, clear_contents, include
from batchshop.heuristics.rules.shop import Option, Shop
from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.randomness import RandomStream, uniform
from batchshop.heuristics.runtime.table import Row, Table

MFBF, MCBF, MTBF, MPBF, MRBF = RULES = range(5)


class LastBatch(Row):
    contents: Contents
    start: float
    count: int  # of the machine's batches


class PartialSchedule(Row):
    makespan: float
    idle_power: float  # of all machines together


class Dispatch(NamedTuple):
    order: Table[int]  # each job's operation at the stage in hand
    ready: Table[float]
    last: Table[LastBatch]
    ends: Table[float]  # per slot of Shop
    so_far: Table[PartialSchedule]


def new_dispatch(flat: FlatProblem, shop: Shop) -> Dispatch:
    return Dispatch(
        Table(int, len(flat.jobs.first)),
        Table(float, flat.operation_count + 2),
        Table(LastBatch, flat.machine_count),
        Table(float, shop.slot_count),
        Table(PartialSchedule, 1).fill(idle_power=flat.machines.idle_power.sum()),
    )


def clustered_order(flat: FlatProblem, clusters: int, rng: np.random.Generator) -> Ints:
    """Group jobs by their mean time at each stage. Shuffle the groups, and the jobs in each."""
    from scipy.cluster.vq import kmeans2

    means = (
        np.add.reduceat(flat.options.time, flat.operations.first_option)
        / flat.operations.option_count
    )
    features = means.reshape(len(flat.jobs.first), -1)
    centres = features[rng.permutation(len(features))[:clusters]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        _, labels = kmeans2(features, centres, minit="matrix")
    return np.lexsort((rng.random(len(labels)), rng.permutation(clusters)[labels]))


@inlined
def _placement(shop: Shop, dispatch: Dispatch, operation: int, machine: int) -> tuple[bool, float]:
    """Return whether the operation joins the machine's last batch, and when it would start."""
    last = dispatch.last[machine]
    joins = last.count > 0 and admits(shop, last.contents, machine, operation)
    return joins, max(
        dispatch.ready[operation], last.start + (0.0 if joins else last.contents.time)
    )


@inlined
def _added_energy(shop: Shop, dispatch: Dispatch, operation: int, choice: Option) -> float:
    """What the placement adds to the partial schedule's TEC, with every machine's idling."""
    last, machine = dispatch.last[choice.machine], shop.machines[choice.machine]
    joins, start = _placement(shop, dispatch, operation, choice.machine)
    time, count = last.contents.time * joins, last.contents.count * joins
    power = last.contents.power * joins
    length = max(time, choice.time)
    working = length * (max(power, choice.power) + machine.power_per_job * (count + 1))
    working -= time * (power + machine.power_per_job * count)
    if shop.idles_to_makespan:
        so_far = dispatch.so_far[0]
        switched_on = so_far.idle_power * max(0.0, start + length - so_far.makespan)
    else:
        switched_on = machine.idle_power * (start + length - last.start - last.contents.time)
    return working + switched_on - machine.idle_power * (length - time)


@inlined
def _rule_value(
    shop: Shop, dispatch: Dispatch, operation: int, option: int, rule: int, stream: RandomStream
) -> float:
    choice = shop.options[option]
    if rule == MTBF:
        return _added_energy(shop, dispatch, operation, choice)
    if rule == MRBF:
        return uniform(stream)
    joins, start = _placement(shop, dispatch, operation, choice.machine)
    end = start + max(dispatch.last[choice.machine].contents.time * joins, choice.time)
    return start if rule == MFBF else end if rule == MCBF else choice.time


@entry
def initialise(
    shop: Shop, dispatch: Dispatch, genes: Genes, rule: int, stream: Table[RandomStream]
) -> None:
    """Stage by stage. After the first, jobs go in the order in which they left the stage before."""
    order, so_far = dispatch.order, dispatch.so_far[0]
    so_far.makespan = 0.0
    for machine in range(len(dispatch.last)):
        clear_contents(dispatch.last[machine].contents)
        dispatch.last[machine].start, dispatch.last[machine].count = 0.0, 0
    for place in range(len(order)):
        dispatch.ready[order[place]] = 0.0
    for stages_left in range(shop.operations[order[0]].steps, 0, -1):
        for place in range(len(order)):
            operation, least, best = order[place], math.inf, 0
            row = shop.operations[operation]
            for option in range(row.first_option, row.first_option + row.option_count):
                value = _rule_value(shop, dispatch, operation, option, rule, stream[0])
                least, best = (value, option) if value < least else (least, best)
            machine = shop.options[best].machine
            last = dispatch.last[machine]
            joins, last.start = _placement(shop, dispatch, operation, machine)
            if not joins:
                clear_contents(last.contents)
                last.count += 1
            include(shop, last.contents, operation, best)
            assign(genes, operation, machine, 2 * last.count - 1)
            end = last.start + last.contents.time
            dispatch.ends[shop.machines[machine].first_slot + 2 * last.count - 1] = end
            so_far.makespan = max(so_far.makespan, end)
        for place in range(len(order) if stages_left > 1 else 0):
            slot = shop.machines[machine_of(genes, order[place])].first_slot + label_of(
                genes, order[place]
            )
            order[place] += 1
            dispatch.ready[order[place]] = dispatch.ends[slot]
        sort_by(order, len(order), dispatch.ready)
