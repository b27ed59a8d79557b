"""The CP-SAT model for users to extend. It is built for each solve, to suit what was added."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from ortools.sat.python import cp_model

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import common_denominator
from batchshop.core.objectives import Objective
from batchshop.models.cpsat.backend import LARGEST_VALUE, Amount
from batchshop.models.cpsat.model import build
from batchshop.models.cpsat.variables import Variables
from batchshop.models.data.model_data import ModelData
from batchshop.models.extending.cpsat.solver import CpsatSolver
from batchshop.models.extending.cpsat.translating import Translation, require_countable
from batchshop.models.extending.extension import Extension
from batchshop.models.extending.forms import TIMELESS, TIMES, Additions, Form, Symbol
from batchshop.models.extending.grid import needs_of
from batchshop.models.solving.size import require_buildable


class CpsatExtension(Extension):
    """`native` holds only what the user has stated in CP-SAT's own terms."""

    method, solver_name = "cpsat", "CP-SAT"
    counts_in_ticks = True

    def __init__(
        self, flat: FlatProblem, objectives: tuple[Objective, ...], horizon: float
    ) -> None:
        require_buildable(flat, self.method, objectives)
        super().__init__(block := pyo.ConcreteModel(), flat, objectives, horizon)
        operations = range(flat.operation_count)
        block.start, block.end = pyo.Var(operations), pyo.Var(operations)
        block.measure = pyo.Var(pyo.Any, dense=False)
        self.bounds |= {name: dict.fromkeys(operations, (None, None)) for name in ("start", "end")}
        terms = (factor * self.measure(name) for name, factor in objectives[0].terms)
        block.objective = pyo.Objective(expr=sum(terms))
        self.native, block.by_name.integer = cp_model.CpModel(), pyo.ConstraintList()
        self._integers: list[tuple[Any, Any, int]] = []  # each with its expression and its index

    @property
    def has_native_rows(self) -> bool:
        return bool(len(self.native.proto.constraints))

    def integer(self, expression: Any) -> cp_model.IntVar:
        form = self.reader().form(expression)
        if form.of("measure"):
            raise InputError(
                "`integer` takes no measure, as the model can overstate one. Keep the measure "
                "below a `variable`, and take that."
            )
        own = self.block.by_name.variable.add()
        own.domain = pyo.Integers
        self.block.by_name.integer.add(own == expression)
        # Each build sets the range, which depends on the horizon.
        low, high = form.least(*TIMES, *TIMELESS), form.most(*TIMES, *TIMELESS)
        limits = (0, 1) if low >= 0 and high <= 1 else (-LARGEST_VALUE, LARGEST_VALUE)
        native = self.native.new_int_var(*limits, "")
        self._integers.append((own, expression, native.index))
        return native

    def require_solvable(self, additions: Additions) -> None:
        super().require_solvable(additions)
        if self.native.has_objective() or len(self.native.proto.assumptions):
            raise InputError(
                "`native` has an objective or assumptions, of which no proof would know. Use "
                "`minimise` and `require`, on a `variable` that `integer` ties to yours."
            )
        if fault := self.native.validate():
            raise InputError(f"CP-SAT refuses what was added to `native`: {fault}. Mend that.")

    def solver(
        self, additions: Additions, data: ModelData, budget: Budget, options: Mapping[str, Any]
    ) -> CpsatSolver:
        v, translation = self._built(additions, data)
        variables, reader = self.block.component_data_objects(pyo.Var), self.reader()
        meant = (own for own in variables if own.parent_component() is not self.block.measure)
        symbols = [symbol for own in meant for symbol in reader.meaning(own)]
        return CpsatSolver(
            v, translation, symbols, translation.scaled(additions.objective), budget, options
        )

    def write(self, additions: Additions, horizon: float, path: Path) -> None:
        """The file's objective is in the user's units, and its name says how times are counted."""
        self.require_solvable(additions)
        self.horizon = horizon
        v, translation = self._built(additions, self.data(horizon, needs_of(additions)))
        scaled, model = translation.scaled(additions.objective), v.model
        model.minimize(scaled.expression)
        objective = model.proto.objective
        objective.offset += float(scaled.offset * scaled.scale)
        objective.scaling_factor = float(1 / scaled.scale)
        model.name = f"time = {v.clock.zero} + ticks / {v.clock.ticks}"
        steps = ((job, k + 1) for job in self.flat.problem.jobs for k in range(len(job.operations)))
        for (job, step), start, end in zip(steps, v.start, v.end, strict=True):
            start.name, end.name = (f"{own}[{job.name},{job.label_of(step)}]" for own in TIMES)
        if not model.export_to_file(str(path)):
            raise InputError("the model cannot be written. Free some disk space.")

    def _built(self, additions: Additions, data: ModelData) -> tuple[Variables, Translation]:
        v, reader = build(data, self.native.clone()), self.reader()
        wholes: dict[Symbol, Amount] = {}
        translation = Translation(v, wholes)
        ticks = replace(data, needs=needs_of(additions, keeps_grid=True)).ticks
        for number, (own, expression, index) in enumerate(self._integers, 1):
            form, name = reader.form(expression), f"`integer` number {number}"
            _require_whole(name, form, ticks)
            low, high = translation.extent(form)
            require_countable(name, low, high)
            domain = v.model.proto.variables[index].domain
            domain[0], domain[1] = low, high
            (symbol,) = reader.meaning(own)
            wholes[symbol] = Amount(v.model.get_int_var_from_proto_index(index), low, high)
        for row in additions.rows:
            translation.add(row)
        return v, translation


def _require_whole(name: str, form: Form, ticks: int | None) -> None:
    """To tie a whole number to what need not be one would lose schedules without a word."""
    parts = None
    if ticks or all(symbol.is_whole for symbol in form.terms):
        steps = (f if s.is_whole else f / (ticks or 1) for s, f in form.terms.items())
        parts = common_denominator([form.constant, *steps], LARGEST_VALUE)
    if parts != 1:
        cure = f"Multiply it by {parts}." if parts else "These times lie on no grid: use `require`."
        raise InputError(f"{name} is not always a whole number. {cure}")
