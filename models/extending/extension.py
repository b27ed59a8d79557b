"""What a user has added to a model. For both solvers it is kept in a Pyomo block."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective, measures_used
from batchshop.models.data.horizon import gapless_end
from batchshop.models.data.model_data import ModelData, Needs
from batchshop.models.extending.forms import Additions, Form, Row
from batchshop.models.extending.judging import Read
from batchshop.models.extending.names import Names
from batchshop.models.extending.reading import NotLinear, Reader, rows_between
from batchshop.models.solving.solver import Query

TRUSTED_SPAN = 1e4
"""In shortest steps. Gurobi's and CPLEX's tolerance on a binary then frees a tenth of one."""

_MOST_PLAIN_SPANS = 10  # where the plain model is past that already
_READABLE = {pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param}
_READABLE |= {pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix}


class OpenSolver(Protocol):
    """`read` is of the solution that was offered last."""

    error: float
    read: Read

    def minimise(self, query: Query) -> bool: ...


class Extension(ABC):
    """The block has `start`, `end` and `measure`, and `by_name` for what the words bring."""

    method: str
    solver_name: str
    counts_in_ticks = False

    def __init__(
        self, block: Any, flat: FlatProblem, objectives: tuple[Objective, ...], horizon: float
    ) -> None:
        self.block, self.flat, self.objectives, self.horizon = block, flat, objectives, horizon
        self.least_horizon = horizon  # where each solve begins, however far the last one went
        self.names = Names(flat)
        self.built: set[str] = set()  # the names of the components that are not the user's
        self.bounds: dict[str, dict[Any, Any]] = {}  # of their variables, as they were built
        block.by_name = own = pyo.Block()
        own.on, own.together = (pyo.Var(pyo.Any, dense=False, within=pyo.Binary) for _ in range(2))
        own.variable, own.required = pyo.VarList(), pyo.ConstraintList()
        # These stay inactive, as they hold only when their literal is 1.
        own.guarded, own.guard = pyo.ConstraintList(), pyo.Expression(pyo.Any)

    @abstractmethod
    def solver(
        self, additions: Additions, data: ModelData, budget: Budget, options: Mapping[str, Any]
    ) -> OpenSolver:
        """Build the model as far as the data's horizon, with the additions."""

    @abstractmethod
    def write(self, additions: Additions, horizon: float, path: Path) -> None:
        """Write the model as far as that horizon, with the additions."""

    @property
    def has_native_rows(self) -> bool:
        """Whether there are constraints that `additions` does not list."""
        return False

    def data(self, horizon: float, needs: Needs) -> ModelData:
        return ModelData(self.flat, self.objectives, least_horizon=horizon, needs=needs)

    def within_trust(self, horizon: float) -> float:
        """Cut a horizon at which a binary that is off by a solver's tolerance frees much time."""
        times = self.flat.options.time
        shortest = float(times[times > 0].min(initial=math.inf))
        origin = float(self.flat.head.min())
        plain = gapless_end(self.flat, measures_used(self.objectives)) - origin
        return min(horizon, origin + max(TRUSTED_SPAN * shortest, _MOST_PLAIN_SPANS * plain))

    def measure(self, name: str) -> Any:
        return self.block.measure[name]

    def literal(self, kind: str, pair: tuple[int, int]) -> Any:
        self.bounds.setdefault(f"by_name.{kind}", {})[pair] = 0, 1
        return self.block.by_name.component(kind)[pair]

    def require(self, comparison: Any, when: Any = None) -> Any:
        own = self.block.by_name
        if when is None:
            return own.required.add(comparison)
        constraint = own.guarded.add(comparison)
        constraint.deactivate()
        own.guard[constraint.index()] = when
        return constraint

    def reader(self) -> Reader:
        return Reader(self.flat, self.objectives, self.block, self.built)

    def additions(self) -> Additions:
        reader, block, rows = self.reader(), self.block, list[Row]()
        unread = [f"a {kind.__name__}" for kind in block.collect_ctypes(active=True) - _READABLE]
        for constraint, when in self._constraints():
            try:
                rows += reader.rows(name_of(constraint), constraint, when)
            except NotLinear:
                unread.append(name_of(constraint))
        rows += self._changed_bounds(reader)
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            return Additions(rows, Form({}), 1, [*unread, f"{len(objectives)} active objectives"])
        sign = 1 if objectives[0].is_minimizing() else -1
        try:
            return Additions(rows, reader.form(sign * objectives[0].expr), sign, unread)
        except NotLinear:
            return Additions(rows, Form({}), sign, [*unread, "the objective"])

    def require_solvable(self, additions: Additions) -> None:
        if additions.unread:
            raise InputError(
                f"{self.solver_name} takes one objective and constraints that are linear, and "
                f"cannot take {additions.unread[0]}. Use `variable` and `require(..., when=)`."
            )
        named = [("the objective", additions.objective), *(row[:2] for row in additions.rows)]
        for name, form in named:
            for measure, factor in form.measures.terms:
                if factor < 0:
                    raise InputError(
                        f"{name} asks for more {measure}, which the models can overstate. Minimise "
                        "a measure, or limit it from above: write <= in place of ==."
                    )

    def _constraints(self) -> Iterator[tuple[Any, Any]]:
        own = self.block.by_name
        for component in self.block.component_objects(pyo.Constraint, active=True):
            if component.name not in self.built:
                yield from ((each, None) for each in component.values() if each.active)
        yield from ((each, own.guard[index]) for index, each in own.guarded.items())

    def _changed_bounds(self, reader: Reader) -> Iterator[Row]:
        """A variable that is fixed, or whose bounds are moved, is under a constraint too."""
        for name, ranges in self.bounds.items():
            component = self.block.find_component(name)
            for index, built in ranges.items() if component is not None else ():
                variable = component[index]
                if variable.fixed:
                    low = high = variable.value
                elif variable.bounds == built:
                    continue
                else:
                    pairs = zip(variable.bounds, built, strict=True)
                    low, high = (None if now == was else now for now, was in pairs)
                form = Form(reader.meaning(variable))
                yield from rows_between(f"the bound on {variable.name}", low, form, high)


def name_of(constraint: Any) -> str:
    name: str = constraint.parent_component().name
    if name == "by_name.integer":
        return f"`integer` number {constraint.index()}"
    if name in ("by_name.required", "by_name.guarded"):
        return f"`require` number {constraint.index()}" + " with `when`" * name.endswith("guarded")
    return f"constraint {constraint.name!r}"
