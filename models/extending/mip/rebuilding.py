"""Builds the MIP into a model that may hold it already, for an earlier horizon or fewer measures.

The user's constraints point to its variables and measures, so those stay the same objects.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.environ as pyo

from batchshop.models.data.model_data import ModelData
from batchshop.models.mip.variables import Ranges, Variables


class Rebuilt(Variables):
    """`bounds` are those that each variable was built with. Where the user's differ, they stay."""

    def __init__(self, data: ModelData, model: Any, bounds: dict[str, dict[Any, Any]]) -> None:
        super().__init__(data, tight=False, model=model)
        self._bounds = bounds

    def binary(self, name: str, indices: Iterable[Any]) -> Any:
        return self._variable(name, dict.fromkeys(indices, (0, 1)), pyo.Binary)

    def real(self, name: str, ranges: Ranges) -> Any:
        return self._variable(name, ranges, pyo.Reals)

    def expression(self, name: str, expressions: Mapping[Any, Any]) -> None:
        if (component := self.model.component(name)) is None:
            return super().expression(name, expressions)
        self._reindex(name, expressions)
        for index, expression in expressions.items():
            component[index] = expression
        return None

    def require(self, name: str, rows: Iterable[tuple[Any, Any]]) -> None:
        """A row that is false stays, as a later horizon may yet make room."""
        impossible = pyo.Constraint.Infeasible
        super().require(name, ((k, impossible if row is False else row) for k, row in rows))

    def _variable(self, name: str, ranges: Ranges, domain: Any) -> Any:
        if name not in self._bounds:
            indices = [] if None in ranges else [list(ranges)]
            self._add(name, pyo.Var(*indices, within=domain))
        elif None not in ranges:
            self._reindex(name, ranges)
        component, earlier = self.model.component(name), self._bounds.get(name, {})
        for index, (low, high) in ranges.items():
            variable = component[index]
            was = earlier.get(index, now := variable.bounds)
            if domain is pyo.Reals:
                variable.setlb(low if now[0] == was[0] else now[0])
                variable.setub(high if now[1] == was[1] else now[1])
        self.names.add(name)
        self._bounds[name] = dict(ranges)
        return component

    def _reindex(self, name: str, indices: Mapping[Any, Any]) -> None:
        component = self.model.component(name)
        for index in [own for own in component if own not in indices]:
            del component[index]
            component.index_set().remove(index)
        component.index_set().update(indices)
        self.names.add(name)
