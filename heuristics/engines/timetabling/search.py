"""The timetabling search as a method, and as the step that breaks another method's ties."""

import math
from collections.abc import Sequence
from functools import partial

from batchshop.core.objectives import Objective, measures_used
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.timetabling.engine import FINDER, UphillRates
from batchshop.heuristics.engines.timetabling.front import fill_front
from batchshop.heuristics.engines.timetabling.levels import (
    COOLING,
    TimetableSearch,
    affordable_heat,
)
from batchshop.heuristics.engines.timetabling.listings import to_schedule
from batchshop.heuristics.engines.timetabling.loop import run_timetabling
from batchshop.heuristics.runtime.compiling import prepare

ENTRIES = (run_timetabling,)

_POLISH = UphillRates(first=0.04, last=0.003)
_TIES = UphillRates(first=0.3, last=0.012)
# Many uphill moves of priced ties are tiny shifts in time.
_PRICED_TIES = UphillRates(first=0.45, last=0.03)
_MOVES_TO_REFILL, _LEAST_TIE_HEAT = 6000, 0.2  # per operation, until a rule's loads are full
_AFRESH_SHARE, _AFRESH_SECONDS = 0.2, 1.5e-4  # of the time; the least that is left, per operation
_EXTREME_SHARE = 0.8  # of the time for one end of a front; the rest breaks its ties
_TIE_SHARE = 0.6  # at most, of what is left, for each of those but the last
_TIE_ITERATIONS = 20  # times the square of the operations: then a small shop returns at once
_VALID_ITERATIONS = 300  # times the square of the operations
_COMPACTING_SECONDS = 20e-6  # per operation
_FIRST_VALID_RUN = 0.05  # of the time; each further run for a valid plan is twice as long


def search(task: Task, exchange: Exchange | None = None, cooling: UphillRates = COOLING) -> Outcome:
    """The tie-breaks only steer among equal plans here: `break_ties` comes afterwards."""
    pool, limit = open_pool(task, exchange)
    finds = []
    if len(task.objectives) > 1:
        finds = _find_front(pool, limit)
    elif search := _with_valid_plan(pool, [*task.objectives, *task.then], task.starts, limit):
        _minimise(search, limit, cooling)
        finds = [search.finish()]
    return Outcome(
        [to_schedule(task.flat, found.listing) for found in finds], statistics=pool.statistics
    )


def polish(task: Task, exchange: Exchange | None = None) -> Outcome:
    """Mend another engine's plan, and search too cold to lose what is good in it.

    Here a start may pass limits and overdraw resources, as long as it holds the fixed work.
    """
    return search(task, exchange, _POLISH)


def break_ties(task: Task) -> Outcome:
    """Improve the best start by the tie-breaks, and never at the first objective's cost."""
    pool, limit = open_pool(task)
    search = TimetableSearch(pool, [*task.objectives, *task.then])
    if not search.begin(task.starts, (), limit) or not search.has_plan:
        return Outcome([])
    heat = 1.0
    if task.problem.tariff and not task.baseline:
        if affordable_heat(task.flat, limit) < 1:
            _try_afresh(search, limit)
    elif wants_full_loads(task) and search.is_at_floor(1, search.best.values):
        heat = max(affordable_heat(task.flat, limit, _MOVES_TO_REFILL), _LEAST_TIE_HEAT)
        if heat < 1 and limit.seconds > _AFRESH_SECONDS * task.flat.operation_count:
            _try_afresh(search, limit)
    _break_ties(search, limit, heat)
    return Outcome([to_schedule(task.flat, search.finish().listing)])


def wants_full_loads(task: Task) -> bool:
    """Whether the first tie-break gains by fewer batches, at whatever hour they run."""
    is_thrifty = "energy" in measures_used(task.then[:1]) and task.flat.has_batches
    return is_thrifty and not (task.problem.tariff or task.baseline)


def repair(task: Task, most_iterations: float = math.inf) -> Outcome:
    pool, limit = open_pool(task)
    search = _with_valid_plan(pool, [task.objectives[0], *task.then], (), limit, most_iterations)
    return Outcome([to_schedule(task.flat, search.best.listing)] if search else [])


def brief_repair(task: Task) -> Outcome:
    return repair(task, enough_iterations(task))


def enough_iterations(task: Task) -> float:
    """A small shop that has no valid plan after so many is not worth more time."""
    return _VALID_ITERATIONS * task.flat.operation_count**2


def open_pool(task: Task, exchange: Exchange | None = None) -> tuple[WorkerPool, RunLimit]:
    prepare(ENTRIES, task)
    reserve = task.seconds_to_finish(1) + _COMPACTING_SECONDS * task.flat.operation_count
    return WorkerPool.open(task, exchange), RunLimit.whole(task.budget, reserve)


def make_valid(search: TimetableSearch, limit: RunLimit, most_iterations: float = math.inf) -> None:
    """Anneal the violation of limits, in ever longer runs, until there is none."""
    share, exchange = _FIRST_VALID_RUN, search.pool.exchange

    def goal(values: Sequence[float]) -> bool:
        return search.is_at_floor(0, values) or exchange.solvers.is_hopeless

    while not (search.has_plan or limit.is_over or exchange.solvers.is_hopeless):
        if (left := most_iterations - search.workers[0].pace.moves) <= 0:
            return
        search.anneal(0, limit.take(share), goal, COOLING._replace(most_iterations=left))
        share = min(1.0, 2 * share)


def _with_valid_plan(
    pool: WorkerPool,
    objectives: Sequence[Objective],
    starts: Sequence[Schedule],
    limit: RunLimit,
    most_iterations: float = math.inf,
) -> TimetableSearch | None:
    search = TimetableSearch(pool, objectives)
    if search.begin(starts, pool.task.drafts, limit):
        make_valid(search, limit, most_iterations)
        if not search.has_plan:
            values, listing = search.best
            pool.task.scoreboard.missed(values[0], partial(to_schedule, search.flat, listing))
    return search if search.has_plan else None


def _minimise(search: TimetableSearch, limit: RunLimit, cooling: UphillRates = COOLING) -> None:
    pool, objective = search.pool, search.steering.objectives[0]

    def goal(values: Sequence[float]) -> bool:
        return search.is_at_floor(0, values) and pool.is_enough(objective, values[1], FINDER)

    search.trade()
    search.anneal(1, limit, goal, cooling)
    goal(search.best.values)


def _try_afresh(search: TimetableSearch, limit: RunLimit) -> None:
    """A plan that was built blind to costs is slow to learn them. A new one may be as timely."""
    known, goal = search.best, partial(search.is_at_floor, 1)
    if not goal(known.values):
        return
    for worker in search.workers:
        worker.forget_best()
    if search.begin((), (), limit) and search.has_plan:
        search.anneal(1, limit.take(_AFRESH_SHARE), goal)
    search.workers[0].load(known.listing)


def _break_ties(search: TimetableSearch, limit: RunLimit, heat: float = 1.0) -> None:
    count, most = len(search.steering.steps), _TIE_ITERATIONS * search.flat.operation_count**2
    rates = _PRICED_TIES if search.flat.problem.tariff else _TIES
    cooling = (COOLING if search.flat.baseline else rates)._replace(most_iterations=most)
    cooling = cooling._replace(first=cooling.first * heat, last=cooling.last * heat**0.5)
    for level in range(2, count):
        part = limit.take(_TIE_SHARE if level < count - 1 else 1)
        search.anneal(level, part, partial(search.is_at_floor, level), cooling)


def _find_front(pool: WorkerPool, limit: RunLimit) -> list[Found]:
    task, count, known = pool.task, len(pool.task.objectives), []
    starts, share = list(task.starts), pool.parameters.extremes_share / count
    for first in range(count):
        order = [first, *(k for k in range(count) if k != first)]
        search = _with_valid_plan(pool, [task.objectives[k] for k in order], starts, limit)
        if search is None:
            return []
        part = limit.take(share / (1 - first * share))
        _minimise(search, part.take(_EXTREME_SHARE))
        _break_ties(search, part)
        values, listing = search.finish()
        known.append(Found(tuple(values[1 + order.index(k)] for k in range(count)), listing))
        starts.append(to_schedule(task.flat, listing))
    return fill_front(pool, task.objectives, known, limit)
