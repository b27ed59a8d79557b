"""The interval model, with the open models' words and a way to CP-SAT's own constraints."""

from typing import Any

from ortools.sat.python import cp_model

from batchshop.models.extending.cpsat.extension import CpsatExtension
from batchshop.research.open_models import OpenModel


class CpsatModel(OpenModel):
    """It takes no attributes, so that a constraint set on it as on Pyomo's cannot go unnoticed."""

    __slots__ = ("_extension",)
    _extension: CpsatExtension

    def __init__(self, extension: CpsatExtension) -> None:
        self._extension = extension

    @property
    def native(self) -> cp_model.CpModel:
        """Takes any of CP-SAT's own constraints. The shop is added to a copy, at each solve."""
        return self._extension.native

    def integer(self, expression: Any) -> cp_model.IntVar:
        """A variable of `native` that equals a sum of terms. That must always be a whole number."""
        self._linear(expression, "what `integer` is given")
        return self._extension.integer(expression)
