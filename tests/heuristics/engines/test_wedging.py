"""The kernels against the checker and CP-SAT, on routes that block or may not wait long."""

from random import Random

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.heuristics.driver.listings import to_listing, to_schedule
from batchshop.heuristics.engines.wedging.engine import WedgingEngine, suits
from batchshop.heuristics.rules.shop import build_shop
from batchshop.solving import new_task
from benchmarks import harmless
from benchmarks.job_shops import job_shop, with_waits, without_buffers
from tests.support.trades import job


def mixed(seed, jobs):
    """Steps may return to a machine, have a choice of machines, or find a buffer."""
    rng, names = Random(seed), ["A", "B", "C", "D"][: 2 + seed % 3]
    unit = 0.1 if seed % 5 == 4 else 1
    blocking, limited = [(1, 0), (0, 1), (0.5, 0.5), (0, 0.4)][seed % 4]

    def step(number, count):
        machines = rng.sample(names, rng.choice([1, 1, 2]))
        least = unit * rng.choice([0, 0, 3]) * bool(number)
        is_limited = number and rng.random() < limited
        return Operation(
            {name: unit * rng.randint(1, 9) for name in machines},
            min_wait=least,
            max_wait=least + unit * rng.choice([0, 2, 6]) if is_limited else None,
            blocks=number < count - 1 and rng.random() < blocking,
        )

    counts = [3, *(rng.randint(1, 4) for _ in range(jobs - 1))]
    hours = [(0, 20 * unit), (24 * unit, 45 * unit), (50 * unit, 999)] if seed % 2 else None
    return Problem(
        [Machine(names[0], available=hours), *map(Machine, names[1:])],
        [
            Job(
                f"J{k}",
                [step(n, count) for n in range(count)],
                release=unit * rng.choice([0, 0, 7]),
                finish_by=55 * unit if k == 0 and seed % 3 else None,
            )
            for k, count in enumerate(counts)
        ],
    )


def engine_on(problem, seed, temperature):
    task = new_task(problem, None, Budget())
    flat, (objective,) = task.flat, task.objectives
    assert suits(flat, objective)
    start = batchshop.solve(problem, method="search", iterations=1, workers=1, then="none").best
    shop, rng = build_shop(flat, [objective]), np.random.default_rng(seed)
    engine = WedgingEngine(flat, shop, objective, rng)
    engine.load(to_listing(flat, start))
    assert engine.chain.cost <= start.values["makespan"] + 1e-9
    engine.chain.temperature = temperature * engine.lines.progress[0].unit
    return engine


@pytest.mark.parametrize("seed", range(24))
def test_every_plan_on_the_way_is_valid_and_as_long_as_it_is_said_to_be(seed):
    engine = engine_on(problem := mixed(seed, 9), seed, temperature=2)
    for _ in range(15):
        engine.chain.best = np.inf
        engine.pace.run(20)
        plan = to_schedule(engine.flat, engine.best_listing())
        assert batchshop.check(problem, plan) == []
        assert max(batch.end for batch in plan.batches) == pytest.approx(engine.chain.best)
    assert engine.chain.accepted > 50


@pytest.mark.parametrize("seed", range(6))
def test_it_reaches_the_optimum(seed):
    engine = engine_on(problem := mixed(seed, 5), seed, temperature=0.4)
    engine.pace.run(20_000)
    proof = batchshop.solve(problem, method="cpsat", workers=1, then="none")
    assert proof.status == "optimal"
    assert engine.chain.best == pytest.approx(proof.best.values["makespan"])


def test_jobs_trade_machines_at_one_instant():
    jobs = [job(a, Operation({a: 5}, blocks=True), {b: 5}) for a, b in ("AB", "BC", "CA")]
    engine = engine_on(Problem([Machine(name) for name in "ABC"], jobs), 0, temperature=0.2)
    engine.pace.run(500)
    assert engine.chain.best == 10


@pytest.mark.parametrize("limited", [without_buffers, lambda shop: with_waits(shop, 1)])
def test_it_leads_where_it_suits(limited):
    problem = limited(job_shop(10, 5, 1))
    result = batchshop.solve(problem, method="search", iterations=200_000, workers=1, then="none")
    assert result.found_by == {"makespan": "wedging of whole jobs"}


def test_a_harmless_crew_does_not_cost_a_shop_its_wedging():
    settings = {"method": "search", "iterations": 400_000, "workers": 1, "then": "none"}
    problem = without_buffers(job_shop(12, 6, 1))
    free = batchshop.solve(problem, **settings).best
    crewed = batchshop.solve(harmless.crew(problem, free, Random(1)), **settings).best
    assert crewed.values["makespan"] <= 1.05 * free.values["makespan"]


def test_it_stands_aside_for_a_rule_that_it_does_not_know():
    problem = without_buffers(job_shop(10, 5, 1))
    first, *others = problem.jobs
    task = new_task(problem.replace(jobs=[first.replace(after=["J1"]), *others]), None, Budget())
    assert not suits(task.flat, task.objectives[0])
