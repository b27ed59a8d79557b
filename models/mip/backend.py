"""Hands a Pyomo model to HiGHS as one matrix.

Pyomo's own interfaces capture file descriptors and report only at the end. This way each
schedule and bound arrives as it is found, and ε-constraints change bounds in place.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

Status = highspy.HighsModelStatus


class Matrix:
    def __init__(self, model: Any) -> None:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._columns = {id(variable): index for index, variable in enumerate(form.columns)}
        bounds = np.array([variable.bounds for variable in form.columns], float)
        self._lower = np.nan_to_num(bounds[:, 0], nan=-np.inf)
        self._upper = np.nan_to_num(bounds[:, 1], nan=np.inf)
        senses, limits, rows = (
            np.array([row[1] for row in form.rows]),
            np.array(form.rhs),
            form.A.tocsc(),
        )
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = rows.shape
        lp.col_cost_ = form.c.toarray()[0]
        lp.col_lower_, lp.col_upper_ = self._lower, self._upper
        lp.row_lower_ = np.where(senses <= 0, limits, -np.inf)
        lp.row_upper_ = np.where(senses >= 0, limits, np.inf)
        matrix = lp.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = rows.indptr, rows.indices, rows.data
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[variable.is_integer()] for variable in form.columns]
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        # The default gaps would end the search short of a proof.
        self.set(
            output_flag=False, mip_rel_gap=0.0, mip_abs_gap=1e-7, mip_feasibility_tolerance=1e-7
        )
        self.is_loaded = self.highs.passModel(lp) != highspy.HighsStatus.kError

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise RuntimeError(f"bug: HiGHS refuses {name}={value!r}")

    def value(self, solution: Sequence[float], variable: Any) -> float:
        column = self._columns.get(id(variable))
        return float(variable.lb or 0 if column is None else solution[column])

    def minimise_only(self, chosen: Any, among: Iterable[Any]) -> None:
        for variable in among:
            self.highs.changeColCost(self._columns[id(variable)], float(variable is chosen))

    @contextmanager
    def within(self, ranges: Iterable[tuple[Any, float, float]]) -> Iterator[None]:
        """Narrow some variables' bounds for a while."""
        rows = [
            (self._columns[id(v)], low, high) for v, low, high in ranges if id(v) in self._columns
        ]
        table = np.array(rows, float).reshape(-1, 3)
        columns = table[:, 0].astype(np.int32)
        lower, upper = self._lower[columns], self._upper[columns]
        narrow = np.maximum(lower, table[:, 1]), np.minimum(upper, table[:, 2])
        self.highs.changeColsBounds(len(columns), columns, *narrow)
        try:
            yield
        finally:
            self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def solve(self, seconds: float, start: Sequence[float] | None = None) -> Any:
        self.highs.clearSolver()
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = list(start)
            self.highs.setSolution(solution)
        self.set(time_limit=max(seconds, 0.001))
        self.highs.run()
        return self.highs.getModelStatus()

    def solution(self) -> list[float] | None:
        is_feasible = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return list(self.highs.getSolution().col_value) if is_feasible else None
