"""A Pareto front: each objective's extreme, then short runs under a ceiling on the others."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain

import numpy as np

from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.core.pareto import Archive
from batchshop.heuristics.driver.fronts import grow_front
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.timetabling.engine import FINDER, TimetableEngine, UphillRates
from batchshop.heuristics.engines.timetabling.levels import TimetableSearch

_ROUNDS_PER_OBJECTIVE = 4
_ITERATIONS_PER_RUN = 40  # per operation
_LEAST_RUNS_PER_ROUND = 2
_FREED, _BOUND = UphillRates(0.05, 0.002), UphillRates(0.01, 0.002)


def fill_front(
    pool: WorkerPool, objectives: Sequence[Objective], known: Sequence[Found], limit: RunLimit
) -> list[Found]:
    """`known` and the result have the objectives' values, in their order."""
    count = len(objectives)

    def fill(
        order: list[int], search: TimetableSearch, front: Sequence[Found], part: RunLimit
    ) -> Iterable[Found]:
        return chain(*pool.run(pool.available(search.workers), part, partial(_runs, order, front)))

    # Each search frees one objective: the others come first as ceilings, and again as ties.
    orders = [[*(k for k in range(count) if k != free), free] for free in range(count)]
    rounds = [
        partial(fill, order, TimetableSearch(pool, [objectives[k] for k in order + order[:-1]]))
        for order in orders
    ]
    return grow_front(pool, known, rounds * _ROUNDS_PER_OBJECTIVE, limit, FINDER)


def _runs(
    order: list[int], known: Sequence[Found], worker: TimetableEngine, limit: RunLimit
) -> list[Found]:
    archive: Archive[Found] = Archive(lambda found: found.values)
    archive.extend(known)
    count, levels = len(order), worker.table.levels.array
    iterations = _ITERATIONS_PER_RUN * worker.steering.flat.operation_count
    for part in limit.split(_LEAST_RUNS_PER_ROUND):
        while not part.is_over:
            start, ceilings = _into_a_gap(archive.items, order, worker.rng)
            levels["aspiration"][1:count] = ceilings
            worker.forget_best()
            worker.load(start.listing)
            worker.cool(count, _FREED._replace(most_iterations=iterations), part, lambda _: False)
            worker.load(worker.best.listing)
            tie = _BOUND._replace(most_iterations=iterations / 4)
            worker.cool(count + 1, tie, part, lambda _: False)
            values, listing = worker.best
            archive.extend(
                [Found(tuple(values[1 + order.index(k)] for k in range(count)), listing)]
            )
    return archive.items


def _into_a_gap(
    front: Sequence[Found], order: list[int], rng: np.random.Generator
) -> tuple[Found, list[float]]:
    """Return ceilings near the front's points, and the best point that keeps under them."""
    values = np.array([found.values for found in front])[:, order]
    bound, spread = values[:, :-1], np.ptp(values[:, :-1], axis=0)
    ceilings = (
        bound[rng.integers(len(front))] + (spread + NOISE) * rng.random(len(spread)) ** 3 * 0.5
    )
    inside = np.flatnonzero((bound <= ceilings).all(axis=1))
    return front[inside[values[inside, -1].argmin()]], ceilings.tolist()
