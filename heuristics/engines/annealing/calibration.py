"""Derives the annealer's prices, temperature and mix of moves from the shop's own numbers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import JOB_MEASURES, Objective, measures_used
from batchshop.heuristics.driver.thermostat import SMALL_OPERATIONS, typical
from batchshop.heuristics.engines.annealing.config import Config, Settings
from batchshop.heuristics.engines.annealing.moves import kinds as moves
from batchshop.heuristics.rules.costs import factors_of, new_goals
from batchshop.heuristics.rules.shop import EXACT_TIMING_OPERATIONS, build_shop
from batchshop.heuristics.runtime.table import Table

_UNSCREENED_OPERATIONS = 16  # so few that no move may be lost to a wrong estimate
_FINEST = 0.005
_HASTE = 0.1
_PACKING = 15  # typical bad moves, for filling an empty batch


class _Guidance(NamedTuple):
    """Guidance per unit of makespan and machine, and how hot each kind of cost needs it."""

    load: float
    end: float
    focus: float
    span_heat: float
    energy_heat: float


_COUPLED = _Guidance(load=0.3, end=0.1, focus=0.3, span_heat=1.3, energy_heat=0.5)
_UNCOUPLED = _Guidance(load=0.4, end=0.5, focus=0.2, span_heat=4.0, energy_heat=1.8)


class Calibration:
    """What a search needs to know about a shop and its objectives."""

    def __init__(self, flat: FlatProblem, objectives: Sequence[Objective]) -> None:
        self.flat, self.objectives = flat, objectives
        self.shop = shop = build_shop(flat, objectives)
        self.is_small = flat.operation_count < SMALL_OPERATIONS
        self._measures = measures_used(objectives)
        self._factors = np.array([factors_of(objective) for objective in objectives])
        self.prices_job_ends = bool(self._measures & (JOB_MEASURES - {"tardy_jobs"}))
        self._machine_count = np.count_nonzero(np.bincount(flat.options.machine))
        self.typical_time = typical(flat.shortest_time) or typical(flat.options.time) or 1.0
        self._weight = typical(flat.jobs.weight)
        costs = [changeover.cost for t in flat.timetables for changeover in t.changeovers.values()]
        self._setup_cost = typical(np.array(costs))
        draw = flat.options.power + flat.machines.power_per_job[flat.options.machine]
        energy = flat.options.time * draw
        self._energy = typical(flat.least(energy)) or typical(energy)
        self._idles = "energy" in self._measures and bool(flat.machines.idle_power.any())
        if not shop.idles_to_makespan:
            self._energy += self.typical_time * typical(flat.machines.idle_power)
        times_matter = self._idles or "makespan" in self._measures
        self._is_ordered = (
            shop.coupled
            or shop.wears
            or shop.scores_jobs
            or shop.is_local
            or shop.is_timetabled
            or len(shop.deadlines) > 0
            or (shop.has_releases and times_matter)
        )

    def new_config(self) -> Config:
        kinds = [kind for kind, count in self._move_mix().items() for _ in range(count)]
        settings = Table(Settings, 1).fill(
            typical_time=self.typical_time,
            ordered=self._is_ordered,
            exact_timing=self.flat.operation_count <= EXACT_TIMING_OPERATIONS,
            local=0.7 * (self._is_ordered and (self.shop.has_releases or self.shop.scores_jobs)),
            kinship=0.8,
            screening=self._screening(),
        )
        config = Config(new_goals(self.objectives), settings, Table.of(int, kinds))
        self.set_weights(config, np.ones(len(self.objectives)))
        return config

    def set_weights(
        self, config: Config, weights: Sequence[float] | Floats, guidance: float = 1.0
    ) -> float:
        """Aim at a weighted sum of the objectives. Return the cost of a typical bad move."""
        shop, time = self.shop, self.typical_time
        usual = _COUPLED if shop.coupled else _UNCOUPLED
        settings = config.settings.fill(prices=[tuple(np.array(weights) @ self._factors)])[0]
        prices = settings.prices
        idle_power = self.flat.machines.idle_power.sum() * shop.idles_to_makespan
        settings.span_price = span_price = prices.makespan + prices.energy * idle_power
        settings.urgency = span_price + prices.tardiness + prices.flow_time
        if shop.is_timetabled:
            # Work that ends early leaves room in the windows, whatever is minimised.
            settings.urgency += _HASTE * (
                prices.busy_time + prices.energy + prices.tardy_jobs / time
            )
        per_machine = span_price / self._machine_count
        settings.load_price = guidance * usual.load * per_machine
        settings.end_price = guidance * usual.end * per_machine
        settings.focus = usual.focus * (span_price > 0)
        step = sum(self._steps(config)) or 1.0
        # Only where start times decide nothing is a fuller batch sure to be no worse.
        settings.packing_price = guidance * _PACKING * step / time * (not self._is_ordered)
        settings.overrun_price = 1000 * step / time
        return float(step)

    def fineness(self, config: Config) -> float:
        """Return how much colder a run must end for the cheapest measure to settle too."""
        steps = [step for step in self._steps(config) if step > 0] or [1.0]
        return max(min(steps) / sum(steps), _FINEST)

    def _steps(self, config: Config) -> list[float]:
        """Return what each kind of measure adds to the cost of a typical bad move."""
        settings, time, is_coupled = config.settings[0], self.typical_time, self.shop.coupled
        prices, usual = settings.prices, _COUPLED if is_coupled else _UNCOUPLED
        job_price = prices.earliness + prices.tardiness + prices.flow_time
        return [
            usual.span_heat
            * time
            * settings.span_price
            / (1 if is_coupled else self._machine_count)
            + usual.energy_heat * prices.energy * self._energy,
            1.5 * prices.busy_time * time,
            prices.setup_cost * self._setup_cost,
            2 * self._weight * job_price * time,
            6 * self._weight * prices.tardy_jobs,
        ]

    def aim_at_overruns(self, config: Config) -> float:
        """Aim at any valid plan. Return the cost of a typical bad move."""
        self.set_weights(config, np.zeros(len(self.objectives)))
        # Most moves leave the overrun as it is, so some slope leads to plans with time to spare.
        config.settings.fill(
            overrun_price=1 / self.typical_time,
            load_price=0.05 / self.typical_time,
            end_price=0.02 / self.typical_time,
        )
        return 1.0

    def _screening(self) -> float:
        """Estimates know lengths, energy and the makespan, and nothing of stops or due dates."""
        flat, shop = self.flat, self.shop
        is_beyond = shop.scores_jobs or flat.deteriorates or flat.has_setups
        if is_beyond or flat.operation_count <= _UNSCREENED_OPERATIONS:
            return 0.0
        ends_cost = self._idles and not shop.idles_to_makespan and self._is_ordered
        return 0.8 if shop.wears or ends_cost or flat.has_windows else 0.995

    def _move_mix(self) -> dict[int, int]:
        flat, shop = self.flat, self.shop
        batching = flat.has_batches
        spans = "makespan" in self._measures or (self._idles and shop.idles_to_makespan)
        is_roughly_timed = shop.waits and flat.operation_count > EXACT_TIMING_OPERATIONS
        return {
            moves.JOIN: 20 * batching,
            moves.SWAP_FOR_TWO: 10 * batching,
            moves.MERGE: 2 * batching,
            moves.REGROUP: 3 * batching,
            moves.SWAP: 25,
            moves.EJECT: 12,
            moves.SWAP_BATCHES: 4 * (batching or shop.keeps_batches),
            moves.SWAP_JOBS: 8 * (not flat.one_step and not shop.keeps_batches),
            moves.SEPARATE: 8 if batching else 50,
            moves.MOVE_BATCH: (8 if self._is_ordered else 3) * (batching or shop.keeps_batches),
            moves.SPLIT: 2 * batching,
            moves.SWITCH_STOP: 2 * flat.has_maintenance,
            moves.SWITCH_LATENESS: 4 * (shop.waits and "tardy_jobs" in self._measures),
            moves.SWITCH_WINDOW: 6 * (shop.waits and flat.has_windows),
            moves.SHIFT_DEADLINE: 1 * (is_roughly_timed and spans),
        }
