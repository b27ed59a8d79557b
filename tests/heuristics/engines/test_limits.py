"""Under waits, deadlines and breaks, each fast engine's plans are valid and rightly valued."""

import numpy as np
import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import to_listing, to_schedule
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.engine import AnnealingEngine
from batchshop.heuristics.engines.furnaces.engine import FurnaceEngine
from batchshop.heuristics.engines.routes.engine import RouteEngine
from batchshop.heuristics.engines.tabu.engine import TabuEngine
from batchshop.heuristics.engines.tabu.state import group
from batchshop.solving import new_task
from benchmarks.job_shops import flexible_job_shop
from tests.support.limits import limited_around, with_pauses
from tests.support.mixtures import mixture, with_hours

ALL = {"min_wait", "max_wait", "finish_by", "breaks"}


def case(problem, objective, seed, rules):
    """Return a task with these rules, or with pauses in place of wait limits, and a listing."""
    if seed % 4 == 3 and "breaks" in rules and not any(m.maintenance for m in problem.machines):
        problem, rules = with_pauses(problem, seed), rules - {"max_wait", "breaks"}
    settings = {"method": "search", "iterations": 0, "workers": 1, "then": "none"}
    plan = batchshop.solve(problem, objective, **settings).best
    if plan is None:
        pytest.skip("the windows are too tight")
    task = new_task(limited_around(problem, plan, seed, rules), objective, Budget(600))
    return task, to_listing(task.flat, plan)


def checked(task, listing):
    schedule = to_schedule(task.flat, listing)
    assert batchshop.check(task.problem, schedule) == []
    return task.objectives[0].value(measure_schedule(task.problem, schedule))


def annealer_at(task, listing):
    engine = AnnealingEngine(Calibration(task.flat, task.objectives), np.random.default_rng(0), 1)
    engine.load(listing)
    return engine


def revalued(task, listing):
    """Other engines' listings have no held ends, so the annealer times them, as in a turn."""
    (found,) = annealer_at(task, listing).finds()
    return checked(task, found.listing)


@pytest.mark.parametrize("seed", range(120))
def test_the_annealer(seed):
    problem = mixture(seed, [8, 20, 45][seed % 3], most_machines=5, zeros=False)
    problem = with_hours(problem, seed, tightness=0.3) if seed % 4 == 1 else problem
    name = ["makespan", "tardiness", "energy", "flow_time", "tardy_jobs+makespan"][seed % 5]
    task, listing = case(problem, name, seed, ALL)
    engine = annealer_at(task, listing)
    assert len(engine.values())
    engine.config.settings[0].temperature = engine.calibration.set_weights(engine.config, [1.0])
    for moves in (1, 10, 100, 400, 400):
        engine.forget()
        engine.pace.run(moves)
        for found in engine.finds():
            assert checked(task, found.listing) == pytest.approx(found.values[0], abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize(("kind", "family"), [(FurnaceEngine, "diffusion"), (RouteEngine, "fab")])
def test_the_population_engines(kind, family, seed):
    problem = batchshop.generate(family, seed=seed, jobs=60 if kind is FurnaceEngine else 12)
    task, listing = case(problem, "tardiness", seed, ALL)
    engine = kind(
        task.flat, annealer_at(task, listing).shop, *task.objectives, np.random.default_rng(seed)
    )
    engine.load(listing)
    first, engine.chain.temperature = float(engine.chain.cost), 2.0
    engine.pace.run(1500)
    assert engine.chain.accepted
    assert revalued(task, engine.best_listing()) <= engine.chain.best + 1e-6 <= first + 2e-6


@pytest.mark.parametrize("seed", range(32))
def test_the_tabu_search(seed):
    batched = mixture(seed, 45, routes=True, maintenance=False, deterioration=False, zeros=False)
    problem = batched if seed % 3 == 0 else flexible_job_shop(5, 6, seed)
    task, listing = case(problem, "makespan", seed, ALL - {"max_wait"})
    grouping = group(task.flat, listing)
    engine = TabuEngine(grouping, np.random.default_rng(seed), lambda makespan: False)
    best = engine.run_from(grouping.individual_of(listing), 400, RunLimit.whole(task.budget))
    assert best.makespan <= checked(task, listing) + 1e-4
    assert checked(task, grouping.listing_of(best)) == pytest.approx(best.makespan, abs=1e-4)
