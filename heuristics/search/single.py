"""Minimises one objective: a short round for an early answer, a long one, and a polish."""

import math
from collections.abc import Sequence
from functools import partial

from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.listings import Listing
from batchshop.heuristics.search.starts import build_starts
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.tactics import K
from batchshop.heuristics.search.worker import Cooling, Found, Worker

# Each round's share of what is left, and its first temperature in typical bad moves.
_ROUNDS = ((0.03, K("hot0", 0.05)), (K("main", 0.85), K("hot", 0.1)), (1.0, K("hot2", 0.025)))
_COLD = K("cold", 0.008)
_EXACT_POLISH_OPERATIONS = 3000


def minimise(crew: Crew, objective: Objective, starts: Sequence[Listing], stint: Stint) -> Found | None:
    """Return the best plan found; None if every one breaks a maintenance threshold."""
    workers = crew.hire([objective], elite_size=1)
    for worker in workers:
        worker.terrain.point(worker.aim, [1.0])
        for listing in starts:
            worker.load(listing)
    crew.run(workers, stint.take(0.1) if stint.moves is None else stint, build_starts)
    is_done = partial(_report_and_judge, crew, objective)
    for share, heat in _ROUNDS:
        best = _best_of(workers)
        if any([is_done(worker) for worker in workers]) or stint.is_over:
            break
        crew.run(workers, stint.take(share), partial(_work, best, heat, is_done))
    _time_exactly(workers[0], _best_of(workers))
    crew.dismiss(workers)
    return _best_of(workers)


def _best_of(workers: Sequence[Worker]) -> Found | None:
    finds = [found for worker in workers for found in worker.finds()]
    return min(finds, key=lambda found: found.values, default=None)


def _report_and_judge(crew: Crew, objective: Objective, worker: Worker) -> bool:
    """Post the worker's best value, and return whether nothing better can exist."""
    board, value = crew.task.scoreboard, float(worker.values().min(initial=math.inf))
    board.found({objective.name: value})
    if crew.task.budget.iterations is None:
        value = board.best[objective.name]
    return value <= board.bounds[objective.name] * (1 + NOISE) + NOISE


def _work(start: Found | None, heat: float, is_done, worker: Worker, stint: Stint) -> None:
    """Anneal from the start. A small shop cools long before the time is up, and tries again."""
    size = worker.terrain.flat.operation_count
    enough = int(K("enough", 30) * size**3) + 5000
    guidance = 1.0
    while not stint.is_over and not is_done(worker):
        step = worker.terrain.point(worker.aim, [1.0], guidance)
        if start:
            worker.load(start.listing, start.listing["held_end"].max() if worker.aim.tactics[0].span_price else math.inf)
        ramp = K("ramp", 0.5)
        worker.cool(Cooling(step * heat, step * _COLD, enough, ramp, K("ramp2", 0.02)), stint, is_done)
        heat = 0.05 * 40 ** worker.rng.random() if size < 40 else heat
        guidance = worker.rng.choice([0.0, 0.3, 1.0]) if size < 40 else 1.0


def _time_exactly(worker: Worker, best: Found | None) -> None:
    size = worker.terrain.flat.operation_count
    if best and worker.shop.waits and worker.shop.coupled and size <= _EXACT_POLISH_OPERATIONS:
        worker.terrain.point(worker.aim, [1.0], guidance=0.0)
        worker.aim.tactics[0].exact_timing = True
        worker.load(best.listing)
