"""First plans, from a few dispatching orders, and the way from one that overruns to a valid one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from batchshop.core.flat import Ints
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.worker import Cooling, Worker


def _job_orders(worker: Worker) -> Iterator[Ints]:
    flat = worker.terrain.flat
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


def build_starts(worker: Worker, stint: Stint) -> None:
    """Offer the worker's elite at least one plan, and more while the stint has time."""
    for thrift in (3.0, 0.5, 20.0):
        for order in _job_orders(worker):
            worker.construct(order, thrift)
            if not stint.seconds or stint.budget.stop.is_set():
                return


def work_off_overruns(crew: Crew, workers: Sequence[Worker], stint: Stint) -> None:
    """Anneal the overrun alone, in ever longer and warmer runs, until some plan has none."""
    moves, warmth = 200 * crew.task.flat.operation_count + 2000, 0.02
    while not (stint.is_over or _is_settled(crew) or any(len(w.values()) for w in workers)):
        crew.run(crew.on_duty(workers), stint, partial(_ease, crew, moves, warmth))
        stint.spend(min(moves, stint.moves or 0))
        moves, warmth = int(1.3 * moves), warmth * 2.5 if warmth < 1 else 0.05


def _is_settled(crew: Crew) -> bool:
    return crew.exchange.is_hopeless or bool(crew.exchange.best)


def _ease(crew: Crew, moves: int, warmth: float, worker: Worker, stint: Stint) -> None:
    step = worker.terrain.point_at_overruns(worker.aim)
    worker.refresh()
    cooling = Cooling(step * warmth, step * 0.003, moves, 0.1)
    worker.cool(cooling, stint, lambda _: len(worker.values()) > 0 or _is_settled(crew))
