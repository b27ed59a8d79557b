"""Finds a Pareto front: each objective's extreme first, then many short runs into the gaps."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from batchshop.core.numbers import NOISE
from batchshop.heuristics.driver.elite import rescale
from batchshop.heuristics.driver.fronts import grow_front
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.turns import Turn
from batchshop.heuristics.engines.annealing.engine import (
    AnnealingEngine,
    Cooling,
    new_engines,
    statistics,
)
from batchshop.heuristics.engines.annealing.rounds import minimise

_ROUNDS = 6
_RUNS_PER_ROUND = 4


def find_front(
    pool: WorkerPool, turns: Sequence[Turn], starts: Sequence[Listing], limit: RunLimit
) -> list[Found]:
    objectives = pool.task.objectives
    opening, listings = limit.take(pool.parameters.extremes_share), list(starts)
    for index, objective in enumerate(objectives):
        part = opening.take(1 / (len(objectives) - index))
        if best := minimise(pool, turns, objective, listings, part):
            listings.append(best.listing)
    workers = new_engines(pool, objectives, elite_size=2 * pool.task.most_solutions)

    def valued(listings: Sequence[Listing]) -> list[Found]:
        # How a plan waits depends on the prices, so each is timed for each objective.
        for weights in np.eye(len(objectives)) + 1e-6:
            workers[0].calibration.set_weights(workers[0].config, weights, guidance=0.0)
            for listing in listings:
                workers[0].load(listing)
        return list(workers[0].finds())

    def fill(known: Sequence[Found], part: RunLimit) -> list[Found]:
        pool.run(busy := pool.available(workers), part, partial(_fill_gaps, pool, known))
        finds = [found for worker in busy for found in worker.finds()]
        posted = (plan.listed(pool.task.flat) for plan in list(pool.exchange.best.values()))
        return finds + valued([listing for listing in posted if listing is not None])

    front = grow_front(pool, valued(listings), [fill] * _ROUNDS, limit, "annealing")
    pool.statistics.update(statistics(workers))
    return front


def _fill_gaps(
    pool: WorkerPool, known: Sequence[Found], worker: AnnealingEngine, limit: RunLimit
) -> None:
    names = [objective.name for objective in pool.task.objectives]
    enough = 10 * worker.calibration.flat.operation_count**3 + 4000

    def report(_: AnnealingEngine) -> bool:
        pool.task.scoreboard.found(
            dict(zip(names, worker.values().min(axis=0).tolist(), strict=True)), "annealing"
        )
        return False

    worker.forget()
    for found in known:
        worker.adopt(found)
    for runs_left in range(_RUNS_PER_ROUND, 0, -1):
        part = limit.take(1 / runs_left)
        while not part.is_over:
            step = _aim_at_a_gap(worker)
            heat = 0.03 * 30 ** worker.rng.random() if worker.calibration.is_small else 0.04
            worker.cool(Cooling(step * heat, step * 0.008, enough, 0.2), part, report)


def _aim_at_a_gap(worker: AnnealingEngine) -> float:
    """Load a point of the front, and aim beyond it into a gap. Return a typical bad move's cost.

    A weighted sum would miss the front's concave parts, so passing the aspiration costs extra.
    """
    rng, values = worker.rng, worker.values()
    count = values.shape[1]
    spread = np.maximum(np.ptp(values, axis=0), 0.02 * values.max(axis=0) + NOISE)
    rescale(worker.annealer.elite)
    scaled = (values - values.min(axis=0)) / spread
    direction = rng.dirichlet(np.full(count, 0.8)) + 1e-3
    index = int((scaled * direction).max(axis=1).argmin())
    if rng.random() < 0.5:
        index = int(rng.integers(len(values)))
    # The aspiration beats the point in one objective, and gives way in the others.
    gain = rng.integers(count)
    aspiration = values[index] + spread * rng.random(count) * 0.3
    aspiration[gain] = values[index, gain] - spread[gain] * 0.2 * rng.random() ** 2 - 1e-6
    weights = (direction + 0.1 * (np.arange(count) == gain)) / spread
    worker.config.goals.fill(aspiration=aspiration, penalty=1.0 / spread)
    guidance = rng.choice([0.0, 1.0]) if worker.calibration.is_small else 1.0
    step = worker.calibration.set_weights(worker.config, weights, guidance)
    worker.load(worker.listing(index), keep_deadline=True)
    return step
