"""A turn: an engine that is made for the shop is handed a valid plan, and improves it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing, to_listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.thermostat import SMALL_OPERATIONS, typical
from batchshop.heuristics.parameters import SearchParameters
from batchshop.heuristics.rules.shop import Shop, build_shop
from batchshop.heuristics.runtime.compiling import Entry

_FIRST_GUESS = 0.3  # of a temperature, in typical times


class Handover(NamedTuple):
    pool: WorkerPool
    objective: Objective
    shop: Shop
    start: Listing
    temperature: float  # a first guess
    trade: Callable[[Listing], Listing | None]
    """Takes each new best plan, and returns any better one that came from elsewhere."""
    is_done: Callable[[], bool]

    def is_short_enough(self, by: str, makespan: float) -> bool:
        value = self.objective.factor("makespan") * float(makespan)
        return self.pool.is_enough(self.objective, value, by)


class Turn(NamedTuple):
    suits: Callable[[FlatProblem, Objective], bool]
    run: Callable[[Handover, RunLimit], None]
    entry: Entry[..., Any]
    share: Callable[[SearchParameters], float] = lambda _: 1.0  # of what is left
    is_late: bool = False  # it follows the long annealing

    def is_taken(self, flat: FlatProblem, objective: Objective) -> bool:
        return flat.operation_count >= SMALL_OPERATIONS and self.suits(flat, objective)


def lead_by(turn: Turn, finder: str, task: Task, exchange: Exchange) -> Outcome:
    """Give the turn all the time, where the annealer cannot go first. A race provides the start."""
    flat, (objective,), pool = task.flat, task.objectives, WorkerPool.open(task, exchange)
    if not task.starts or (start := to_listing(flat, task.starts[0])) is None:
        return Outcome(task.starts)

    def valued(plan: Schedule, listing: Listing) -> Posted:
        value = objective.value(measure_schedule(task.problem, plan, None))
        return Posted(value, lambda: plan, listing)

    best, last = valued(task.starts[0], start), start

    def trade(listing: Listing) -> Listing | None:
        nonlocal best, last
        if not np.array_equal(listing, last):
            last, found = listing, valued(to_schedule(flat, listing), listing)
            best = found if found.value < best.value else best
        exchange.post(objective.name, best)
        news = exchange.take_news(objective.name)
        return news.listed(flat) if news else None

    def is_done() -> bool:
        return pool.is_enough(objective, best.value, finder)

    task.scoreboard.keep(lambda: [best.schedule])
    heat = _FIRST_GUESS * typical(flat.shortest_time)
    handover = Handover(pool, objective, build_shop(flat, [objective]), start, heat, trade, is_done)
    turn.run(handover, RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1)))
    is_done()
    return Outcome([best.schedule], statistics=pool.statistics)
