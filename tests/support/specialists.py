"""Drives a specialised annealer, and has the checker judge its plans."""

import math

import numpy as np

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.heuristics.driver.listings import to_schedule
from tests.heuristics.engines.test_annealing import worker_on


def annealer_on(kind, problem, name, seed, heat):
    worker = worker_on(problem, [name], seed, heat)
    flat, (objective,) = worker.calibration.flat, worker.calibration.objectives
    annealer = kind(flat, worker.shop, objective, np.random.default_rng(seed))
    annealer.load(worker.listing(0))
    annealer.chain.temperature = worker.config.settings[0].temperature
    annealer.objective = objective
    return annealer


def checked_cost(annealer):
    """Return the checker's value of the present plan, with flow time counted from 0."""
    annealer.chain.best = math.inf
    annealer.pace.run(0)
    flat, objective = annealer.flat, annealer.objective
    schedule = to_schedule(flat, annealer.best_listing())
    assert check_schedule(flat.problem, schedule) == []
    released = objective.factor("flow_time") * flat.jobs.weight @ flat.jobs.release
    return objective.value(measure_schedule(flat.problem, schedule)) + released
