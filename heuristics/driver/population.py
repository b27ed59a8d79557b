"""Population annealing: plans cool together, and between stages the better replace the worse."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.slices import Pace
from batchshop.heuristics.driver.thermostat import Curve, Reading, Thermostat
from batchshop.heuristics.driver.turns import Handover
from batchshop.heuristics.rules.shop import Shop

_PILOT_STAGES, _PILOT_SHARE, _MOST_PILOT_SHARE = 5, 0.02, 0.25
_SHORTEST_STAGE = 0.004  # seconds; loading and saving would fill a shorter one
_QUENCHES, _QUENCH_SHARE = (0.3, 0.03), 0.06  # of the last temperature, and of the limit
_LEAST_STAGES = 30
_STAGE_SECONDS, _STAGE_MOVES = 0.4, 2_000_000  # at most, so that news is not kept waiting
_MOST_REPLICAS = 24
_SELECTION = 2.5  # the stages' pressures sum to so many inverse temperatures
_COUNTS = ("tried", "evaluated", "accepted", "worsened", "loss")


class Engine(Protocol):
    chain: Chain
    pace: Pace
    curve: Curve
    moves_to_settle: float  # a run that can afford more does better with more plans

    def load(self, listing: Listing) -> None: ...
    def best_listing(self) -> Listing: ...


EngineMaker = Callable[[FlatProblem, Shop, Objective, np.random.Generator], Engine]


def has_lengths(flat: FlatProblem) -> bool:
    """Its engines order batches by their times, which says nothing where some take next to none."""
    horizon = flat.jobs.release.max() + flat.shortest_time.sum()
    return bool(flat.options.time.min() > NOISE * horizon)


def anneal_population(make: EngineMaker, handover: Handover, limit: RunLimit) -> None:
    pool = handover.pool
    engines = [make(pool.task.flat, handover.shop, handover.objective, r) for r in pool.new_rngs()]
    _Population(handover, engines).anneal(handover.start, handover.temperature, limit)


class _Replica(NamedTuple):
    cost: float
    listing: Listing


class _Population:
    def __init__(self, handover: Handover, engines: Sequence[Engine]) -> None:
        self.pool, self.trade, self.is_done = handover.pool, handover.trade, handover.is_done
        self.engines, (self.rng,) = engines, self.pool.new_rngs(1)
        self.replicas: list[_Replica] = []
        self.best = _Replica(math.inf, np.zeros(0))
        self.counts: Counter[str] = Counter()

    def anneal(self, start: Listing, temperature: float, limit: RunLimit) -> None:
        """`temperature` is only a first guess."""
        self.best = self._judged(start)
        if self.best.cost == math.inf:
            return
        self.replicas = [self.best] * len(self.engines)
        thermostat = Thermostat(temperature, self.pool.parameters.heat, self.engines[0].curve)
        least = _PILOT_STAGES * _SHORTEST_STAGE / (limit.seconds + 1e-9) * (limit.moves is None)
        self._calibrate(thermostat, min(max(least, _PILOT_SHARE), _MOST_PILOT_SHARE), limit)
        self._cool(thermostat, limit.take(1 - _QUENCH_SHARE))
        self.replicas = [self.best, *sorted(self.replicas, key=_cost)][: len(self.engines)]
        for factor, part in zip(_QUENCHES, limit.split(len(_QUENCHES)), strict=True):
            self._stage(factor * thermostat.temperature, part)
        self.pool.statistics.update({f"moves_{name}": self.counts[name] for name in _COUNTS[:3]})

    def _calibrate(self, thermostat: Thermostat, share: float, limit: RunLimit) -> None:
        """Find the first temperature, and how many plans and how much heat the limit affords."""
        heat, engine = thermostat.heat, self.engines[0]
        for done, part in enumerate(limit.take(share).split(_PILOT_STAGES), 1):
            reading = self._stage(thermostat.temperature, part)
            affordable = self.counts["tried"] * _PILOT_STAGES / done / share
            per_operation = affordable / len(self.replicas) / len(self.best.listing)
            thermostat.heat = heat * engine.curve.affordable_heat(per_operation)
            thermostat.calibrate(reading)
        plans = min(affordable / engine.moves_to_settle, _MOST_REPLICAS)
        self.replicas *= max(1, int(plans / len(self.replicas)))

    def _cool(self, thermostat: Thermostat, limit: RunLimit) -> None:
        length = (
            limit.seconds / _STAGE_SECONDS if limit.moves is None else limit.moves / _STAGE_MOVES
        )
        stages = max(_LEAST_STAGES, int(length))
        if limit.moves is None:
            stages = min(stages, math.ceil(limit.seconds / _SHORTEST_STAGE))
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
        busy = self.pool.available(self.engines)
        shares = [(engine, self.replicas[k :: len(busy)]) for k, engine in enumerate(busy)]
        results = self.pool.run(shares, limit, partial(self._anneal_share, temperature))
        self.replicas = sorted((last for pairs in results for last, _ in pairs), key=_cost)
        best = min((best for pairs in results for _, best in pairs), key=_cost)
        self.best = min(self.best, best, key=_cost)
        counts = {
            name: sum(float(getattr(a.chain, name)) for a in self.engines) for name in _COUNTS
        }
        reading = Reading(*(counts[n] - self.counts[n] for n in ("tried", "worsened", "loss")))
        self.counts = Counter(counts)
        self.pool.exchange.samples.extend(replica.listing for replica in self.replicas[:2])
        if (better := self.trade(self.best.listing)) is not None:
            self.best = self.replicas[-1] = self._judged(better)
        return reading

    def _judged(self, listing: Listing) -> _Replica:
        self.engines[0].load(listing)
        return _Replica(float(self.engines[0].chain.cost), self.engines[0].best_listing())

    def _anneal_share(
        self, temperature: float, share: tuple[Engine, Sequence[_Replica]], limit: RunLimit
    ) -> list[tuple[_Replica, _Replica]]:
        """Return where each plan ended, and the best that it met."""
        (engine, replicas), results = share, []
        chain = engine.chain
        chain.temperature = temperature
        for replica, part in zip(replicas, limit.split(len(replicas)), strict=True):
            engine.load(replica.listing)
            engine.pace.use_up(part)
            best = _Replica(float(chain.best), engine.best_listing())
            chain.best = math.inf
            engine.pace.run(0)
            last = _Replica(float(chain.cost), engine.best_listing())
            results.append((last, min(best, last, key=_cost)))
        return results


def _cost(replica: _Replica) -> float:
    return replica.cost
