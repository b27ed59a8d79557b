"""Raises the fluid bound: what the jobs pay, less the rent of all open hours, for any rents."""

from collections.abc import Callable, Iterator

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import MEASURES, Objective, measures_used
from batchshop.core.problem.rules import Support
from batchshop.core.schedule import Schedule
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.slices import falling
from batchshop.heuristics.driver.thermostat import typical
from batchshop.hybrid.fluid.kernel import let_machines
from batchshop.hybrid.fluid.market import market_of, twins_of
from batchshop.models.bounds.bound import RELAXED_RULES, Bound
from batchshop.models.bounds.job_costs import LEAST_COSTS
from batchshop.models.bounds.quick import least_of_the_rest

ENTRIES = (let_machines,)
ARGUMENT = "machine time at a rent"

# Every job's open steps must follow its frozen ones, which must have kept to their machines' room.
_SUPPORT = Support.of(RELAXED_RULES - {"pins", "order pins", "irregular past"}, MEASURES)
_LEAST_OPERATIONS = 1000
_WORK_PER_SECOND = 3e6  # steps × cells of one round; leaves time for over a hundred
_LEAST_CELLS, _MOST_CELLS = 40, 1000
_JOB_STEPS_PER_SLICE = 20_000
_MOST_ROUNDS, _ROUNDS_PER_BOUND = 300, 6
_FIRST_RISE, _LAST_RISE = 0.5, 0.008  # under a full load, as shares of the group's usual rent
_TRENDS, _QUICKENING, _SLOWING = (1e-3, 0.4), 1.4, 0.4  # of a factor on all a group's rents
_MEMORY, _DELAY_MEMORY = 0.8, 0.5  # of the means of the rents, and of the steps' delays
_NOISE = 1e-9  # of what is paid; a rent is slid along the cells, which adds up rounding errors


def can_relax(flat: FlatProblem, objective: Objective) -> bool:
    is_of_use = not LEAST_COSTS.keys().isdisjoint(measures_used([objective]))
    return _SUPPORT.covers(flat) and is_of_use and not flat.operations.is_frozen.all()


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """In a smaller shop the time-indexed bound, which knows batches and setups, is the stronger."""
    return flat.operation_count >= _LEAST_OPERATIONS and can_relax(flat, objective)


def fluid_bounds(
    flat: FlatProblem,
    objective: Objective,
    budget: Budget,
    plan: Schedule | None,
    hint: Callable[[Floats], None] = lambda _: None,
) -> Iterator[Bound]:
    """Yield a bound every few rounds. A plan says how long jobs are likely to wait.

    At the end, `hint` gets the times at which the steps would start at these rents.
    """
    began, seconds, rng = budget.elapsed, budget.remaining, np.random.default_rng(0)
    relaxation = _Relaxation(flat, objective, seconds, plan)
    others = least_of_the_rest(flat, objective, LEAST_COSTS)
    for count in range(1, _MOST_ROUNDS + 1):
        done = max(count / _MOST_ROUNDS, (budget.elapsed - began) / (seconds + 1e-9))
        rng.shuffle(relaxation.market.order.array)
        relaxation.adjust(falling(_FIRST_RISE, _LAST_RISE, min(done, 1)), budget)
        is_last = done >= 1 or not budget.remaining
        if not budget.stop.is_set() and (is_last or count % _ROUNDS_PER_BOUND == 0):
            yield Bound(objective.name, relaxation.value() + others, ARGUMENT)
        if is_last:
            hint(flat.head + relaxation.delays)
            return


class _Relaxation:
    def __init__(
        self, flat: FlatProblem, objective: Objective, seconds: float, plan: Schedule | None
    ) -> None:
        group, options = twins_of(flat), flat.options
        self._twins, choices = np.bincount(group), flat.operations.option_count[options.operation]
        if plan is None:
            work = np.bincount(group[options.machine], options.time * flat.share / choices)
            delay = (work / self._twins[: len(work)]).max()
        else:
            delay = (Placement.of(flat, plan).start - flat.head).max()
        leases = (1 / self._twins[group[options.machine]]).sum()
        cells = int(min(max(_WORK_PER_SECOND * seconds / leases, _LEAST_CELLS), _MOST_CELLS))
        self.market, self._supply = market_of(flat, objective, group, max(delay, 0), cells)
        self._rents = self.market.rents.array.reshape(len(self._twins), -1)
        self._mean, costs = self._rents.copy(), self.market.tenants.array["cost"]
        slopes = costs["flow_price"] + costs["late_price"] + costs["late_fee"] / (delay + 1)
        self._trend, self.delays = np.zeros(len(self._twins)), np.zeros(flat.operation_count)
        self._unit = typical(slopes) * self.market.cell
        self._stride = 1 + _JOB_STEPS_PER_SLICE * len(costs) // flat.operation_count

    def adjust(self, rise: float, budget: Budget) -> None:
        rents, jobs = self._rents, len(self.market.order)
        usual = np.einsum("ij,ij->i", rents, rents) / (rents.sum(axis=1) + 1e-300) + self._unit
        self.market.rises.array[:] = rises = rise * usual / self._twins
        before = rents.copy()
        for first in range(0, jobs, self._stride):
            if not budget.stop.is_set():
                let_machines(self.market, first, min(first + self._stride, jobs))
        rents -= rises[:, None] * self._supply.machines
        # A slight overload that lasts needs high rents, which small rises would never reach.
        sign, trend = np.sign(np.einsum("ij,ij->i", before, rents - before)), self._trend
        pace = np.abs(trend) * np.where(sign * trend > 0, _QUICKENING, _SLOWING)
        self._trend = sign * pace.clip(*_TRENDS)
        np.maximum(rents * (1 + self._trend[:, None]), 0, out=rents)
        self._mean += (1 - _MEMORY) * (rents - self._mean)
        self.delays += (1 - _DELAY_MEMORY) * (
            self.market.cell * self.market.delays.array - self.delays
        )

    def value(self) -> float:
        """A step pays for up to a cell before it runs, so a cell earns the dearer of two rents."""
        rents, mean, market = self._rents.copy(), self._smooth_mean(), self.market
        self._rents[:], market.rises.array[:] = mean, 0
        paid = let_machines(market, 0, len(market.order))
        self._rents[:] = rents
        if not self._supply.is_exact:
            mean[:, 1:] = np.maximum(mean[:, 1:], mean[:, :-1])
        earned = float((mean * self._supply.machines).sum())
        return paid - earned - _NOISE * (abs(paid) + earned + float(mean.max()) * len(market.steps))

    def _smooth_mean(self) -> Floats:
        mean = self._mean.copy()
        if not self._supply.is_exact:
            mean[:, 1:-1] = (mean[:, :-2] + 2 * mean[:, 1:-1] + mean[:, 2:]) / 4
        mean[:, -1] = 0
        return mean
