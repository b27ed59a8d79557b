"""The words that both open models understand. All numbers are in the problem's own units."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, brief
from batchshop.core.objectives import parse_objective
from batchshop.models.extending.extension import Extension
from batchshop.models.extending.forms import Form
from batchshop.models.extending.names import Step
from batchshop.models.extending.reading import NotLinear
from batchshop.research.model_results import ModelResult, solved
from batchshop.running.starts import Start


class OpenModel:
    """Terms can be added, multiplied by numbers, and compared with <=, >= and ==."""

    __slots__ = ()
    _extension: Extension

    def start_of(self, job: str, step: Step = None) -> Any:
        """When a step starts, by its label or its number from 1. By default, the job's first."""
        return self._extension.block.start[self._extension.names.operation(job, step, 0)]

    def end_of(self, job: str, step: Step = None) -> Any:
        """When a step's batch ends. By default, the job's last."""
        return self._extension.block.end[self._extension.names.operation(job, step, -1)]

    def on_machine(self, job: str, machine: str, step: Step = None) -> Any:
        """1 if the step runs on the machine, else 0. By default, the one step that could."""
        names = self._extension.names
        number = names.machine(machine)
        return self._extension.literal("on", (names.operation_on(job, step, machine), number))

    def same_batch(self, first: str | tuple[str, Step], second: str | tuple[str, Step]) -> Any:
        """1 if two steps share a batch. Each is (job, step), or a job with one batched step."""
        a, b = sorted(map(self._extension.names.batched_operation, (first, second)))
        if a == b:
            raise InputError(f"{brief(first)} and {brief(second)} are the same step. Give two.")
        return self._extension.literal("together", (a, b))

    def value_of(self, objective: str) -> Any:
        """A measure, or a sum such as "makespan+2*energy". Minimise it, or limit it from above."""
        terms = parse_objective(objective).terms
        return sum(factor * self._extension.measure(name) for name, factor in terms)

    def variable(self, low: float = 0, high: float = 1, *, whole: bool = True) -> Any:
        """A new variable, by default 0 or 1. After a solve it has a `value`."""
        are_numbers = all(isinstance(own, Real) and math.isfinite(own) for own in (low, high))
        if not are_numbers or (math.ceil(low) if whole else low) > high:
            raise InputError(
                f"a variable from {brief(low)} to {brief(high)} has no range. Give two finite "
                "numbers, with a value between them."
            )
        own = self._extension.block.by_name.variable.add()
        own.domain = pyo.Integers if whole else pyo.Reals
        own.bounds = (math.ceil(low), math.floor(high)) if whole else (low, high)
        return own

    def require(self, comparison: Any, *, when: Any = None) -> None:
        """Add a linear constraint. It holds only if `when` is 1: a term of 0 or 1, or 1 less it."""
        if comparison is True:
            return
        if not isinstance(comparison, RelationalExpression):
            raise InputError(
                f"{brief(comparison)} is no constraint. Compare the model's terms, as in "
                "model.require(model.start_of('J1') >= 100)."
            )
        if any(_listed(getattr(comparison, "strict", False))):
            raise InputError(f"{comparison} is strict, and so has no best case. Use <= or >=.")
        for side in comparison.args:
            self._linear(side, "the constraint")
        if when is not None and not _is_literal(self._linear(when, "`when`")):
            raise InputError(
                f"`when` is {when}. Give one term that is 0 or 1, or 1 less such a term."
            )
        self._extension.require(comparison, when)

    def minimise(self, objective: Any) -> None:
        """Replace the objective, by a linear sum of terms or by the name of a measure."""
        objective = self.value_of(objective) if isinstance(objective, str) else objective
        self._linear(objective, "the objective")
        block = self._extension.block
        for own in list(block.component_data_objects(pyo.Objective, active=True)):
            own.deactivate()
        block.del_component("objective")
        block.objective = pyo.Objective(expr=objective)

    def solve(
        self,
        *,
        start: Start = None,
        time_limit: float | None = None,
        seed: int = 0,
        workers: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> ModelResult:
        """Solve the model with its additions, and check what comes back.

        The result's `status` and bound are true of the plain problem. Its `extended` has the
        `status`, `value` and `bound` of this model. `options` are HiGHS's or CP-SAT's own.
        """
        budget = Budget.from_settings(time_limit, None, seed, workers)
        return solved(self._extension, budget, start, {} if options is None else options)

    def _linear(self, expression: Any, place: str) -> Form:
        if not (isinstance(expression, Real) or hasattr(expression, "is_numeric_type")) or (
            isinstance(expression, RelationalExpression)
        ):
            raise InputError(f"{place} is {brief(expression)}. Give a sum of the model's terms.")
        try:
            form = self._extension.reader().form(expression)
        except NotLinear:
            raise InputError(
                f"{place} is not linear: {expression}. Use `variable` and `require(..., when=)`."
            ) from None
        if not all(map(math.isfinite, [form.constant, *form.terms.values()])):
            raise InputError(f"{place} has a number that is not finite: {expression}. Change it.")
        return form


def _listed(flags: bool | tuple[bool, ...]) -> tuple[bool, ...]:
    return flags if isinstance(flags, tuple) else (flags,)


def _is_literal(form: Form) -> bool:
    shapes = [
        (s.is_whole, s.low >= 0, s.high <= 1, f, form.constant) for s, f in form.terms.items()
    ]
    return shapes in ([(True, True, True, 1, 0)], [(True, True, True, -1, 1)])
