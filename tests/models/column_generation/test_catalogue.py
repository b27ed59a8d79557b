from itertools import combinations
from random import Random

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.flat.flattening import flatten
from batchshop.models.column_generation.catalogue import pricing_for
from tests.models.test_agreement import solverless_bounds


def oven(seed, count, sizes=(20, 70)):
    rng = Random(seed)

    def job(name):
        step = Operation({"Oven": (time := rng.randint(1, 4))}, max_time=time + rng.randint(0, 3))
        own = {kind: rng.randint(*sizes) for kind in "xy"}
        return Job(name, [step], rng.randint(1, 4), family=rng.choice("ab"), sizes=own)

    machine = Machine("Oven", 7, power=2, power_per_job=seed % 2, capacities={"x": 100, "y": 120})
    return Problem([machine], [job(f"J{k}") for k in range(count)])


@pytest.mark.parametrize("seed", range(5))
def test_it_lists_exactly_the_batches_that_fit(seed):
    flat = flatten(oven(seed, 10))
    catalogue = pricing_for(flat, 0, flat.head)
    costs, listed = np.zeros((len(catalogue.classes), len(catalogue.times))), set()
    for best in catalogue.sweep(np.ones(10), costs[0]):
        listed |= {tuple(items) for items, *_ in catalogue.choices(best, costs, 10**6)}
    groups = (own for size in range(1, 6) for own in combinations(range(10), size))
    assert listed == {
        own
        for own in groups
        if len(set(flat.operations.family[list(own)])) == 1
        and len(flat.batch_options(np.array(own), np.zeros(len(own), int))[0])
    }


def test_with_too_many_batches_one_capacity_is_priced():
    flat = flatten(oven(0, 400, sizes=(1, 5)))
    assert not pricing_for(flat, 0, flat.head).knows_all_capacities


def test_the_bound_knows_what_no_one_capacity_shows():
    """Any two jobs clash in some capacity, though each capacity alone lets most of them share."""
    pairs = list(combinations(range(5), 2))
    jobs = [
        Job(f"J{k}", [Operation({"Oven": 1})], sizes={str(pair): 6 for pair in pairs if k in pair})
        for k in range(5)
    ]
    problem = Problem([Machine("Oven", capacities={str(pair): 10 for pair in pairs})], jobs)
    assert solverless_bounds(problem, "makespan")[0].value == 5


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_exceeds_a_plan(seed):
    problem, name = oven(seed, 16), ["makespan", "energy", "energy"][seed % 3]
    best = batchshop.solve(problem, name, method="search", iterations=10**5, workers=1).best
    assert 0.9 * best.values[name] <= solverless_bounds(problem, name)[0].value <= best.values[name]
