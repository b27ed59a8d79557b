"""The MIP as a Pyomo model that also understands the open models' words."""

from typing import Any

import pyomo.environ as pyo

from batchshop.research.open_models import OpenModel


class _WatchedList(pyo.ConstraintList):  # type: ignore[misc]
    """Its rows come after it has been added to the model."""

    def add(self, expr: Any) -> Any:
        row = super().add(expr)
        if row is not None and isinstance(model := self.parent_block(), PyomoModel):
            model._extension.notice([row])
        return row


class PyomoModel(OpenModel, pyo.ConcreteModel):  # type: ignore[misc]
    """A `ConcreteModel` whose horizon makes room for each constraint that is added to it."""

    _extension: Any = None

    def add_component(self, name: str, val: Any) -> None:
        super().add_component(name, val)
        if val.ctype is pyo.Constraint and self._extension and not self._extension.is_building:
            if type(val) is pyo.ConstraintList:
                val.__class__ = _WatchedList
            self._extension.notice(list(val.values()))
