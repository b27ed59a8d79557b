"""Minimises one objective: a short round for an early answer, a long search, and a polish."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.pareto import Archive
from batchshop.heuristics.driver.exchange import Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.turns import Handover, Turn
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.engine import (
    AnnealingEngine,
    Cooling,
    new_engines,
    statistics,
)
from batchshop.heuristics.engines.annealing.heat import measure_heat
from batchshop.heuristics.engines.annealing.starts import build_starts, work_off_overruns


class _Round(NamedTuple):
    hot: float  # in typical bad moves
    cold: float
    stop_ramp: float
    legs: int = 1  # the workers meet after each


_OPENING = _Round(hot=0.05, cold=0.005, stop_ramp=1.0)
_MAIN = _Round(hot=0.1, cold=0.007, stop_ramp=1.0, legs=16)
_POLISH = _Round(hot=0.02, cold=0.002, stop_ramp=0.1)
_POLISHES = 3
_MOST_END_HEAT = 3.0
_LONG_STOP_RAMP = 3.0
_CONSTRUCTION_SHARE = 0.1
_MOST_REBUILT_OPERATIONS = 20_000
_EXACT_POLISH_OPERATIONS = 3000
_MOVES_PER_SECOND = 2e6  # only to plan the runs before anything is measured


def minimise(
    pool: WorkerPool,
    turns: Sequence[Turn],
    objective: Objective,
    starts: Sequence[Listing],
    limit: RunLimit,
) -> Found | None:
    """Return the best plan found; None if every one passes a limit."""
    search, parameters = _Search(pool, objective), pool.parameters
    turns = [turn for turn in turns if turn.is_taken(pool.task.flat, objective)]
    search.find_first_plan(starts, limit)
    search.anneal(_OPENING, limit.take(parameters.opening_share))
    search.hand_over([turn for turn in turns if not turn.is_late], limit)
    search.anneal_at_length(limit.take(parameters.main_share))
    search.hand_over([turn for turn in turns if turn.is_late], limit)
    for part in limit.split(_POLISHES):
        search.anneal(_POLISH, part)
    search.time_exactly()
    pool.statistics.update(statistics(search.workers))
    return search.best()


def _run_count(flat: FlatProblem, limit: RunLimit) -> int:
    """A run settles early on its numbers of stops, so there several beat one that is longer."""
    moves = limit.seconds * _MOVES_PER_SECOND if limit.moves is None else limit.moves
    affordable = moves / (300 * flat.operation_count**2)
    return int(min(max(affordable, 1), 12)) if flat.has_maintenance and flat.one_step else 1


def polish(
    flat: FlatProblem,
    objective: Objective,
    start: Listing,
    rng: np.random.Generator,
    limit: RunLimit,
) -> Found | None:
    """Anneal a plan from elsewhere on one core, too cold to lose what is good in it."""
    worker = AnnealingEngine(Calibration(flat, [objective]), rng, elite_size=1)
    step = worker.calibration.set_weights(worker.config, [1.0])
    worker.load(start)
    worker.cool(Cooling(step * 0.008, step * 0.001, math.inf, 0.5), limit, lambda _: False)
    return next(worker.finds(), None)


class _Search:
    def __init__(self, pool: WorkerPool, objective: Objective) -> None:
        self.pool, self.objective = pool, objective
        self.workers = new_engines(pool, [objective], elite_size=1)
        self.is_small = self.workers[0].calibration.is_small
        self._best: Archive[Found] = Archive(lambda found: found.values)

    def find_first_plan(self, starts: Sequence[Listing], limit: RunLimit) -> None:
        for worker in self.workers:
            for listing in starts:
                worker.load(listing)
        is_dear = limit.is_over or self.pool.task.flat.operation_count > _MOST_REBUILT_OPERATIONS
        if self.pool.task.freeze is None and not (starts and is_dear):
            part = limit.take(_CONSTRUCTION_SHARE) if limit.moves is None else limit
            self.pool.run(self.workers, part, build_starts)
        work_off_overruns(self.pool, self.workers, limit)

    def best(self) -> Found | None:
        """Take in what a solver has found, and let it know the best."""
        flat, exchange, name = self.pool.task.flat, self.pool.exchange, self.objective.name
        self._best.extend(found for worker in self.workers for found in worker.finds())
        if (news := exchange.take_news(name)) and (listing := news.listed(flat)) is not None:
            self._spare.load(listing)
            self._best.extend(self._spare.finds())
        for (value,), own in self._best.items:
            exchange.post(name, Posted(value, partial(to_schedule, flat, own), own))
        return next(iter(self._best.items), None)

    @cached_property
    def _spare(self) -> AnnealingEngine:
        """It values other people's plans, so that the workers need not leave their own."""
        return AnnealingEngine(self.workers[0].calibration, np.random.default_rng(0), elite_size=1)

    def is_done(self, worker: AnnealingEngine) -> bool:
        value = float(worker.values().min(initial=math.inf))
        return self.pool.is_enough(self.objective, value, "annealing")

    def is_over(self, limit: RunLimit) -> bool:
        return bool(sum(map(self.is_done, self.workers))) or limit.is_over

    def hand_over(self, turns: Sequence[Turn], limit: RunLimit) -> None:
        pool, worker = self.pool, self.workers[0]
        for turn in turns:
            share = turn.share(pool.parameters)
            if share and (best := self.best()) and not self.is_over(limit):
                guess = _MAIN.hot * worker.calibration.set_weights(worker.config, [1.0])
                is_done = partial(self.is_done, worker)
                handover = Handover(
                    pool, self.objective, worker.shop, best.listing, guess, self._trade, is_done
                )
                turn.run(handover, limit.take(share))

    def _trade(self, listing: Listing) -> Listing | None:
        """Hand a plan in, and return a better one if a solver thread has any."""
        self.workers[0].load(listing)
        best = self.best()
        is_better = best and not meets(self.workers[0].values().min(), best.values[0])
        return best.listing if best and is_better else None

    def anneal_at_length(self, limit: RunLimit) -> None:
        if not (best := self.best()) or self.is_over(limit):
            return
        pool, heat = self.pool, 1.0
        if not self.is_small:
            heat = measure_heat(pool, self.workers, best.listing, _MAIN.hot, limit)
        runs = _run_count(pool.task.flat, limit)
        round_ = _MAIN._replace(
            hot=_MAIN.hot * heat * pool.parameters.heat,
            cold=_MAIN.cold * min(heat, _MOST_END_HEAT),
            legs=max(2, _MAIN.legs // runs),
        )
        for run, part in enumerate(limit.split(runs)):
            self.anneal(round_._replace(stop_ramp=_LONG_STOP_RAMP) if run % 2 else round_, part)

    def anneal(self, round_: _Round, limit: RunLimit) -> None:
        if not (best := self.best()) or self.is_over(limit):
            return
        start, busy = best.listing, 0
        for leg in range(round_.legs):
            workers = self.pool.available(self.workers)
            if self.is_small:
                work = partial(self._cool_again_and_again, start, round_)
            else:
                # Workers part ways for the whole round, and one that was away joins the leader.
                newcomers = workers[busy:]
                work = partial(self._cool_one_leg, start, newcomers, round_, leg)
            self.pool.run(workers, limit.take(1 / (round_.legs - leg)), work)
            best, busy = self.best() or best, len(workers)
            if self.is_over(limit):
                break
            if self.is_small:
                start = best.listing
            else:
                start = min(workers, key=lambda worker: worker.cost).current()
                self.pool.exchange.samples.extend(worker.current() for worker in workers)

    def _cool_one_leg(
        self,
        start: Listing,
        newcomers: Sequence[AnnealingEngine],
        round_: _Round,
        leg: int,
        worker: AnnealingEngine,
        limit: RunLimit,
    ) -> None:
        step = worker.calibration.set_weights(worker.config, [1.0])
        if worker in newcomers:
            worker.load(start, keep_deadline=True)
        cold = round_.cold * worker.calibration.fineness(worker.config)
        cooling = Cooling(step * round_.hot, step * cold, math.inf, round_.stop_ramp)
        worker.cool(cooling.leg(leg, round_.legs), limit, self.is_done)

    def _cool_again_and_again(
        self, start: Listing, round_: _Round, worker: AnnealingEngine, limit: RunLimit
    ) -> None:
        """A small shop cools within moments, so there is time to vary the settings."""
        calibration, rng = worker.calibration, worker.rng
        enough = 30 * calibration.flat.operation_count**3 + 4000
        heat, guidance = round_.hot, 1.0
        while not limit.is_over and not self.is_done(worker):
            if round_.legs > 1:
                heat, guidance = 0.05 * 40 ** rng.random(), rng.choice([0.0, 0.3, 1.0])
            step = calibration.set_weights(worker.config, [1.0], guidance)
            worker.load(start, keep_deadline=True)
            cold = round_.cold * calibration.fineness(worker.config)
            cooling = Cooling(step * heat, step * cold, enough, round_.stop_ramp)
            worker.cool(cooling, limit, self.is_done)
            heat, guidance = 0.05 * 40 ** rng.random(), rng.choice([0.0, 0.3, 1.0])

    def time_exactly(self) -> None:
        worker, best = self.workers[0], self.best()
        size = worker.calibration.flat.operation_count
        if best and worker.shop.waits and worker.shop.coupled and size <= _EXACT_POLISH_OPERATIONS:
            worker.calibration.set_weights(worker.config, [1.0], guidance=0.0)
            worker.config.settings[0].exact_timing = True
            worker.load(best.listing)
