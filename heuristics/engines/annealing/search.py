"""The annealer as a search: for one objective, for a front, and to repair a draft."""

from collections.abc import Sequence

import numpy as np

from batchshop.core.objectives import CLASSIC_MEASURES, measures_used
from batchshop.core.problem.rules import FORWARD, Support
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing, to_listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.turns import Turn
from batchshop.heuristics.engines.annealing.engine import ENTRIES, new_engines
from batchshop.heuristics.engines.annealing.front import find_front
from batchshop.heuristics.engines.annealing.repair import mend
from batchshop.heuristics.engines.annealing.rounds import minimise
from batchshop.heuristics.engines.annealing.starts import work_off_overruns
from batchshop.heuristics.runtime.compiling import Entries, prepare

_FORWARD = Support.of(FORWARD | {"capacities"}, CLASSIC_MEASURES)
_LIMITED = Support.of(
    _FORWARD.rules | {"min_wait", "max_wait", "finish_by", "breaks"}, CLASSIC_MEASURES
)


def is_forward(task: Task) -> bool:
    """Whether the sequences alone decide if a plan is valid, so that the annealer can find any."""
    return _FORWARD.covers(task.flat, task.objectives)


def keeps_limits(task: Task) -> bool:
    """Whether its plans are valid. Holding a batch back knows no limits, and pulling no pauses."""
    flat, objectives = task.flat, task.objectives
    holds = "earliness_tardiness" in measures_used(objectives) and np.isfinite(flat.jobs.due).any()
    pulls_pauses = "max_wait" in flat.rules and any(own.pauses for own in flat.timetables)
    return is_forward(task) or (_LIMITED.covers(flat, objectives) and not (holds or pulls_pauses))


def entries(turns: Sequence[Turn], task: Task) -> Entries:
    taken = (turn for turn in turns for o in task.objectives if turn.is_taken(task.flat, o))
    return (*ENTRIES, *(turn.entry for turn in taken))


def search(turns: Sequence[Turn], task: Task, exchange: Exchange) -> Outcome:
    pool = WorkerPool.open(task, exchange)
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    listings = (to_listing(task.flat, schedule) for schedule in task.starts)
    starts = [listing for listing in listings if listing is not None] or _repaired(pool, limit)
    if task.freeze and not starts and not pool.exchange.best:
        return Outcome([])
    if len(task.objectives) == 1:
        best = minimise(pool, turns, task.objectives[0], starts, limit)
        finds = [best] if best else []
    else:
        finds = find_front(pool, turns, starts, limit)
    schedules = [to_schedule(task.flat, found.listing) for found in finds]
    return Outcome(schedules, statistics=pool.statistics)


def repair(task: Task) -> Outcome:
    """Return valid schedules close to the task's drafts, and search no further."""
    prepare(ENTRIES, task)
    listings = _repaired(WorkerPool.open(task), RunLimit.whole(task.budget))
    return Outcome([to_schedule(task.flat, listing) for listing in listings])


def _repaired(pool: WorkerPool, limit: RunLimit) -> list[Listing]:
    task, repaired = pool.task, []
    drafts = task.drafts or [Schedule([])] * bool(task.freeze)
    for draft in drafts[: task.most_solutions]:
        if (listing := mend(task.flat, draft)) is not None:
            workers = new_engines(pool, task.objectives[:1], elite_size=1)
            for worker in workers:
                worker.load(listing)
            # Without a freeze, a fresh start may still succeed where this draft does not.
            work_off_overruns(pool, workers, limit.take(0.9 if task.freeze else 0.3))
            repaired += [found.listing for worker in workers for found in worker.finds()][:1]
    return repaired
