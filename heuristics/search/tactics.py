"""Derives the annealer's prices, temperature and mix of moves from the shop's own numbers."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from batchshop.core.flat import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.heuristics.kernels import moves
from batchshop.heuristics.kernels.aim import Aim, Goal, Tactics
from batchshop.heuristics.kernels.plan import Measures
from batchshop.heuristics.kernels.shop import EXACT_TIMING_OPERATIONS, Shop
from batchshop.heuristics.kernels.table import Table, dtype_of


def K(name, default):
    return float(os.environ.get("K_" + name, default))


_UNSCREENED_OPERATIONS = 16  # so few that no move may be lost to a wrong estimate


def _factors(objective: Objective) -> np.ndarray:
    """Return the objective's factors in the order of the kernels' measures."""
    deviation = objective.factor("earliness_tardiness")
    named = dict(objective.terms, earliness=deviation)
    named["tardiness"] = objective.factor("tardiness") + deviation
    return np.array([named.get(name, 0.0) for name in dtype_of(Measures).names or ()])


@dataclass(frozen=True)
class Terrain:
    """What a search needs to know about a shop and its objectives."""

    flat: FlatProblem
    shop: Shop
    objectives: Sequence[Objective]

    def __post_init__(self) -> None:
        flat = self.flat
        time = _typical(flat.shortest_time) or _typical(flat.options.time) or 1.0
        machine = flat.options.machine
        draw = flat.options.power + flat.machines.power_per_job[machine]
        energy = _typical(flat.least(flat.options.time * draw)) or _typical(flat.options.time * draw)
        object.__setattr__(self, "typical_time", time)
        object.__setattr__(self, "typical_energy", energy + time * _typical(flat.machines.idle_power[machine]) * (not energy))
        object.__setattr__(self, "typical_weight", _typical(flat.jobs.weight))

    def new_aim(self) -> Aim:
        goals = Table(Goal, len(self.objectives))
        for index, objective in enumerate(self.objectives):
            goals.array["factors"][index] = tuple(_factors(objective))
        kinds = [kind for kind, count in self._move_mix().items() for _ in range(round(count))]
        return Aim(goals, Table(Tactics, 1), Table.of(int, kinds))

    def point(self, aim: Aim, weights: Sequence[float], guidance: float = 1.0) -> float:
        """Aim at a weighted sum of the objectives. Return the cost of a typical bad move."""
        flat, shop, tactics = self.flat, self.shop, aim.tactics[0]
        factors = sum(w * _factors(o) for w, o in zip(weights, self.objectives, strict=True))
        aim.tactics.array["prices"][0] = tuple(factors)
        prices, time, weight = tactics.prices, self.typical_time, self.typical_weight
        idle_power = flat.machines.idle_power.sum()
        span_price = prices.makespan + prices.energy * idle_power * shop.idles_to_makespan
        if not shop.waits:
            # Counting late jobs alone gives no slope towards bringing one in on time.
            prices.tardiness += guidance * K("tardy", 0.05) * prices.tardy_jobs / time
        machines = len(np.unique(flat.options.machine))
        tactics.span_price, tactics.typical_time = span_price, time
        tactics.ordered = self._order_matters
        tactics.exact_timing = flat.operation_count <= EXACT_TIMING_OPERATIONS
        guide = guidance * span_price / machines
        if shop.coupled:
            tactics.load_price = guide * K("cload", 1.0)
            tactics.crowding_price = guide * K("ccrowd", 0.3)
            tactics.end_price = guide * K("cend", 0.1)
            span_step = span_price * time * K("cspan", 0.5)
            tactics.focus = K("cfocus", 0.7) * (span_price > 0)
        else:
            tactics.load_price = guide * K("load", 3.0)
            tactics.crowding_price = guide * K("crowd", 0.3)
            tactics.end_price = guide * K("end", 0.3)
            span_step = span_price * time * K("span", 4.0) / machines
            tactics.focus = K("focus", 0.0) * (span_price > 0)
            tactics.local = K("local", 0.7) * (tactics.ordered and (shop.has_releases or shop.scores_jobs))
        tactics.screening = self._screening
        job_price = prices.earliness + prices.tardiness + prices.flow_time
        idle_step = 0 if shop.idles_to_makespan else _typical(flat.machines.idle_power) * time
        step = (
            span_step
            + prices.energy * (self.typical_energy + idle_step) * K("energy", 1.0)
            + prices.busy_time * time
            + weight * (job_price * time * K("job", 2) + prices.tardy_jobs * 2)
        ) or 1.0
        tactics.overrun_price = 1000 * step / time
        return float(step)

    @property
    def _timing_matters(self) -> bool:
        names = {name for objective in self.objectives for name, _ in objective.terms}
        idles = "energy" in names and bool(self.flat.machines.idle_power.any())
        return idles or "makespan" in names or self.shop.scores_jobs

    @property
    def _order_matters(self) -> bool:
        shop = self.shop
        return shop.coupled or shop.wears or shop.scores_jobs or (shop.has_releases and self._timing_matters)

    @property
    def _screening(self) -> float:
        flat, shop = self.flat, self.shop
        if shop.scores_jobs or flat.deteriorates or flat.operation_count <= _UNSCREENED_OPERATIONS:
            return 0.0
        if shop.wears:
            return K("wscreen", 0.9)
        idles_apart = not shop.idles_to_makespan and flat.machines.idle_power.any()
        return 0.7 if idles_apart and self._order_matters else K("screen", 0.995)

    def _move_mix(self) -> dict[int, float]:
        flat, shop = self.flat, self.shop
        batching = flat.machines.batching[flat.options.machine].any()
        ordered = self._order_matters
        names = {name for objective in self.objectives for name, _ in objective.terms}
        spans = "makespan" in names or ("energy" in names and shop.idles_to_makespan)
        roughly_timed = shop.waits and flat.operation_count > EXACT_TIMING_OPERATIONS
        return {
            moves.JOIN: K("join", 20) * batching,
            moves.SWAP_FOR_TWO: K("two", 10) * batching,
            moves.MERGE: K("merge", 2) * batching,
            moves.REGROUP: K("regroup", 3) * batching,
            moves.SWAP: K("swap", 25),
            moves.EJECT: K("eject", 12),
            moves.SWAP_BATCHES: K("swapb", 4) * batching,
            moves.SWAP_JOBS: K("swapj", 8) * (not flat.one_step and not shop.keeps_batches),
            moves.SEPARATE: K("sep", 8) if batching else 50,
            moves.MOVE_BATCH: (K("moveb", 8) if ordered else 3) * (batching or shop.keeps_batches),
            moves.SPLIT: K("split", 2) * batching,
            moves.SWITCH_STOP: 2 * flat.has_maintenance,
            moves.SWITCH_LATENESS: 4 * (shop.waits and "tardy_jobs" in names),
            moves.SHIFT_DEADLINE: 1 * (roughly_timed and spans),
        }


def _typical(values: np.ndarray) -> float:
    """Return the mean of the positive values, without those so large that they mean 'never'."""
    positive = values[values > 0]
    return float(np.minimum(positive, 20 * np.median(positive)).mean()) if len(positive) else 0.0
