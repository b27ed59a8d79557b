"""Raises the time-indexed bound on one objective, for as long as that pays."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.certificate import Premiums
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import CLASSIC_MEASURES, Objective, measures_used, parse_objective
from batchshop.core.problem.rules import Support
from batchshop.hybrid.time_indexed.ascent import explore, settle
from batchshop.hybrid.time_indexed.batch_types import MachineGroup, machine_groups
from batchshop.hybrid.time_indexed.building import NetworkBuilder
from batchshop.hybrid.time_indexed.grid import Grid
from batchshop.hybrid.time_indexed.kernels.job_paths import cheapest_ways
from batchshop.hybrid.time_indexed.kernels.machine_paths import earnings
from batchshop.hybrid.time_indexed.prices import StepPrices
from batchshop.hybrid.time_indexed.rents import MachineRents
from batchshop.hybrid.time_indexed.sizing import grid_for
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, ranked, safe_sum, step_names
from batchshop.models.bounds.hours import ends_alone
from batchshop.models.bounds.job_costs import LEAST_COSTS, Ending, least_job_costs, lot_shares
from batchshop.models.bounds.quick import quick_bounds

ENTRIES = (cheapest_ways, earnings)
ARGUMENT = "time-indexed Lagrangian relaxation"

_SUPPORT = Support.of(
    RELAXED_RULES, CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"}
)
_TIMED_MEASURES = frozenset({*LEAST_COSTS, "energy_cost"})
_MOST_OPTIONS = 200_000
_SPAN_WITHOUT_A_PLAN = 2.0  # times its bound

_EXPLORING_STEPS, _RENT_STEPS, _FIRST_PHASE_SHARE = 400, 150, 0.5
_FIRST_HOPE = 0.01  # of what the jobs would cost more if all ended at the horizon
_LAST_HOPE = 0.3  # of what the first phase has gained
_RUNAWAY = 1e6  # times the scale; without any schedule the value would rise until it overflows
_NOTABLE_GAIN, _PATIENCE_STEPS = 2e-4, 150  # so many steps without such a gain end the ascent


def can_relax(flat: FlatProblem, objective: Objective) -> bool:
    """Whether the bound holds, and has more to say than those that know no time."""
    is_of_use = not _TIMED_MEASURES.isdisjoint(measures_used([objective]))
    has_work = not flat.operations.is_frozen.all() and len(flat.options.time) <= _MOST_OPTIONS
    return _SUPPORT.covers(flat, [objective]) and is_of_use and has_work


def relax(
    flat: FlatProblem, objective: Objective, seconds: float, span: float | None = None
) -> "Relaxation | None":
    """Return the relaxation on a grid that suits the seconds and a plan's makespan, if any does."""
    groups = machine_groups(flat)
    if span is None:
        begin = flat.head[~flat.operations.is_frozen].min()
        span = begin + _SPAN_WITHOUT_A_PLAN * (least_makespan(flat) - begin)
    grid = grid_for(flat, objective, groups, span, seconds)
    return Relaxation(flat, objective, grid, groups) if grid else None


def least_makespan(flat: FlatProblem) -> float:
    return ranked(flat, parse_objective("makespan"), quick_bounds(flat, ["makespan"]))[0].value


class Relaxation:
    def __init__(
        self, flat: FlatProblem, objective: Objective, grid: Grid, groups: list[MachineGroup]
    ) -> None:
        self.flat, self.objective, self.grid, self.groups = flat, objective, grid, groups
        builder = NetworkBuilder(flat, objective, grid)
        for group in groups:
            builder.add_group(group)
        self.network, self.operations = builder.network(), builder.steps.operations
        has_span = objective.factor("makespan") or flat.problem.idle_until == "makespan"
        self._outside_cost = builder.outside_cost(least_makespan(flat) if has_span else 0.0)
        self._rents = MachineRents(self.network)
        self._cost_alone = self._rents.value()
        self.prices = StepPrices(self.network)

    def bounds(self, budget: Budget) -> Iterator[Bound]:
        """Yield the best bound after each step, and at last with its evidence, if it has any."""
        for value in self._values(budget):
            bound = Bound(self.objective.name, safe_sum(value, self._outside_cost), ARGUMENT)
            yield bound
        if self.flat.one_step and not self.flat.freeze:
            yield replace(bound, evidence=self._premiums())

    def _premiums(self) -> Premiums:
        flat, grid, jobs = self.flat, self.grid, self.flat.jobs
        end = np.nan_to_num(ends_alone(flat), posinf=0)
        ending = Ending(end, end + np.inf, jobs.release, jobs.due, lot_shares(flat))
        alone = jobs.weight * least_job_costs(self.objective, ending)
        premiums = tuple(np.maximum(self.prices.point - alone, 0).tolist())
        cells = float(grid.origin), float(grid.step), grid.horizon
        return Premiums(step_names(flat, self.operations), premiums, *cells)

    def _values(self, budget: Budget) -> Iterator[float]:
        network, scale = self.network, self._scale()
        if (jobs := network.steps.array["is_last"].sum()) == len(network.steps):
            for value in explore(self.prices, _FIRST_HOPE * scale, _pace(_EXPLORING_STEPS, budget)):
                yield value
        else:
            self._rents.adjust(scale / jobs / network.horizon, _pace(_RENT_STEPS, budget))
            value, self.prices = self._rents.value(), StepPrices(network)
        hope = max(_LAST_HOPE * (value - self._cost_alone), _FIRST_HOPE * scale)
        mark, marked_at = -np.inf, (0, 0.0)
        for count, value in enumerate(settle(self.prices, hope)):
            yield value
            if value - _NOTABLE_GAIN * abs(value) > mark:
                mark, marked_at = value, (count, budget.elapsed)
            steps, seconds = count - marked_at[0], budget.elapsed - marked_at[1]
            has_stalled = steps > _PATIENCE_STEPS or seconds >= budget.remaining
            if has_stalled or value > _RUNAWAY * scale:
                return

    def _scale(self) -> float:
        """Return roughly what there is to gain, in the objective's own unit."""
        network, steps = self.network, self.network.steps.array
        latest = network.prices.array[steps["after"][steps["is_last"]] + network.horizon].sum()
        scale = max(latest - self._cost_alone, abs(self._cost_alone))
        return float(scale or np.abs(steps["late_cost"]).sum())


def _pace(steps: int, budget: Budget) -> Callable[[int], float]:
    """Return how far a first phase has come: by its number of steps, or else by the clock."""
    began, seconds = budget.elapsed, _FIRST_PHASE_SHARE * budget.remaining
    return lambda n: max(n / steps, (budget.elapsed - began) / seconds) if budget.remaining else 1
