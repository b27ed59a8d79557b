"""The `search` method."""

import numpy as np

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.kernels.compiling import prepare
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.front import find_front
from batchshop.heuristics.search.listings import to_listing, to_schedule
from batchshop.heuristics.search.single import minimise
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.worker import ENTRIES


def search(task: Task) -> Outcome:
    prepare(ENTRIES, task)
    flat = task.flat
    crew = Crew(task, np.random.SeedSequence(task.budget.seed))
    listings = (to_listing(flat, schedule) for schedule in task.starts)
    starts = [listing for listing in listings if listing is not None]
    stint = Stint.whole(task.budget, reserve=task.seconds_to_finish(1))
    if len(task.objectives) == 1:
        best = minimise(crew, task.objectives[0], starts, stint)
        finds = [best] if best else []
    else:
        finds = find_front(crew, starts, stint, task.most_solutions)
    schedules = [to_schedule(flat, found.listing) for found in finds]
    return Outcome(schedules, statistics=crew.statistics)
