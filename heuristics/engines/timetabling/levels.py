"""Ranks plans by several objectives in order: a first plan, a valid one, then level after level."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.driver.exchange import Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.timetabling.engine import TimetableEngine, UphillRates
from batchshop.heuristics.engines.timetabling.listings import (
    Listing,
    fixed_work,
    to_listing,
    to_schedule,
    what_still_holds,
)
from batchshop.heuristics.engines.timetabling.site import build_site, needed_by
from batchshop.heuristics.engines.timetabling.steering import Steering

Goal = Callable[[tuple[float, ...]], bool]
"""Whether these values of the levels end the search."""

COOLING = UphillRates(first=0.2, last=0.006)
_SMALL_COOLING = UphillRates(first=0.4, last=0.01)
_HEAT_IF_TIED = (1.5, 7)  # factors on both shares; such a shop freezes early
_LEGS, _SMALL_LEGS = 12, 3  # the workers meet after each
_CONSTRUCTION_SHARE = 0.05
_QUICKLY_COMPACTED = 20_000  # operations; with more, that is left out once the time is gone
_MOVES_PER_SECOND, _MOVES_TO_RECOVER = 6e5, 600  # as `iterations` counts; per operation
_ALWAYS_HEATED = 400  # operations
_THRIFTS = (0.3, 0.0, 0.7)


class TimetableSearch:
    def __init__(
        self, pool: WorkerPool, objectives: Sequence[Objective], firmness: Floats | float = 1.0
    ) -> None:
        self.pool, self.flat = pool, pool.task.flat
        self.steering, site = Steering(self.flat, objectives), build_site(self.flat, firmness)
        self.workers = [TimetableEngine(site, self.steering, rng) for rng in pool.new_rngs()]
        pool.task.scoreboard.keep(
            lambda: [to_schedule(self.flat, self.best.listing)] if self.has_plan else []
        )

    @property
    def best(self) -> Found:
        return min(self.workers, key=lambda worker: self.rank(worker.best_values)).best

    @property
    def has_plan(self) -> bool:
        return any(self.is_at_floor(0, worker.best_values) for worker in self.workers)

    def rank(self, values: Sequence[float]) -> list[float]:
        levels = self.workers[0].table.levels.array
        ranks: list[float] = np.round(
            np.maximum(values, levels["aspiration"]) / levels["noise"] / 2
        ).tolist()
        return ranks

    def is_at_floor(self, level: int, values: Sequence[float]) -> bool:
        return bool(
            values[level] <= self.steering.floors[level] + self.workers[0].table.levels[level].noise
        )

    def begin(
        self, starts: Sequence[Schedule], drafts: Sequence[Schedule], limit: RunLimit
    ) -> bool:
        """Take in the starts, or else build plans. False if the past and pins cannot be timed."""
        if sum(self.workers[0].load(to_listing(self.flat, start)) for start in starts):
            return True
        loadable = (list(filter(self.workers[0].load, own)) for own in self._foundations(drafts))
        if not (listings := next(filter(None, loadable), None)):
            return False

        def build(worker: TimetableEngine, part: RunLimit) -> None:
            for attempt, order in enumerate(_job_orders(self.flat, worker.rng)):
                variant = attempt + self.workers.index(worker)
                worker.load(listings[variant % len(listings)])
                worker.insert(order, _THRIFTS[variant % len(_THRIFTS)], limit.budget.stop)
                if part.is_over:
                    return

        self.pool.run(
            self.workers, limit.take(_CONSTRUCTION_SHARE) if limit.moves is None else limit, build
        )
        return True

    def _foundations(self, drafts: Sequence[Schedule]) -> Iterator[list[Listing]]:
        """Yield sets of partial plans to build on, those that keep the most first."""
        flat = self.flat
        firms = [own] if (own := self._timed_order_pins()) else []
        # Pins that do not hold by themselves may do so with a load between them.
        for pins_yield in (False, True)[: 1 + bool(flat.pinned_loads)]:
            for draft in drafts[:1]:
                rests = (what_still_holds(flat, draft, firm) for firm in [*firms, []])
                yield [to_listing(flat, rest, pins_yield) for rest in rests]
            yield [to_listing(flat, fixed_work(flat, firm), pins_yield) for firm in [*firms, []]]

    def _timed_order_pins(self) -> list[Batch]:
        """Return those loads, put off from their rough starts as far as the fixed work asks."""
        flat, worker = self.flat, self.workers[0]
        rough = [load.pin for load in flat.pinned_loads if not load.is_timed]
        if not (rough and worker.load(to_listing(flat, fixed_work(flat, rough)))):
            return []
        members = {member for pin in rough for member in pin.operations}
        timed = to_schedule(flat, worker.current.listing).batches
        return [batch for batch in timed if batch.operations[0] in members]

    def anneal(self, level: int, limit: RunLimit, goal: Goal, whole: UphillRates = COOLING) -> None:
        """Lower one level from the best plan so far, without raising any before it."""
        has_news = partial(self.pool.exchange.has_news, self.steering.objectives[0].name)
        start, (first, last) = self.best, _HEAT_IF_TIED if self.steering.is_tied else (1, 1)
        heat = affordable_heat(self.flat, limit)
        first, last = first * whole.first * heat, last * whole.last * heat**0.5
        whole = whole._replace(first=max(first, last), last=last)

        def is_done(worker: TimetableEngine) -> bool:
            return has_news() or any(
                goal(other.best_values)
                for other in self.workers
                if limit.moves is None or other is worker
            )

        legs = _SMALL_LEGS if self.steering.is_small else _LEGS
        for leg, part in enumerate(limit.split(legs)):
            if limit.budget.stop.is_set() or not limit.seconds or goal(self.best.values):
                return
            cooling = UphillRates(
                whole.at(leg / legs), whole.at((leg + 1) / legs), whole.most_iterations / legs
            )
            is_overtaken = has_news()
            self.trade()
            start = self.best if is_overtaken else start
            workers = self.pool.available(self.workers)
            self.pool.run(workers, part, partial(self._cool, level, start, cooling, is_done))
            start = min(
                (worker.current for worker in workers), key=lambda found: self.rank(found.values)
            )

    def trade(self) -> None:
        """Take in what a solver has found, and let it know the best."""
        exchange, name = self.pool.exchange, self.steering.objectives[0].name
        if news := exchange.take_news(name):
            self.workers[0].load(to_listing(self.flat, news.schedule))
        if self.has_plan:
            values, listing = self.best
            exchange.post(name, Posted(values[1], partial(to_schedule, self.flat, listing)))

    def _cool(
        self,
        level: int,
        start: Found,
        cooling: UphillRates,
        is_done: Callable[[TimetableEngine], bool],
        worker: TimetableEngine,
        limit: RunLimit,
    ) -> None:
        if not worker.load(start.listing):
            raise RuntimeError("bug: a saved timetable breaks a rule")
        if not self.steering.is_small:
            worker.cool(level, cooling, limit, is_done)
            return
        first, run = worker.pace.moves, 10 * self.flat.operation_count**2 + 100
        while worker.pace.moves - first < cooling.most_iterations and not (
            limit.is_over or is_done(worker)
        ):
            worker.cool(level, _SMALL_COOLING._replace(most_iterations=run), limit, is_done)

    def finish(self) -> Found:
        """Return the best plan, with nothing in it waiting for no reason."""
        self.trade()
        worker, best = self.workers[0], self.best
        self.pool.statistics.update(iterations=sum(own.pace.moves for own in self.workers))
        if self.flat.operation_count > _QUICKLY_COMPACTED and not self.pool.task.budget.remaining:
            return best
        worker.load(best.listing)
        worker.compact()
        return worker.current


def affordable_heat(flat: FlatProblem, limit: RunLimit, recovery: int = _MOVES_TO_RECOVER) -> float:
    """A large plan that is heated all over has no time to cool again."""
    moves = limit.seconds * _MOVES_PER_SECOND if limit.moves is None else limit.moves
    share = (1 + moves) / (recovery * flat.operation_count)
    return min(1.0, share) if flat.operation_count > _ALWAYS_HEATED else 1.0


def _job_orders(flat: FlatProblem, rng: np.random.Generator) -> Iterator[list[int]]:
    """Yield the jobs' first operations: work in progress and deadlines first, then by urgency."""
    jobs, operations = flat.jobs, flat.operations
    work, is_waiting = (
        (flat.tail + flat.shortest_time)[jobs.first],
        ~operations.is_frozen[jobs.first],
    )
    deadline = operations.end_by[jobs.last]
    due, work = (
        np.min([jobs.due, deadline, needed_by(flat)], axis=0),
        work + flat.tail_to_end[jobs.last],
    )
    for keys in (
        (-work, -operations.size[jobs.first], due),
        (-work, jobs.release, due, np.isinf(deadline)),
        (due, jobs.release),
        (-work, deadline),
        (rng.random(len(work)), deadline),
    ):
        rank = np.argsort(np.lexsort((*keys, is_waiting))).astype(float)
        for earlier, later, _ in reversed(flat.links):
            own, other = operations.job[earlier], operations.job[later]
            rank[own] = min(rank[own], rank[other] - 1 / (len(rank) + 1))
        yield jobs.first[np.argsort(rank, kind="stable")].tolist()
