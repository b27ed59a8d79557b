"""Answers the driver's queries with HiGHS."""

import math
import time
from functools import partial
from typing import Any

from batchshop.core.budget import Budget
from batchshop.core.flat.steps import objective_step
from batchshop.core.numbers import NOISE
from batchshop.models.arrangement import Arrangement
from batchshop.models.mip.backend import Matrix, Status
from batchshop.models.mip.model import build, decisions, read_arrangement
from batchshop.models.mip.strengthening import representative
from batchshop.models.model_data import ModelData
from batchshop.models.solver import Query

# With larger big-Ms, HiGHS's absolute tolerances drown in rounding, and its bounds prove nothing.
_LARGEST_TRUSTED_HORIZON = 1e7


class ModelSolver:
    def __init__(self, data: ModelData, budget: Budget) -> None:
        self.variables = build(data, tight=True)
        self.matrix = Matrix(self.variables.model)
        self.matrix.set(random_seed=budget.seed % 2**31)
        if budget.iterations is not None:
            self.matrix.set(mip_max_nodes=min(budget.iterations, 2**31 - 1))
        self._values = list(self.variables.model.objective_value.values())
        self._is_trusted = data.horizon <= _LARGEST_TRUSTED_HORIZON

    def minimise(self, query: Query) -> bool:
        matrix, deadline = self.matrix, time.monotonic() + query.seconds
        if not matrix.is_loaded:
            return False
        data = self.variables.data
        step = objective_step(data.flat, data.objectives[query.objective])
        # A gap of less than one step is closed.
        matrix.set(mip_abs_gap=max(1e-7, 0.99 * step - 2e-6))
        matrix.minimise_only(self._values[query.objective], self._values)
        lows = (floor * (1 - NOISE) - NOISE for floor in query.floors)
        highs = (ceiling * (1 + NOISE) + NOISE for ceiling in query.ceilings)
        with matrix.within(zip(self._values, lows, highs, strict=True)):
            start = self.completed(query.start, query.seconds) if query.start else None
            matrix.highs.cbMipImprovingSolution.subscribe(partial(self._on_solution, query))
            matrix.highs.cbMipInterrupt.subscribe(
                lambda e: self._report(query, e.data_out.mip_dual_bound)
            )
            status = matrix.solve(deadline - time.monotonic(), start)
            matrix.highs.clearCallbacks()
            if (solution := matrix.solution()) is not None:
                query.on_found(read_arrangement(self.variables, partial(matrix.value, solution)))
            if status == Status.kInfeasible and self._is_trusted:
                query.on_bound(math.inf)
            elif status in (Status.kOptimal, Status.kTimeLimit, Status.kSolutionLimit):
                self._report(query, matrix.highs.getInfo().mip_dual_bound)
        return status in (Status.kOptimal, Status.kInfeasible)

    def completed(self, start: Arrangement, seconds: float) -> list[float] | None:
        """Return a value for every variable: fix the start's decisions, and solve for the rest."""
        fixed = decisions(self.variables, representative(self.variables, start))
        with self.matrix.within((variable, value, value) for variable, value in fixed):
            self.matrix.solve(seconds)
            return self.matrix.solution()

    def _on_solution(self, query: Query, event: Any) -> None:
        value = partial(self.matrix.value, event.data_out.mip_solution)
        query.on_found(read_arrangement(self.variables, value))

    def _report(self, query: Query, bound: float) -> None:
        if self._is_trusted and math.isfinite(bound):
            query.on_bound(bound)
