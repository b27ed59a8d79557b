"""The MIP for users to extend. It has no reduction but its horizon, which follows the additions."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.models.data.horizon import latest_ends
from batchshop.models.data.model_data import ModelData, Needs
from batchshop.models.equations import citations
from batchshop.models.extending.extension import Extension, OpenSolver, name_of
from batchshop.models.extending.forms import Additions
from batchshop.models.extending.mip.rebuilding import Rebuilt
from batchshop.models.extending.mip.solver import MipSolver
from batchshop.models.extending.reach import Waits
from batchshop.models.extending.reading import NotLinear
from batchshop.models.mip.measures import add_objective_values
from batchshop.models.mip.model import add_blocks
from batchshop.models.solving.size import require_buildable

_SPARE = 1.5  # times the span so far, so that many small additions cause few rebuilds


class MipExtension(Extension):
    method, solver_name = "mip", "HiGHS"

    def __init__(
        self, block: Any, flat: FlatProblem, objectives: tuple[Objective, ...], horizon: float
    ) -> None:
        require_buildable(flat, self.method, objectives)
        super().__init__(block, flat, objectives, horizon)
        self._rows: dict[str, int] = {}  # how many each of the built constraints has
        self._waits = Waits(flat)
        self._last_end = float(latest_ends(flat, [], math.inf, math.inf).max())
        block.by_name.defined = pyo.ConstraintList()
        self._build(horizon, frozenset())
        block.objective = pyo.Objective(expr=block.objective_value[0])

    def measure(self, name: str) -> Any:
        if name not in self.variables.data.measures:
            self._rebuild(self.horizon, name)
            self.notice([])  # The measure may have dates of its own.
        return super().measure(name)

    def literal(self, kind: str, pair: tuple[int, int]) -> Any:
        is_new = pair not in self.block.by_name.component(kind)
        literal = super().literal(kind, pair)
        if is_new:
            self._define(self._on(*pair) if kind == "on" else self._together(*pair))
        return literal

    def require(self, comparison: Any, when: Any = None) -> Any:
        constraint = super().require(comparison, when)
        if when is not None:
            try:
                self._define(self._guarded(constraint.index()))
            except InputError:
                del self.block.by_name.guarded[constraint.index()]
                raise
        self.notice([constraint])
        return constraint

    def notice(self, constraints: list[Any]) -> bool:
        """Make room for new constraints at once, as the next step may be any solver's.

        Return whether there is as much as they are likely to need.
        """
        reader = self.reader()
        for constraint in constraints:
            with suppress(NotLinear, ValueError):  # A parameter may have no value yet.
                for row in reader.rows("", constraint):
                    self._waits.admit(row.form)
        likely = min(self._waits.horizon(self.variables.data.measures), self._last_end)
        if self.horizon < likely == self.within_trust(likely) and not self._tampered():
            origin = self.variables.data.origin
            roomy = self.within_trust(origin + _SPARE * (self.horizon - origin))
            self._rebuild(max(likely, roomy))
            self.least_horizon = self.horizon
        return likely <= self.horizon

    def solver(
        self, additions: Additions, data: ModelData, budget: Budget, options: Mapping[str, Any]
    ) -> OpenSolver:
        self._rebuild(data.least_horizon)
        return MipSolver(self.variables, additions, data, budget, options)

    def write(self, additions: Additions, horizon: float, path: Path) -> None:
        if (additions.rows or horizon > self.horizon) and not self._tampered():
            self._rebuild(horizon)
        self.block.write(str(path), io_options={"symbolic_solver_labels": True})

    def _build(self, horizon: float, measures: frozenset[str]) -> None:
        data = self.data(horizon, Needs(measures))
        for name in self._rows:
            self.block.del_component(name)
        self.is_building = True
        try:
            self.variables = v = Rebuilt(data, self.block, self.bounds)
            add_blocks(v)
            add_objective_values(v)
        finally:
            self.is_building = False
        components = [self.block.component(name) for name in sorted(v.names)]
        for component in components:
            component.doc = citations(component.name) or None
        self._rows = {own.name: len(own) for own in components if own.ctype is pyo.Constraint}
        self.built, self.horizon = v.names | {"by_name.defined"}, max(horizon, data.horizon)
        self._define_all()

    def _tampered(self) -> str:
        """Return one of the problem's own components that the user has switched off or cut."""
        for name in sorted(self.variables.names):
            own = self.block.component(name)
            if own is None or (
                name in self._rows and sum(row.active for row in own.values()) != self._rows[name]
            ):
                return name
        return ""

    def _rebuild(self, horizon: float, *measures: str) -> None:
        if name := self._tampered():
            raise InputError(
                f"the model's own {name!r} was switched off or changed, so its schedules need not "
                "be the problem's. Change the problem instead, or use a Pyomo solver directly."
            )
        self._build(horizon, self.variables.data.measures.union(measures))

    def _define_all(self) -> None:
        own = self.block.by_name
        own.defined.clear()
        self._define(row for pair in own.on for row in self._on(*pair))
        self._define(row for pair in own.together for row in self._together(*pair))
        self._define(row for index in own.guarded for row in self._guarded(index))

    def _define(self, rows: Iterator[Any]) -> None:
        for row in list(rows):
            self.block.by_name.defined.add(row)

    def _on(self, operation: int, machine: int) -> Iterator[Any]:
        v = self.variables
        is_offered = any(choice.operation == operation for choice in v.choices[machine])
        uses = v.uses(operation, machine) if is_offered else 0
        yield self.block.by_name.on[operation, machine] == uses

    def _together(self, a: int, b: int) -> Iterator[Any]:
        sits, together = self.block.sits, self.block.by_name.together[a, b]
        slots = [s for s in self.variables.slots if (a, *s) in sits and (b, *s) in sits]
        yield together <= pyo.quicksum(sits[a, *slot] for slot in slots)
        for slot in slots:
            yield together >= sits[a, *slot] + sits[b, *slot] - 1
            yield together <= 1 - sits[a, *slot] + sits[b, *slot]

    def _guarded(self, index: int) -> Iterator[Any]:
        """Each big-M is the most by which the variables' bounds let the row be missed."""
        constraint, guard = self.block.by_name.guarded[index], self.block.by_name.guard[index]
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        sides = ((low, -1), (high, 1))
        for excess in (sign * (body - limit) for limit, sign in sides if limit is not None):
            most = compute_bounds_on_expr(excess, ignore_fixed=True)[1]
            if most is None or math.isinf(most):
                raise InputError(
                    f"{name_of(constraint)} has a term without bounds, so no big-M can switch it "
                    "off. Keep that term below a `variable`, and put `when` on the variable."
                )
            yield excess <= max(most, 0) * (1 - guard)
