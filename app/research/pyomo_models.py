"""The MIP as a Pyomo model that also understands the open models' words."""

from typing import Any

import pyomo.environ as pyo

from batchshop.research.open_models import OpenModel


class PyomoModel(OpenModel, pyo.ConcreteModel):  # type: ignore[misc]
    """A `ConcreteModel` whose horizon makes room for each constraint that is added to it."""

    _extension: Any = None

    def add_component(self, name: str, val: Any) -> None:
        super().add_component(name, val)
        if val.ctype is pyo.Constraint and self._extension and not self._extension.is_building:
            self._extension.notice(list(val.values()))
