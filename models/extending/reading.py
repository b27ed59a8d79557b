"""Reads Pyomo's expressions, in which users write for both models, as linear forms."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions
from pyomo.repn import generate_standard_repn

from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import MEASURES, Objective
from batchshop.models.extending.forms import Form, Kind, Row, Symbol

_KINDS: dict[str, Kind] = {
    "start": "start",
    "end": "end",
    "by_name.on": "on",
    "by_name.together": "together",
}
_OF_DECISIONS = {"sits", "runs_on", "used", "stop", "family", "leads", "before", "together"}
_OF_DECISIONS |= {"length", "age", "change"}


class NotLinear(Exception):
    pass


class Reader:
    """`built` names the model's own components."""

    def __init__(
        self, flat: FlatProblem, objectives: tuple[Objective, ...], block: Any, built: set[str]
    ) -> None:
        self._flat, self._objectives, self._block, self._built = flat, objectives, block, built
        # In the MIP a measure is a long sum, of which only the name matters here.
        self._stand_ins = pyo.Var(list(MEASURES))
        self._stand_ins.construct()
        self._swaps = {id(own): self._stand_ins[name] for name, own in block.measure.items()}

    def form(self, expression: Any) -> Form:
        swapped = replace_expressions(expression, self._swaps)
        linear = generate_standard_repn(swapped, quadratic=False)
        if not linear.is_linear():
            raise NotLinear
        terms: dict[Symbol, float] = {}
        for variable, factor in zip(linear.linear_vars, linear.linear_coefs, strict=True):
            for symbol, share in self.meaning(variable).items():
                terms[symbol] = terms.get(symbol, 0.0) + float(factor) * share
        return Form({s: factor for s, factor in terms.items() if factor}, float(linear.constant))

    def rows(self, name: str, constraint: Any, when: Any = None) -> Iterator[Row]:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        return rows_between(
            name, low, self.form(body), high, None if when is None else self.form(when)
        )

    def meaning(self, variable: Any) -> Mapping[Symbol, float]:
        component, index = variable.parent_component(), variable.index()
        if component is not self._stand_ins and variable.model() is not self._block:
            raise InputError(
                f"{variable.name} is no variable of this model as it now is. Take each term from "
                "the model that it is used in, and `value_of('energy_cost')` before all others."
            )
        name = component.name
        if component is self._stand_ins or name in ("makespan", "objective_value"):
            if name == "objective_value":
                return {Symbol("measure", own): f for own, f in self._objectives[index].terms}
            return {Symbol("measure", index or name): 1}
        if name in ("start", "end"):
            earliest = self._flat.head[index] + self._flat.shortest_time[index] * (name == "end")
            return {Symbol(_KINDS[name], index, float(earliest), variable=variable): 1}
        if name in _KINDS:
            return {Symbol(_KINDS[name], index, 0, 1, True, variable): 1}
        if name in self._built and name not in _OF_DECISIONS:
            return {Symbol("inner", variable.name, variable=variable): 1}
        low, high = variable.bounds
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        return {Symbol("held", variable.name, low, high, variable.is_integer(), variable): 1}


def rows_between(
    name: str, low: float | None, form: Form, high: float | None, when: Form | None = None
) -> Iterator[Row]:
    if low is not None:
        yield Row(name, form._replace(constant=form.constant - low).negated(), when)
    if high is not None:
        yield Row(name, form._replace(constant=form.constant - high), when)
