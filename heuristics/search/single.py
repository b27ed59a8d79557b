"""Minimises one objective: a short round for an early answer, a long one, and a polish."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.listings import Found, Listing
from batchshop.heuristics.search.starts import build_starts
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.worker import Cooling, Worker


class _Round(NamedTuple):
    share: float  # of what is left
    hot: float  # in typical bad moves
    cold: float
    stop_ramp: float


_ROUNDS = (
    _Round(0.03, 0.05, 0.005, 1.0),
    _Round(0.88, 0.1, 0.007, 1.0),
    _Round(1, 0.02, 0.002, 0.1),
)
_EXACT_POLISH_OPERATIONS = 3000


def minimise(
    crew: Crew, objective: Objective, starts: Sequence[Listing], stint: Stint
) -> Found | None:
    """Return the best plan found; None if every one breaks a maintenance threshold."""
    workers = crew.hire([objective], elite_size=1)
    for worker in workers:
        worker.terrain.point(worker.aim, [1.0])
        for listing in starts:
            worker.load(listing)
    crew.run(workers, stint.take(0.1) if stint.moves is None else stint, build_starts)
    is_done = partial(_report_and_judge, crew, objective)
    for round_ in _ROUNDS:
        best = _best_of(workers)
        if sum(map(is_done, workers)) or stint.is_over:
            break
        crew.run(workers, stint.take(round_.share), partial(_work, best, round_, is_done))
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
    return meets(value, board.bounds[objective.name])


def _work(
    start: Found | None,
    round_: _Round,
    is_done: Callable[[Worker], bool],
    worker: Worker,
    stint: Stint,
) -> None:
    """Anneal from the start. A small shop cools long before the time is up, and tries again."""
    terrain, rng = worker.terrain, worker.rng
    enough = 30 * terrain.flat.operation_count**3 + 4000
    heat, guidance = round_.hot, 1.0
    while not stint.is_over and not is_done(worker):
        step = terrain.point(worker.aim, [1.0], guidance)
        if start:
            worker.load(start.listing, keep_deadline=True)
        cooling = Cooling(step * heat, step * round_.cold, enough, round_.stop_ramp)
        worker.cool(cooling, stint, is_done)
        if terrain.is_small:
            heat, guidance = 0.05 * 40 ** rng.random(), rng.choice([0.0, 0.3, 1.0])


def _time_exactly(worker: Worker, best: Found | None) -> None:
    size = worker.terrain.flat.operation_count
    if best and worker.shop.waits and worker.shop.coupled and size <= _EXACT_POLISH_OPERATIONS:
        worker.terrain.point(worker.aim, [1.0], guidance=0.0)
        worker.aim.tactics[0].exact_timing = True
        worker.load(best.listing)
