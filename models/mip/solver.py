"""Answers the driver's queries with HiGHS."""

import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from batchshop.core.budget import Budget
from batchshop.models.arrangement import Arrangement
from batchshop.models.data.model_data import ModelData
from batchshop.models.mip import SUPPORT
from batchshop.models.mip.backend import FEASIBILITY_TOLERANCE, Matrix, Status
from batchshop.models.mip.measures import objectives_of
from batchshop.models.mip.model import build, decisions, read_arrangement
from batchshop.models.mip.strengthening import representative
from batchshop.models.mip.variables import Contradiction, Variables
from batchshop.models.processes.threads import limit_highs
from batchshop.models.solving.solver import Query

# In shortest times. With larger big-Ms, whole batches drown in HiGHS's tolerances.
_LONGEST_TRUSTED_SPAN = 1e6
_CLOSED_SHARE_OF_STEP = 0.99
# Rounding every time at one threshold keeps all their differences, and no common fraction is near.
_ROUNDS_UP_FROM = 0.63


class ModelSolver:
    method, support = "mip", SUPPORT
    error, is_contradictory = 0.0, False

    def __init__(self, data: ModelData, budget: Budget) -> None:
        try:
            v = build(data, tight=True)
        except Contradiction:
            self.is_contradictory = True
            return
        self._load(v, objectives_of(v), data, budget)

    def _load(self, v: Variables, costs: Sequence[Any], data: ModelData, budget: Budget) -> None:
        self.variables, self._waits, span = v, data.waits, data.horizon - data.origin
        self.matrix = Matrix(v.model, costs, span)
        limit_highs(budget.workers)  # It refuses to run with other threads than its pool has.
        self.matrix.set(random_seed=budget.seed % 2**31, threads=budget.workers)
        if budget.iterations is not None:
            self.matrix.set(mip_max_nodes=min(budget.iterations, 2**31 - 1))
        times = (c.time for choices in data.choices for c in choices if c.time)
        self._is_trusted = span <= _LONGEST_TRUSTED_SPAN * min(times, default=1)
        error = 2 * FEASIBILITY_TOLERANCE * self.matrix.time_unit + math.ulp(data.horizon)
        self._ticks = data.ticks if data.ticks and data.ticks * error < 1 - _ROUNDS_UP_FROM else 0
        self.error = 0 if self._ticks else error

    def minimise(self, query: Query) -> bool:
        if self.is_contradictory:
            query.on_bound(math.inf)
            return True
        matrix, deadline = self.matrix, time.monotonic() + query.seconds
        if not matrix.is_loaded:
            return False
        self._aim(query)
        with matrix.under(query.ceilings):
            start = self.completed(query.start, query.seconds) if query.start else None
            matrix.highs.cbMipImprovingSolution.subscribe(
                lambda event: self._offer(query, event.data_out.mip_solution)
            )
            matrix.highs.cbMipInterrupt.subscribe(
                lambda event: self._report(query, event.data_out.mip_dual_bound)
            )
            matrix.set(mip_heuristic_run_feasibility_jump=start is None)
            status = matrix.solve(deadline - time.monotonic(), start)
            matrix.highs.clearCallbacks()
            if (solution := matrix.solution()) is not None:
                self._offer(query, solution)
            if status == Status.kInfeasible and self._is_trusted:
                query.on_bound(math.inf)
            elif status in (Status.kOptimal, Status.kTimeLimit, Status.kSolutionLimit):
                self._report(query, matrix.bound())
        return status in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveTarget)

    def completed(self, start: Arrangement, seconds: float) -> list[float] | None:
        """Return a value for every variable: fix the start's decisions, and solve for the rest."""
        fixed = decisions(self.variables, representative(self.variables, start))
        with self.matrix.within((variable, value, value) for variable, value in fixed):
            self.matrix.set(mip_heuristic_run_feasibility_jump=False)
            self.matrix.solve(seconds)
            return self.matrix.solution()

    def _aim(self, query: Query) -> None:
        """A gap of less than one step is closed, unless the times themselves must be the best."""
        cost, step = self.matrix.costs[query.objective], 0 if self._waits else query.step
        gap = _CLOSED_SHARE_OF_STEP * step - 2 * cost.doubt
        self.matrix.minimise(cost)
        self.matrix.set(
            mip_abs_gap=max(gap / cost.unit, 0) + FEASIBILITY_TOLERANCE / max(cost.unit, 1),
            objective_target=cost.counted(query.floors[query.objective] + max(gap, 0) / 2),
        )

    def _offer(self, query: Query, solution: Sequence[float]) -> None:
        value = partial(self.matrix.value, solution)
        query.on_found(read_arrangement(self.variables, value, self._on_grid))

    def _on_grid(self, time: float) -> Any:
        ticks = self._ticks
        return math.floor(time * ticks + 1 - _ROUNDS_UP_FROM) / ticks if ticks else time

    def _report(self, query: Query, bound: float) -> None:
        if self._is_trusted and math.isfinite(bound):
            cost = self.matrix.costs[query.objective]
            query.on_bound(cost.true(bound) - cost.doubt)
