"""The MIP as a Pyomo model that also understands the open models' words."""

import warnings
from typing import Any

import pyomo.environ as pyo

from batchshop.core.errors import Notice
from batchshop.core.numbers import show
from batchshop.research.open_models import OpenModel


def _make_room(model: "PyomoModel", rows: list[Any]) -> None:
    if not model._extension.notice(rows):
        warnings.warn(
            f"a constraint may need times after {show(model._extension.horizon)}, where the model "
            "ends. It was not widened, as it has been altered or its big-Ms would grow too large. "
            "Use the model's own `solve`, or give `horizon=`.",
            Notice,
            stacklevel=1,
        )


class _WatchedList(pyo.ConstraintList):  # type: ignore[misc]
    """Its rows come after it has been added to the model."""

    def add(self, expr: Any) -> Any:
        row = super().add(expr)
        if row is not None and isinstance(model := self.parent_block(), PyomoModel):
            _make_room(model, [row])
        return row


class PyomoModel(OpenModel, pyo.ConcreteModel):  # type: ignore[misc]
    """A `ConcreteModel` whose horizon makes room for each constraint that is added to it."""

    _extension: Any = None

    def add_component(self, name: str, val: Any) -> None:
        super().add_component(name, val)
        if val.ctype is pyo.Constraint and self._extension and not self._extension.is_building:
            if type(val) is pyo.ConstraintList:
                val.__class__ = _WatchedList
            _make_room(self, list(val.values()))
