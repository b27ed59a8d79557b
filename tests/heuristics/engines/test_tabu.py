"""The tabu search and the annealing of job orders agree with the checker, and find their way."""

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import to_listing, to_schedule
from batchshop.heuristics.driver.relinking import between
from batchshop.heuristics.engines.job_orders.engine import JobOrderEngine
from batchshop.heuristics.engines.tabu.engine import TabuEngine
from batchshop.heuristics.engines.tabu.state import group
from tests.support.mixtures import mixture


def checked_makespan(flat, listing):
    schedule = to_schedule(flat, listing)
    assert batchshop.check(flat.problem, schedule) == []
    return max(batch.end for batch in schedule.batches)


@pytest.mark.parametrize("seed", range(40))
def test_a_walk_knows_its_makespan(seed):
    problem = mixture(seed, 45, individuals=True, maintenance=False, deterioration=False)
    flat, start = flatten(problem), batchshop.solve(problem, "makespan", iterations=0).best
    grouping = group(flat, listing := to_listing(flat, start))
    search = TabuEngine(grouping, np.random.default_rng(seed), lambda makespan: False)
    limit = RunLimit.whole(Budget(seconds=600))
    first = search.run_from(grouping.individual_of(listing), 300, limit)
    child = search.run_from(between(first, search.away_from(first, 0.5), search.rng), 300, limit)
    assert first.makespan <= start.values["makespan"] + 1e-4
    for individual in (first, child):
        assert checked_makespan(flat, grouping.listing_of(individual)) == pytest.approx(
            individual.makespan, abs=1e-4
        )


def flow_line(seed, jobs):
    rng = np.random.default_rng(seed)
    stages = [[f"S{s}M{m}" for m in range(rng.integers(1, 4))] for s in range(4)]

    def individual():
        return [Operation({m: int(rng.integers(30)) for m in stage}) for stage in stages]

    return Problem(
        [Machine(name) for stage in stages for name in stage],
        [
            Job(f"J{n}", individual(), release=int(rng.integers(40)) * (seed % 2))
            for n in range(jobs)
        ],
    )


@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_job_order_knows_its_makespan(seed, is_mirrored):
    flat = flatten(flow_line(seed, 15))
    orderer = JobOrderEngine(flat, is_mirrored, np.random.default_rng(seed))
    orderer.cool(lambda makespan: False, RunLimit.whole(Budget(600, iterations=20_000)))
    assert checked_makespan(flat, orderer.listing()) == orderer.best


def test_counted_walks_repeat():
    first, again = (
        batchshop.solve(flow_line(2, 25), method="search", iterations=100_000, workers=2)
        for _ in range(2)
    )
    assert first.solutions == again.solutions
