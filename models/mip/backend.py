"""Hands a Pyomo model to HiGHS as one matrix, in units that suit its absolute tolerances.

Pyomo's own interfaces capture file descriptors and report only at the end. This way each
schedule and bound arrives as it is found, and ε-constraints change bounds in place.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from batchshop.core.flat.columns import Floats

Status = highspy.HighsModelStatus
FEASIBILITY_TOLERANCE = 1e-7
_NARROW = 2 * FEASIBILITY_TOLERANCE
_LARGEST_COEFFICIENT = 1e4
_LARGEST_COST = 1e6
# An objective that spans more than this many of HiGHS's units is doubted by a share of its span.
_TRUSTED_SPAN, _DOUBTED_SHARE = 1e6, 1e-8


class Cost(NamedTuple):
    """An objective is `offset` + `unit` × what HiGHS counts, whose bounds may be off by `doubt`."""

    coefficients: Floats
    unit: float
    offset: float
    doubt: float

    def true(self, value: float) -> float:
        return self.offset + self.unit * value

    def counted(self, value: float) -> float:
        return (value - self.offset) / self.unit


def _unit_for(size: Any, largest: float) -> Any:
    """Powers of two change no digit."""
    return 2.0 ** np.ceil(np.log2(np.maximum(size / largest, 1)))


def _standard_form(model: Any, objectives: Sequence[Any]) -> Any:
    """Compile the model with these objectives in place of its own, and leave it as it was."""
    own = list(model.component_data_objects(pyo.Objective, active=True))
    for objective in own:
        objective.deactivate()
    model._costs = pyo.Objective(range(len(objectives)), rule=dict(enumerate(objectives)))
    try:
        compiler = LinearStandardFormCompiler()
        return compiler.write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    finally:
        model.del_component("_costs")
        for objective in own:
            objective.activate()


class Matrix:
    """Each column counts from its lower bound, and times count in a unit that fits their `span`."""

    def __init__(self, model: Any, objectives: Sequence[Any], span: float) -> None:
        form = _standard_form(model, objectives)
        self._columns = {id(variable): index for index, variable in enumerate(form.columns)}
        lower, upper = np.array([variable.bounds for variable in form.columns], float).T
        is_whole = np.array([variable.is_integer() for variable in form.columns])
        self._zero = np.nan_to_num(np.where(is_whole, np.ceil(lower), lower))
        self._lower = np.where(np.isnan(lower), -np.inf, 0)
        upper = np.where(np.isnan(upper), np.inf, upper - self._zero)
        widths = upper - self._lower
        self._is_mixed = bool(is_whole.any())
        self.time_unit = float(_unit_for(span, _LARGEST_COEFFICIENT))
        self._unit = np.where(is_whole | (widths <= 1), 1, self.time_unit)
        self._upper = upper / self._unit
        reach = np.where(np.isfinite(widths), widths, max(span, 1)) / self._unit
        self.costs = [
            self._cost(row, offset, reach)
            for row, offset in zip(form.c.toarray(), form.c_offset, strict=True)
        ]
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        # The default gaps would end the search short of a proof.
        self.set(output_flag=False, mip_rel_gap=0.0, mip_abs_gap=FEASIBILITY_TOLERANCE)
        self.set(mip_feasibility_tolerance=FEASIBILITY_TOLERANCE)
        self.is_loaded = (
            self.highs.passModel(self._lp(form, is_whole)) != highspy.HighsStatus.kError
        )

    def _cost(self, row: Floats, offset: float, reach: Floats) -> Cost:
        coefficients = row * self._unit
        sizes = np.abs(coefficients[(coefficients != 0) & (reach > 0)])
        unit = max(sizes.min(), sizes.max() / _LARGEST_COST) if sizes.size else 1
        unit = 2.0 ** np.floor(np.log2(unit))
        size = float(np.abs(coefficients) @ reach)
        doubt = _DOUBTED_SHARE * size if size > _TRUSTED_SPAN * unit else 0
        # Presolve fixes a column that is narrower than its tolerance, at either bound.
        doubt += float(np.abs(coefficients) @ (reach * (reach <= _NARROW)))
        return Cost(
            coefficients * (reach > 0) / unit, unit, offset + float(row @ self._zero), doubt
        )

    def _lp(self, form: Any, is_whole: Any) -> Any:
        rows = sparse.csr_array(form.A)
        senses, limits = np.array([row[1] for row in form.rows]), form.rhs - rows @ self._zero
        rows = rows * (self._unit * (self._upper > self._lower))
        largest = abs(rows).max(axis=1).toarray().ravel()
        timed = abs(rows * (self._unit > 1)).max(axis=1).toarray().ravel()
        units = np.maximum(_unit_for(largest, _LARGEST_COEFFICIENT), _unit_for(timed, 1))
        rows, limits = sparse.csc_array(rows / units[:, None]), limits / units
        rows.eliminate_zeros()
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = rows.shape
        lp.col_cost_ = self.costs[0].coefficients
        lp.col_lower_, lp.col_upper_ = self._lower, self._upper
        lp.row_lower_ = np.where(senses <= 0, limits, -np.inf)
        lp.row_upper_ = np.where(senses >= 0, limits, np.inf)
        matrix = lp.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = rows.indptr, rows.indices, rows.data
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[whole] for whole in is_whole.tolist()]
        return lp

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise RuntimeError(f"bug: HiGHS refuses {name}={value!r}")

    def value(self, solution: Sequence[float], variable: Any) -> float:
        if (column := self._columns.get(id(variable))) is None:
            return float(variable.value if variable.fixed else variable.lb or 0)
        return float(self._zero[column] + self._unit[column] * solution[column])

    def minimise(self, cost: Cost) -> None:
        count = len(cost.coefficients)
        self.highs.changeColsCost(count, np.arange(count, dtype=np.int32), cost.coefficients)

    @contextmanager
    def under(self, ceilings: Sequence[float]) -> Iterator[None]:
        """Hold each objective to its ceiling for a while, or to what may be within doubt of it."""
        first = self.highs.getNumRow()
        for cost, ceiling in zip(self.costs, ceilings, strict=True):
            if ceiling < np.inf:
                (columns,) = cost.coefficients.nonzero()
                unit = _unit_for(np.abs(cost.coefficients).max(), _LARGEST_COEFFICIENT)
                limit, row = cost.counted(ceiling + cost.doubt), cost.coefficients[columns]
                self.highs.addRow(-np.inf, limit / unit, len(columns), columns, row / unit)
        try:
            yield
        finally:
            added = np.arange(first, self.highs.getNumRow(), dtype=np.int32)
            self.highs.deleteRows(len(added), added)

    @contextmanager
    def within(self, ranges: Iterable[tuple[Any, float, float]]) -> Iterator[None]:
        """Narrow some variables' bounds for a while."""
        rows = [
            (self._columns[id(v)], low, high) for v, low, high in ranges if id(v) in self._columns
        ]
        table = np.array(rows, float).reshape(-1, 3)
        columns = table[:, 0].astype(np.int32)
        low, high = (table[:, 1:].T - self._zero[columns]) / self._unit[columns]
        lower, upper = self._lower[columns], self._upper[columns]
        self.highs.changeColsBounds(
            len(columns), columns, np.maximum(lower, low), np.minimum(upper, high)
        )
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

    def bound(self) -> float:
        """With nothing left to decide, HiGHS solves a linear program and gives no MIP bound."""
        info = self.highs.getInfo()
        if self._is_mixed:
            return float(info.mip_dual_bound)
        is_solved = self.highs.getModelStatus() == Status.kOptimal
        return float(info.objective_function_value) if is_solved else -np.inf

    def solution(self) -> list[float] | None:
        is_feasible = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return list(self.highs.getSolution().col_value) if is_feasible else None
