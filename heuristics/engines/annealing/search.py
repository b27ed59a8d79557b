"""The `search` method."""

import numpy as np

from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing, to_listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.annealing.engine import ENTRIES as WORKER_ENTRIES
from batchshop.heuristics.engines.annealing.front import find_front
from batchshop.heuristics.engines.annealing.repair import mend
from batchshop.heuristics.engines.annealing.starts import work_off_overruns
from batchshop.heuristics.engines.job_orders.loop import anneal_order
from batchshop.heuristics.engines.tabu.loop import tabu_search
from batchshop.heuristics.runtime.compiling import prepare
from batchshop.heuristics.sequencing import minimise
from batchshop.heuristics.specialists import specialist_for

ENTRIES = (*WORKER_ENTRIES, tabu_search, anneal_order)


def search(task: Task, exchange: Exchange | None = None) -> Outcome:
    specialists = (specialist_for(task.flat, objective) for objective in task.objectives)
    prepare([*ENTRIES, *(kind.entry for kind in specialists if kind)], task)
    pool = WorkerPool(task, np.random.SeedSequence(task.budget.seed), exchange or Exchange())
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    listings = (to_listing(task.flat, schedule) for schedule in task.starts)
    starts = [listing for listing in listings if listing is not None] or _repaired(pool, limit)
    if task.freeze and not starts and not pool.exchange.best:
        return Outcome([])
    if len(task.objectives) == 1:
        best = minimise(pool, task.objectives[0], starts, limit)
        finds = [best] if best else []
    else:
        finds = find_front(pool, starts, limit, task.most_solutions)
    schedules = [to_schedule(task.flat, found.listing) for found in finds]
    return Outcome(schedules, statistics=pool.statistics)


def repair(task: Task) -> Outcome:
    """Return valid schedules close to the task's drafts, and search no further."""
    prepare(ENTRIES, task)
    pool = WorkerPool(task, np.random.SeedSequence(task.budget.seed), Exchange())
    listings = _repaired(pool, RunLimit.whole(task.budget))
    return Outcome([to_schedule(task.flat, listing) for listing in listings])


def _repaired(pool: WorkerPool, limit: RunLimit) -> list[Listing]:
    task, repaired = pool.task, []
    drafts = task.drafts or [Schedule([])] * bool(task.freeze)
    for draft in drafts[: task.most_solutions]:
        if (listing := mend(task.flat, draft)) is not None:
            workers = pool.new_workers(task.objectives[:1], elite_size=1)
            for worker in workers:
                worker.load(listing)
            # Without a freeze, a fresh start may still succeed where this draft does not.
            work_off_overruns(pool, workers, limit.take(0.9 if task.freeze else 0.3))
            repaired += [found.listing for worker in workers for found in worker.finds()][:1]
    return repaired
