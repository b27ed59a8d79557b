"""First plans, from a few dispatching orders, and the way from one that overruns to a valid one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from batchshop.core.flat.columns import Ints
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.annealing.engine import AnnealingEngine, Cooling


def _job_orders(worker: AnnealingEngine) -> Iterator[Ints]:
    flat = worker.calibration.flat
    jobs = flat.jobs
    work = flat.tail[jobs.first] + flat.shortest_time[jobs.first]
    if worker.shop.scores_jobs:
        yield np.lexsort((work, np.maximum(jobs.due - work, jobs.release)))
        yield np.argsort(jobs.release + work / np.maximum(jobs.weight, 1e-9), kind="stable")
    if flat.deteriorates:
        yield np.lexsort((-work, -jobs.deterioration))
    # Long jobs first lets short ones ride along in their batches.
    yield np.lexsort((-work, jobs.release))
    if jobs.release.any():
        yield np.argsort(-work, kind="stable")
        wave = np.floor(jobs.release / jobs.release.max() * len(work) ** 0.33)
        yield np.lexsort((-work, wave))
    if not flat.one_step:
        yield np.lexsort(
            (flat.shortest_time[jobs.first] - flat.shortest_time[jobs.last], jobs.release)
        )


def build_starts(worker: AnnealingEngine, limit: RunLimit) -> None:
    """Offer the worker's elite at least one plan, and more while there is time."""
    for thrift in (3.0, 0.5, 20.0):
        for order in _job_orders(worker):
            worker.construct(order, thrift)
            if not limit.seconds or limit.budget.stop.is_set():
                return


def work_off_overruns(
    pool: WorkerPool, workers: Sequence[AnnealingEngine], limit: RunLimit
) -> None:
    """Anneal the overrun alone, in ever longer and warmer runs, until some plan has none."""
    moves, warmth = 200 * pool.task.flat.operation_count + 2000, 0.02
    while not (limit.is_over or _is_settled(pool) or any(len(w.values()) for w in workers)):
        pool.run(pool.available(workers), limit, partial(_ease, pool, moves, warmth))
        limit.spend(min(moves, limit.moves or 0))
        moves, warmth = int(1.3 * moves), warmth * 2.5 if warmth < 1 else 0.05


def _is_settled(pool: WorkerPool) -> bool:
    return pool.exchange.solvers.is_hopeless or bool(pool.exchange.best)


def _ease(
    pool: WorkerPool, moves: int, warmth: float, worker: AnnealingEngine, limit: RunLimit
) -> None:
    step = worker.calibration.aim_at_overruns(worker.config)
    worker.refresh()
    cooling = Cooling(step * warmth, step * 0.003, moves, 0.1)
    worker.cool(cooling, limit, lambda _: len(worker.values()) > 0 or _is_settled(pool))
