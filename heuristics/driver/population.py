"""Population annealing: plans cool together, and between stages the better replace the worse."""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.thermostat import Reading, Thermostat, affordable_heat

_PILOT_STAGES, _PILOT_SHARE = 5, 0.02
_QUENCHES, _QUENCH_SHARE = (0.3, 0.03), 0.06  # of the last temperature, and of the limit
_LEAST_STAGES = 30
_STAGE_SECONDS, _STAGE_MOVES = 0.4, 2_000_000  # at most, so that news is not kept waiting
_SLICE_SECONDS = 0.01
_MOST_REPLICAS = 24
_SELECTION = 2.5  # the stages' pressures sum to so many inverse temperatures
_COUNTS = ("tried", "evaluated", "accepted", "worsened", "loss")


class Annealer(Protocol):
    chain: Chain
    effort: int  # about what a move costs, in the general annealer's moves
    moves_to_settle: float  # a run that can afford more does better with more plans

    def load(self, listing: Listing) -> None: ...
    def anneal(self, moves: int) -> None: ...
    def best_listing(self) -> Listing: ...


class _Replica(NamedTuple):
    cost: float
    listing: Listing


class Population:
    """`trade` takes each new best plan, and returns any better one that came from elsewhere."""

    def __init__(
        self,
        pool: WorkerPool,
        annealers: Sequence[Annealer],
        trade: Callable[[Listing], Listing | None],
        is_done: Callable[[], bool],
    ) -> None:
        self.pool, self.annealers, self.trade, self.is_done = pool, annealers, trade, is_done
        self.rng = np.random.default_rng(pool.seeds.spawn(1)[0])
        self.replicas: list[_Replica] = []
        self.best = _Replica(math.inf, np.zeros(0))
        self.counts: Counter[str] = Counter()
        self._moves_per_second = 1000.0

    def anneal(self, start: Listing, temperature: float, limit: RunLimit) -> None:
        """`temperature` is only a first guess."""
        self.best = self._judged(start)
        if self.best.cost == math.inf:
            return
        self.replicas = [self.best] * len(self.annealers)
        thermostat = Thermostat(temperature, self.pool.parameters.heat)
        self._calibrate(thermostat, limit.take(_PILOT_SHARE))
        self._cool(thermostat, limit.take(1 - _QUENCH_SHARE))
        self.replicas = [self.best, *sorted(self.replicas, key=_cost)][: len(self.annealers)]
        for factor, part in zip(_QUENCHES, limit.split(len(_QUENCHES)), strict=True):
            self._stage(factor * thermostat.temperature, part)
        self.pool.statistics.update({f"moves_{name}": self.counts[name] for name in _COUNTS[:3]})

    def _calibrate(self, thermostat: Thermostat, limit: RunLimit) -> None:
        """Find the first temperature, and how many plans and how much heat the limit affords."""
        heat, annealer = thermostat.heat, self.annealers[0]
        for done, part in enumerate(limit.split(_PILOT_STAGES), 1):
            reading = self._stage(thermostat.temperature, part)
            affordable = self.counts["tried"] * _PILOT_STAGES / done / _PILOT_SHARE
            per_operation = affordable / len(self.replicas) / len(self.best.listing)
            thermostat.heat = heat * affordable_heat(per_operation)
            thermostat.calibrate(reading)
        plans = min(affordable / annealer.moves_to_settle, _MOST_REPLICAS)
        self.replicas *= max(1, int(plans / len(self.replicas)))

    def _cool(self, thermostat: Thermostat, limit: RunLimit) -> None:
        length = (
            limit.seconds / _STAGE_SECONDS if limit.moves is None else limit.moves / _STAGE_MOVES
        )
        stages = max(_LEAST_STAGES, int(length))
        for stage, part in enumerate(limit.split(stages)):
            if self.is_done() or not limit.seconds or limit.budget.stop.is_set():
                return
            reading = self._stage(thermostat.temperature, part)
            self._resample(_SELECTION / stages / thermostat.temperature)
            thermostat.cool(reading, stage / stages, (stage + 1) / stages)

    def _resample(self, pressure: float) -> None:
        costs = np.array([replica.cost for replica in self.replicas])
        odds = np.cumsum(np.exp(pressure * (costs.min() - costs)))
        draws = (np.arange(len(costs)) + self.rng.random()) / len(costs) * odds[-1]
        chosen = np.minimum(np.searchsorted(odds, draws), len(costs) - 1)
        self.replicas = [self.replicas[index] for index in chosen]

    def _stage(self, temperature: float, limit: RunLimit) -> Reading:
        """Anneal every plan for a while, and trade the best."""
        if self.is_done() or limit.is_over:
            return Reading(0, 0, 0)
        busy = self.pool.available(self.annealers)
        shares = [(annealer, self.replicas[k :: len(busy)]) for k, annealer in enumerate(busy)]
        results = self.pool.run(shares, limit, partial(self._anneal_share, temperature))
        self.replicas = sorted((last for pairs in results for last, _ in pairs), key=_cost)
        best = min((best for pairs in results for _, best in pairs), key=_cost)
        self.best = min(self.best, best, key=_cost)
        counts = {
            name: sum(float(getattr(a.chain, name)) for a in self.annealers) for name in _COUNTS
        }
        reading = Reading(*(counts[n] - self.counts[n] for n in ("tried", "worsened", "loss")))
        self.counts = Counter(counts)
        self.pool.exchange.samples.extend(replica.listing for replica in self.replicas[:2])
        if (better := self.trade(self.best.listing)) is not None:
            self.best = self.replicas[-1] = self._judged(better)
        return reading

    def _judged(self, listing: Listing) -> _Replica:
        self.annealers[0].load(listing)
        return _Replica(float(self.annealers[0].chain.cost), self.annealers[0].best_listing())

    def _anneal_share(
        self, temperature: float, share: tuple[Annealer, Sequence[_Replica]], limit: RunLimit
    ) -> list[tuple[_Replica, _Replica]]:
        """Return where each plan ended, and the best that it met."""
        (annealer, replicas), results = share, []
        chain = annealer.chain
        chain.temperature = temperature
        for replica, part in zip(replicas, limit.split(len(replicas)), strict=True):
            annealer.load(replica.listing)
            self._run(annealer, part)
            best = _Replica(float(chain.best), annealer.best_listing())
            chain.best = math.inf
            annealer.anneal(0)
            last = _Replica(float(chain.cost), annealer.best_listing())
            results.append((last, min(best, last, key=_cost)))
        return results

    def _run(self, annealer: Annealer, limit: RunLimit) -> None:
        """Anneal in slices short enough to heed the clock. They do not change what it finds."""
        left = math.inf if limit.moves is None else math.ceil(limit.moves / annealer.effort)
        while left and not limit.is_over:
            began, seconds = time.perf_counter(), min(_SLICE_SECONDS, limit.seconds)
            moves = int(min(left, self._moves_per_second * seconds + 1))
            annealer.anneal(moves)
            measured = moves / max(time.perf_counter() - began, 1e-6)
            self._moves_per_second, left = min(measured, 2 * self._moves_per_second), left - moves


def _cost(replica: _Replica) -> float:
    return replica.cost
