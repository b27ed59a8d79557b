"""A population of annealed schedules, founded on those of the same shop without its resources."""

from collections.abc import Callable
from functools import partial

import numpy as np

from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.relinking import Individual, between, survivors
from batchshop.heuristics.engines.sweeps.engine import SweepEngine
from batchshop.heuristics.engines.sweeps.individuals import Coding
from batchshop.heuristics.engines.sweeps.loop import run_sweeps
from batchshop.heuristics.engines.sweeps.state import in_units, profile_width

ENTRIES = (run_sweeps,)
Founder = Callable[
    [WorkerPool, Listing, Callable[[float], bool], Callable[[Listing], None], RunLimit], object
]
"""Shortens a listing without regard to resources, and hands in each new best."""

_SUPPORT = Support.of(
    ROUTES | CONTENTS | {"release", "keep_batches", "min_wait", "uses"}, {"makespan"}
)
_MOST_CELLS = 10**7  # of all profiles of one side
_LATEST_TIME = 2**30
_CUTS_PER_SECOND = 2e6  # only to size the population before anything is measured
_SWEEPS_PER_CHILD, _MOST_GENERATIONS, _LARGEST_POPULATION = 5000, 60, 10
_RELAXED_SHARE, _FURTHER_RELAXED_SHARE = 0.2, 0.3
_FOUNDER_HEAT, _CHILD_HEAT, _LONE_HEAT = 0.3, 0.22, 0.12
_FIRST_SPACING = 0.8  # between survivors' starts, on average, in typical times of a step


def suits(task: Task) -> bool:
    """Whether it is the makespan of routes that use resources, in whole times, without batches."""
    flat, objectives = task.flat, task.objectives
    if len(objectives) > 1 or not objectives[0].terms or not _SUPPORT.covers(flat, objectives):
        return False
    if "uses" not in flat.rules or flat.has_batches or flat.one_step or task.needs_repair:
        return False
    times = np.concatenate([flat.options.time, flat.jobs.release, flat.operations.min_wait])
    if (times % 1).any() or times.sum() > _LATEST_TIME or (units := in_units(flat)) is None:
        return False
    count = flat.operation_count
    is_possible = len(np.unique(flat.options.operation[units.usable])) == count
    return is_possible and count * profile_width(flat, units) <= _MOST_CELLS


def search(founder: Founder, task: Task, exchange: Exchange) -> Outcome:
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    population = _Population(WorkerPool.open(task, exchange), founder, limit)
    population.found(limit)
    population.breed(limit)
    best = population.engines[0].timed(population.elite[0])
    cuts = sum(own.pace.moves * own.pace.effort for own in population.engines)
    return Outcome([population.coding.schedule_of(best)], statistics={"moves": cuts})


class _Population:
    def __init__(self, pool: WorkerPool, founder: Founder, limit: RunLimit) -> None:
        task, units = pool.task, in_units(pool.task.flat)
        assert units
        self.pool, self.objective, self.coding = pool, task.objectives[0], Coding(task.flat, units)
        self.engines = [SweepEngine(task.flat, units, rng) for rng in pool.new_rngs()]
        self.shorten = founder
        cuts = limit.seconds * _CUTS_PER_SECOND if limit.moves is None else limit.moves
        affordable = cuts / (_SWEEPS_PER_CHILD * task.flat.operation_count)
        self.generations = int(np.clip(affordable, 1, _MOST_GENERATIONS))
        children = self.generations * len(self.engines)
        self.size = int(np.clip(0.8 * children**0.5, 1, _LARGEST_POPULATION))
        self.founders: list[Individual] = []
        self.relaxed_makespan = np.inf
        first = self.engines[0]
        starts = [*map(self.coding.of_schedule, task.starts), self.coding.at_random(first.rng)]
        self.elite: list[Individual] = []
        self._admit([min(map(first.timed, starts), key=lambda start: start.makespan)], 0)
        task.scoreboard.keep(lambda: [self.coding.schedule_of(self.elite[0])])

    @property
    def is_done(self) -> bool:
        return self._is_enough(self.elite[0].makespan)

    def found(self, limit: RunLimit) -> None:
        """Each founder has a tabu search of its own, so that they differ."""
        rng = self.engines[0].rng
        for index, part in enumerate(limit.take(_RELAXED_SHARE).split(self.size)):
            if not (self.is_done or part.is_over):
                self._relax(self.coding.at_random(rng) if index else self.elite[0], part)

    def breed(self, limit: RunLimit) -> None:
        for left in range(self.generations, 0, -1):
            if self.is_done or limit.is_over:
                return
            if not self.founders and self.elite[0].makespan <= self.relaxed_makespan:
                # The resources have cost nothing so far, and tabu search is quicker without them.
                self._relax(self.elite[0], limit.take(_FURTHER_RELAXED_SHARE))
            starts = [self._next_start() for _ in self.pool.available(self.engines)]
            work = list(zip(self.engines, starts, strict=False))
            children = self.pool.run(work, limit.take(1 / left), self._anneal)
            spacing = _FIRST_SPACING * self.engines[0].typical_time * left / self.generations
            self._admit(children, spacing)

    def _admit(self, newcomers: list[Individual], spacing: float) -> None:
        """A solver's offers join them, and it may ask for the best."""
        exchange, name = self.pool.exchange, self.objective.name
        if news := exchange.take_news(name):
            newcomers.append(self.engines[0].timed(self.coding.of_schedule(news.schedule)))
        self.elite = survivors([*newcomers, *self.elite], self.size, spacing)
        build = partial(self.coding.schedule_of, self.elite[0])
        exchange.post(name, Posted(self._value(self.elite[0].makespan), build))

    def _next_start(self) -> tuple[Individual, float]:
        rng = self.engines[0].rng
        if self.size == 1:
            self.founders.clear()
            return self.elite[0], _LONE_HEAT * rng.uniform(1, 2)
        if self.founders:
            return self.founders.pop(), rng.uniform(_LONE_HEAT, _FOUNDER_HEAT)
        first, second = rng.choice(len(self.elite), 2, replace=len(self.elite) == 1)
        return between(self.elite[first], self.elite[second], rng), _CHILD_HEAT

    def _anneal(
        self, work: tuple[SweepEngine, tuple[Individual, float]], limit: RunLimit
    ) -> Individual:
        engine, (start, heat) = work
        return engine.anneal(start, heat, limit, self._is_enough)

    def _relax(self, start: Individual, limit: RunLimit) -> None:
        """Search without resources, but not below what those allow anyway."""
        listings, values = [self.coding.listing_of(start)], [start.makespan]
        self.shorten(
            self.pool,
            listings[0],
            partial(self._is_low_enough, values),
            partial(_keep, listings),
            limit,
        )
        self.relaxed_makespan = min(self.relaxed_makespan, round(min(values)))
        founder = self.engines[0].timed(self.coding.of_listing(listings[-1]))
        self.founders.append(founder)
        if founder.makespan < self.elite[0].makespan:
            self._admit([founder], 0)

    def _is_low_enough(self, values: list[float], makespan: float) -> bool:
        values.append(makespan)
        board, value = self.pool.task.scoreboard, self._value(makespan)
        is_closed = self.pool.task.budget.iterations is None and board.is_closed
        return is_closed or board.is_enough(self.objective.name, value)

    def _is_enough(self, makespan: float) -> bool:
        return self.pool.is_enough(self.objective, self._value(makespan), "annealing in sweeps")

    def _value(self, makespan: float) -> float:
        return self.objective.value({"makespan": round(makespan)})


def _keep(listings: list[Listing], listing: Listing) -> None:
    listings[-1] = listing
