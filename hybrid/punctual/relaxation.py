"""Raises the bound: the jobs' prices, less what the machines can earn, for any up to their fees."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import MEASURES, Objective
from batchshop.core.problem.rules import Support
from batchshop.hybrid.punctual.bank import CHARGED, bank_of
from batchshop.hybrid.punctual.kernel import timely_earnings
from batchshop.hybrid.time_indexed.ascent import explore, settle
from batchshop.hybrid.time_indexed.grid import Grid, grain_of
from batchshop.hybrid.time_indexed.sizing import first_moment
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, safe_sum
from batchshop.models.bounds.quick import least_of_the_rest

ENTRIES = (timely_earnings,)
ARGUMENT = "the batches that can be on time"

_SUPPORT = Support.of(RELAXED_RULES - {"several steps", "freeze", "deterioration"}, MEASURES)
_LEAST_JOBS, _MOST_FAMILIES, _MOST_MACHINES = 150, 30, 200
_WORK_PER_SECOND = 2e6  # pairs of a chance and a cell, in one round; leaves time for a hundred
_MOST_MARKS, _MOST_PRESENT = 2_000_000, 60
_EXPLORING_STEPS, _EXPLORING_SHARE, _LAST_HOPE = 120, 0.8, 0.3
_FIRST_PRICE, _HOPE = 0.7, 0.15  # of the fees


def can_relax(flat: FlatProblem, objective: Objective) -> bool:
    is_dated = bool(np.isfinite(flat.jobs.due).any())
    return _SUPPORT.covers(flat) and objective.factor("tardy_jobs") > 0 and is_dated


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Whether the shop is too long for the time-indexed bound, and its due dates are near."""
    is_narrow = flat.family_count <= _MOST_FAMILIES and flat.machine_count <= _MOST_MACHINES
    if not (is_narrow and flat.operation_count >= _LEAST_JOBS and can_relax(flat, objective)):
        return False
    length = flat.jobs.due[np.isfinite(flat.jobs.due)].max() - flat.head.min()
    return bool(_slacks(flat).sum() <= _MOST_PRESENT * flat.machine_count * length)


def punctual_bounds(
    flat: FlatProblem,
    objective: Objective,
    budget: Budget,
    hint: Callable[["JobPrices"], None] = lambda _: None,
) -> Iterator[Bound]:
    """At the end, `hint` gets the best prices."""
    prices = _most_promising(flat, objective, _grid_for(flat, budget.remaining))
    hope, began, seconds = _HOPE * float(prices.highest.sum()), budget.elapsed, budget.remaining

    def progress(steps: int) -> float:
        spent = (budget.elapsed - began) / (_EXPLORING_SHARE * seconds + 1e-9)
        return max(steps / _EXPLORING_STEPS, spent)

    for value in chain(explore(prices, hope, progress), settle(prices, _LAST_HOPE * hope)):
        yield Bound(objective.name, value, ARGUMENT)
        if not budget.remaining:
            break
    hint(prices)


def _slacks(flat: FlatProblem) -> Floats:
    """Per option, over how long a time it can end and be on time."""
    job = flat.options.operation
    slack = flat.jobs.due[job] - flat.head[job] - flat.options.time
    return np.where(np.isfinite(slack), np.maximum(slack, 0), 0)


def _grid_for(flat: FlatProblem, seconds: float) -> Grid:
    due, grain = flat.jobs.due, grain_of(flat)
    begin, end = first_moment(flat), due[np.isfinite(due)].max() + 2 * TOLERANCE
    length = max(end - begin, 0)
    work = _slacks(flat).sum() + flat.machine_count * length
    step = work / (_WORK_PER_SECOND * max(seconds, 0.5))
    step = max(step, length * (flat.family_count + 1) / _MOST_MARKS, TOLERANCE)
    return Grid.over(begin, end + step, np.ceil(step / grain) * grain if grain else step, grain)


def _most_promising(flat: FlatProblem, objective: Objective, grid: Grid) -> "JobPrices":
    """The paths pay only for timely batches. Where most are late, the quick bounds say more."""
    fees = Objective("", (("tardy_jobs", objective.factor("tardy_jobs")),))
    free = JobPrices(flat, objective, grid, fees)
    if not any(map(objective.factor, CHARGED)):
        return free
    charged = JobPrices(flat, objective, grid, objective)
    starts = [(free, free.point), (charged, charged.point), (charged, charged.own_costs())]
    prices, point = max(starts, key=lambda start: start[0].evaluate(start[1])[0])
    prices.point = point
    return prices


class JobPrices:
    """The machines pay `charges` for their batches. Other terms add their quick bounds."""

    def __init__(
        self, flat: FlatProblem, objective: Objective, grid: Grid, charges: Objective
    ) -> None:
        # A job that is shorter than a cell is on no path, and counts as on time.
        self.is_priced = np.isfinite(flat.jobs.due) & (grid.within(flat.shortest_time) > 0)
        self.grid, self._bank = grid, bank_of(flat, charges, grid, self.is_priced)
        self.highest = objective.factor("tardy_jobs") * flat.jobs.weight * self.is_priced
        has_chance = np.bincount(self._bank.chances.array["job"], minlength=len(self.highest)) > 0
        self.lowest = self.highest * ~has_chance
        self.point = np.maximum(_FIRST_PRICE * self.highest, self.lowest)
        known = {"tardy_jobs", *filter(charges.factor, CHARGED)}
        self._others = least_of_the_rest(flat, objective, known)

    def own_costs(self) -> Floats:
        """Return prices for a shop with room, in which a job is worth about a batch of its own."""
        chances, costs = self._bank.chances.array, self.highest.copy()
        setup = np.median(self._bank.setups.array["cost"])
        np.minimum.at(costs, chances["job"], _FIRST_PRICE * (chances["cost"] + setup))
        return costs

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        bank = self._bank
        bank.chances.fill(price=point[bank.chances.array["job"]])
        bank.visits.array[:] = 0
        earned = sum(timely_earnings(bank, number) for number in range(len(bank.ovens)))
        return safe_sum(point, -earned) + self._others, 1 - bank.visits.array
