"""The tabu search as a lead, where jobs wait for others and the annealer cannot go first."""

import math
from functools import partial

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing, to_listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.tabu.engine import FINDER, evolve, suffices


def suits(task: Task) -> bool:
    return "after" in task.flat.rules and suffices(task.flat, task.objectives[0])


def search(task: Task, exchange: Exchange) -> Outcome:
    """It needs a valid start, which a race provides."""
    flat, (objective,), pool = task.flat, task.objectives, WorkerPool.open(task, exchange)
    if not task.starts or (start := to_listing(flat, task.starts[0])) is None:
        return Outcome(task.starts)
    best, least = start, math.inf

    def is_enough(makespan: float) -> bool:
        nonlocal least
        least = min(least, value := objective.factor("makespan") * makespan)
        return pool.is_enough(objective, value, FINDER)

    def trade(listing: Listing) -> Listing | None:
        nonlocal best
        best, news = listing, exchange.take_news(objective.name)
        exchange.post(objective.name, Posted(least, partial(to_schedule, flat, listing), listing))
        return news.listed(flat) if news else None

    task.scoreboard.keep(lambda: [to_schedule(flat, best)])
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    return Outcome([to_schedule(flat, evolve(pool, start, is_enough, trade, limit))])
