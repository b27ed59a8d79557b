"""Derives prices, weights and the mix of moves from the shop's own numbers and the temperature."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.steps import lowest_value, objective_step
from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.core.objectives import DATED_MEASURES, MEASURES, Objective, measures_used
from batchshop.heuristics.driver.thermostat import SMALL_OPERATIONS, typical
from batchshop.heuristics.engines.timetabling.state import Agenda
from batchshop.heuristics.rules.costs import factors_of

_MOST_REMOVED = 10  # jobs in one ruin
_PATIENCE = 8  # settlings per batch, and as many again for each wait limit in a row
_MOST_REMOVED_IF_TIED, _PATIENCE_IF_TIED = 3, 6
_HELD = 1e4  # what an earlier level outweighs the annealed one by, in insertions
_STEERING = 0.5  # the next level's typical step, in temperatures
_FADING = 0.2  # and so on, from each level to the next
_EARLY = 0.02  # a typical time's delay of one step, in temperatures
_OWN_MEASURES = "energy_cost", "changes", "order_tardiness"  # as in `Prices`
_WORK_OVER_DELAY = 10  # an insertion spares a machine's time more than its job's


class Steering:
    """Level 0 is the violation of limits, and the objectives follow."""

    def __init__(self, flat: FlatProblem, objectives: Sequence[Objective]) -> None:
        self.flat, self.objectives = flat, objectives
        self.is_small = flat.operation_count < SMALL_OPERATIONS
        # Whole jobs then move as one. Most changes fail, so many small ones do better.
        self.is_tied = not flat.has_batches and _ties(flat).mean() > 0.5
        self.time = typical(flat.shortest_time) or typical(flat.options.time) or 1.0
        self.floors = [0.0, *(lowest_value(flat, objective) for objective in objectives)]
        self.grid = [0.0, *(objective_step(flat, objective) for objective in objectives)]
        self.steps = np.array([1.0, *map(self._typical_step, objectives)])
        rows = [(*factors_of(o), *map(o.factor, _OWN_MEASURES)) for o in objectives]
        self._prices = np.array([np.zeros(len(rows[0])), *rows])

    def _typical_step(self, objective: Objective) -> float:
        flat, machines = self.flat, self.flat.machines
        costs = [changeover.cost for t in flat.timetables for changeover in t.changeovers.values()]
        draw = (
            flat.options.power
            + (machines.power_per_job + machines.idle_power)[flat.options.machine]
        )
        amounts = {
            "time": self.time,
            "weight": typical(flat.jobs.weight),
            "power": typical(flat.options.time * draw) / self.time,
            "price": typical(np.abs(flat.tariff[:, 1])),
            "cost": typical(np.array(costs)),
        }
        parts = (
            f * math.prod(amounts[part] for part in MEASURES[m].unit) for m, f in objective.terms
        )
        return sum(parts) or 1.0

    def prepare(self, table: Agenda) -> None:
        noise = [
            min(NOISE * s * 1e3, (g or math.inf) / 2)
            for s, g in zip(self.steps, self.grid, strict=True)
        ]
        table.levels.fill(
            prices=list(map(_as_row, self._prices)), noise=noise, aspiration=-np.inf, best=np.inf
        )
        is_whole = not (self.flat.deteriorates or (self.flat.options.time % 1).any())
        table.status.fill(
            typical_time=self.time,
            tick=1 if is_whole else 10 * TOLERANCE,
            most_removed=min(self.flat.operation_count, _MOST_REMOVED),
            patience=_PATIENCE * (1 + _longest_tie(self.flat)),
            variety=0.3 if self.is_small else 0.02,
        )
        if self.is_tied and not self.is_small:
            table.status.fill(most_removed=_MOST_REMOVED_IF_TIED, patience=_PATIENCE_IF_TIED)

    def aim(self, table: Agenda, active: int, temperature: float, haste: float = 1.0) -> None:
        """Anneal one level. Those before it are held, and those after it steer among equals."""
        rank, levels = np.arange(len(self.steps)) - active, table.levels.array
        weights: Floats = _STEERING * temperature * _FADING ** (rank - 1.0) / self.steps
        weights[:active], weights[active] = 0, 1
        prices = np.where(rank < 0, _HELD * self.steps[active] / self.steps, weights)
        measures = measures_used(self.objectives[: active + 1])
        own = measures_used(self.objectives[max(active - 1, 0) : active])
        waits = any(MEASURES[name].rewards_waiting for name in measures)
        is_timed = not own or any(
            MEASURES[name].counts_from in ("zero", "release", "due") for name in own
        )
        early = _EARLY * temperature / self.time * (1 if is_timed else 0.05)
        # Due dates are met by putting off what can wait, which a slope must not hinder.
        may_wait = waits or (bool(own) and own <= DATED_MEASURES)
        row = _as_row(prices @ self._prices)
        spans = levels["prices"]["measures"]["makespan"]
        limits = np.maximum(levels["best"], levels["aspiration"])[:active] / np.maximum(
            spans[:active], NOISE
        )
        table.levels.fill(weight=weights)
        table.status.fill(
            prices=[row],
            active=active,
            temperature=temperature,
            violation_price=prices[0] * _HELD ** (active > 0),
            end_price=early * haste,
            end_weight=early * (not may_wait or 0.05),
            least_span=limits[spans[:active] > 0].max(initial=0),
            waits=waits,
            wants_full_batches=not is_timed,
            retiming=0.3 if waits else 0.05,
            compaction=0.03 if waits or not is_timed else 0.6 if self.is_small else 0.3,
        )
        table.status.array["prices"]["measures"]["busy_time"] += (
            _WORK_OVER_DELAY * early * haste**0.5
        )
        # An insertion takes each lot for the last of its order.
        table.status[0].prices.measures.tardiness += table.status[0].prices.order_tardiness


def _ties(flat: FlatProblem) -> NDArray[np.bool_]:
    """Per operation, whether putting it off can put off its previous step's machine."""
    return np.isfinite(flat.operations.max_wait) | np.roll(flat.operations.blocks, 1)


def _longest_tie(flat: FlatProblem) -> int:
    """Return the most ties that follow one another in a job."""
    free = np.flatnonzero(np.append(~_ties(flat), True))
    return int(np.diff(free).max()) - 1 + 2 * bool(flat.rules & {"wait_limits", "holds"})


def _as_row(prices: Floats) -> tuple[Any, ...]:
    return tuple(prices[: -len(_OWN_MEASURES)]), *prices[-len(_OWN_MEASURES) :]
