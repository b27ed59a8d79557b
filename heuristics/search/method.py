"""The `search` method."""

import numpy as np

from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.flow.dispatching import anneal_order
from batchshop.heuristics.kernels.compiling import prepare
from batchshop.heuristics.search import worker
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.exchange import Exchange
from batchshop.heuristics.search.front import find_front
from batchshop.heuristics.search.listings import Listing, to_listing, to_schedule
from batchshop.heuristics.search.mending import mend
from batchshop.heuristics.search.single import minimise
from batchshop.heuristics.search.starts import work_off_overruns
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.tabu.walking import walk

ENTRIES = (*worker.ENTRIES, walk, anneal_order)


def search(task: Task, exchange: Exchange | None = None) -> Outcome:
    prepare(ENTRIES, task)
    crew = Crew(task, np.random.SeedSequence(task.budget.seed), exchange or Exchange())
    stint = Stint.whole(task.budget, reserve=task.seconds_to_finish(1))
    listings = (to_listing(task.flat, schedule) for schedule in task.starts)
    starts = [listing for listing in listings if listing is not None] or _repaired(crew, stint)
    if task.freeze and not starts and not crew.exchange.best:
        return Outcome([])
    if len(task.objectives) == 1:
        best = minimise(crew, task.objectives[0], starts, stint)
        finds = [best] if best else []
    else:
        finds = find_front(crew, starts, stint, task.most_solutions)
    schedules = [to_schedule(task.flat, found.listing) for found in finds]
    return Outcome(schedules, statistics=crew.statistics)


def repair(task: Task) -> Outcome:
    """Return valid schedules close to the task's drafts, and search no further."""
    prepare(ENTRIES, task)
    crew = Crew(task, np.random.SeedSequence(task.budget.seed), Exchange())
    listings = _repaired(crew, Stint.whole(task.budget))
    return Outcome([to_schedule(task.flat, listing) for listing in listings])


def _repaired(crew: Crew, stint: Stint) -> list[Listing]:
    task, repaired = crew.task, []
    drafts = task.drafts or [Schedule([])] * bool(task.freeze)
    for draft in drafts[: task.most_solutions]:
        if (listing := mend(task.flat, draft)) is not None:
            workers = crew.hire(task.objectives[:1], elite_size=1)
            for hand in workers:
                hand.load(listing)
            # Without a freeze, a fresh start may still succeed where this draft does not.
            work_off_overruns(crew, workers, stint.take(0.9 if task.freeze else 0.3))
            repaired += [found.listing for hand in workers for found in hand.finds()][:1]
    return repaired
