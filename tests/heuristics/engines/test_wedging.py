"""The kernels against the checker and CP-SAT, on routes that block."""

from random import Random

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.unbatched import places_in
from batchshop.heuristics.engines.wedging.search import WedgingEngine, suits
from batchshop.models.arrangement import schedule_of, unbatched_arrangement
from batchshop.solving import new_task
from benchmarks.job_shops import job_shop, without_buffers
from tests.support.trades import job


def mixed(seed, jobs):
    """Steps may return to a machine, have a choice of machines, or find a buffer."""
    rng, names = Random(seed), ["A", "B", "C", "D"][: 2 + seed % 3]

    def step(number, count):
        times = {name: rng.randint(1, 9) for name in rng.sample(names, rng.choice([1, 1, 2]))}
        blocks = number < count - 1 and rng.random() < (1, 0.6)[seed % 2]
        return Operation(times, min_wait=rng.choice([0, 0, 3]) * bool(number), blocks=blocks)

    counts = [3, *(rng.randint(1, 4) for _ in range(jobs - 1))]
    return Problem(
        [Machine(name) for name in names],
        [
            Job(f"J{k}", [step(n, count) for n in range(count)], release=rng.choice([0, 0, 7]))
            for k, count in enumerate(counts)
        ],
    )


def engine_on(problem, seed, temperature):
    task = new_task(problem, None, Budget())
    start = schedule_of(task.flat, unbatched_arrangement(task.flat), waits=False)
    engine = WedgingEngine(WorkerPool.open(task), np.random.default_rng(seed))
    engine.load(*places_in(task.flat, start))
    engine.chain.temperature = temperature
    return engine


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_on_the_way_is_valid_and_as_long_as_it_is_said_to_be(seed):
    engine = engine_on(problem := mixed(seed, 9), seed, temperature=10)
    for _ in range(15):
        engine.pace.run(20)
        engine.chain.best = np.inf
        engine.pace.run(0)
        plan = engine.best().schedule
        assert batchshop.check(problem, plan) == []
        assert max(batch.end for batch in plan.batches) == engine.chain.cost
    assert engine.chain.accepted > 50


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_optimum(seed):
    engine = engine_on(problem := mixed(seed, 5), seed, temperature=2)
    engine.pace.run(20_000)
    proof = batchshop.solve(problem, method="cpsat", workers=1, then="none")
    assert (proof.status, proof.best.values["makespan"]) == ("optimal", engine.chain.best)


def test_jobs_trade_machines_at_one_instant():
    jobs = [job(a, Operation({a: 5}, blocks=True), {b: 5}) for a, b in ("AB", "BC", "CA")]
    engine = engine_on(Problem([Machine(name) for name in "ABC"], jobs), 0, temperature=1)
    engine.pace.run(500)
    assert engine.chain.best == 10


def test_it_leads_where_it_suits():
    problem = without_buffers(job_shop(10, 5, 1))
    result = batchshop.solve(problem, method="search", iterations=200_000, workers=1, then="none")
    assert result.found_by == {"makespan": "wedging of whole jobs"}
    late = problem.replace(jobs=[problem.jobs[0].replace(finish_by=9000), *problem.jobs[1:]])
    assert not suits(new_task(late, None, Budget()))
