"""Ever wider beams, with time running forwards and backwards in turn."""

import time
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.beams.engine import run_beam
from batchshop.heuristics.engines.beams.loop import extend_plans

ENTRIES = (extend_plans,)

_SUPPORT = Support.of(ROUTES | CONTENTS | {"release", "min_wait", "max_wait"}, {"makespan"})
_MOST_JOBS, _LATEST_TIME = 500, 2**29
_MOST_SLACK = 0.2  # between the least and the most wait, in mean times; with more, wedging wins
# A job never moves once placed, so where it may wait, the polish has more to gain.
_SHARE_WITH_SLACK, _FRUITLESS_RUNS = 0.4, 3
_GROWTH, _MOST_SPANS = 4, 3 * 10**6  # in a beam
_SAFETY = 0.8  # of the width that the time seems to allow


class _Found(NamedTuple):
    makespan: int
    starts: Ints


def _slack(flat: FlatProblem) -> Floats:
    operations = flat.operations
    return (operations.max_wait - operations.min_wait)[operations.step > 0]


def _is_rigid(task: Task) -> bool:
    return not _slack(task.flat).any()


def suits(task: Task) -> bool:
    """Whether each step has one machine, no batch and whole times, and may hardly wait."""
    flat, operations = task.flat, task.flat.operations
    if len(task.objectives) > 1 or not _SUPPORT.covers(flat, task.objectives):
        return False
    if flat.has_batches or flat.one_step or len(flat.options.time) > flat.operation_count:
        return False
    slack = _slack(flat)
    times = np.concatenate([flat.options.time, flat.jobs.release, operations.min_wait])
    return bool(
        len(flat.jobs.first) <= _MOST_JOBS
        and 0 <= slack.min() <= slack.mean() <= _MOST_SLACK * flat.options.time.mean()
        and not (times % 1).any()
        and times.sum() <= _LATEST_TIME
    )


def search(task: Task, exchange: Exchange) -> Outcome:
    flat, pool = task.flat, WorkerPool.open(task, exchange)
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    if not _is_rigid(task):
        limit = limit.take(_SHARE_WITH_SLACK)
    task.scoreboard.keep(lambda: [plan.schedule for plan in exchange.best.values()])
    finds = pool.run(list(enumerate(pool.new_rngs())), limit, partial(_widen, pool))
    return Outcome([_schedule_of(flat, min(finds, key=lambda found: found.makespan).starts)])


def _widen(pool: WorkerPool, worker: tuple[int, np.random.Generator], limit: RunLimit) -> _Found:
    flat, (objective,), (number, rng) = pool.task.flat, pool.task.objectives, worker
    jobs, width, finds = len(flat.jobs.first), 1, list[_Found]()
    for turn in count(number):
        began = time.monotonic()
        is_mirrored = bool(turn % 2) and not flat.jobs.release.any()
        if (starts := run_beam(flat, is_mirrored, width, rng, limit)) is None:
            break
        finds.append(_Found(int((starts + flat.shortest_time).max()), starts))
        value = objective.factor("makespan") * finds[-1].makespan
        pool.exchange.post(objective.name, Posted(value, partial(_schedule_of, flat, starts)))
        limit.spend(min(width * jobs**2, limit.moves or 0))
        if pool.is_enough(objective, value, "beam search") or limit.is_over:
            break
        age = len(finds) - 1 - int(np.argmin([found.makespan for found in finds]))
        if age >= _FRUITLESS_RUNS and not _is_rigid(pool.task):
            break
        if limit.moves is None:
            affordable = _SAFETY * width * limit.seconds / (time.monotonic() - began + 1e-6)
        else:
            affordable = limit.moves / jobs**2
        width = max(1, int(min(_GROWTH * width, affordable, _MOST_SPANS / flat.operation_count)))
    return min(finds, key=lambda found: found.makespan)


def _schedule_of(flat: FlatProblem, starts: Ints) -> Schedule:
    times = starts.astype(float), starts + flat.shortest_time
    return Placement.unbatched(flat.options.machine, *times).schedule(flat)
