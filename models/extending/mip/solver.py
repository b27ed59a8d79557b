"""HiGHS on a model that a user has extended."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import highspy
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn

from batchshop.core.budget import Budget
from batchshop.core.numbers import NOISE
from batchshop.models.data.model_data import ModelData
from batchshop.models.extending.forms import Additions, Form
from batchshop.models.extending.options import refused_option, require_allowed
from batchshop.models.mip.solver import ModelSolver
from batchshop.models.mip.variables import Variables
from batchshop.models.solving.solver import Query

_WIDEST_RATIO = 1e7
_RESERVED = {
    "time_limit": "Give time_limit= instead.",
    "threads": "Give workers= instead.",
    "solve_relaxation": "Solve the relaxation with a Pyomo solver.",
    **dict.fromkeys(
        ("objective_bound", "objective_target", "mip_abs_gap"),
        "HiGHS gets a rescaled objective. Use `require`, or mip_rel_gap.",
    ),
}


def _expression(v: Variables, form: Form) -> Any:
    return form.constant + pyo.quicksum(
        factor * (v.model.measure[symbol.key] if symbol.kind == "measure" else symbol.variable)
        for symbol, factor in form.terms.items()
    )


def _is_lopsided(v: Variables, form: Form) -> bool:
    """Whether a row's small factors could drown in HiGHS's tolerance on its large ones."""
    sizes = [abs(own) for own in generate_standard_repn(_expression(v, form)).linear_coefs]
    largest = max(sizes, default=0)
    return any(NOISE < size < largest / _WIDEST_RATIO for size in sizes)


class MipSolver(ModelSolver):
    def __init__(
        self,
        v: Variables,
        additions: Additions,
        data: ModelData,
        budget: Budget,
        options: Mapping[str, Any],
    ) -> None:
        require_allowed(options, "HiGHS", highspy.HighsOptions(), _RESERVED)
        try:
            self._load(v, [_expression(v, additions.objective)], data, budget)
        except InfeasibleConstraintException:
            self.is_contradictory = True
            return
        self._is_trusted &= not any(_is_lopsided(v, row.form) for row in additions.rows)
        self.matrix.highs.cbMipInterrupt.subscribe(lambda own: own.interrupt(budget.stop.is_set()))
        for name, value in options.items():
            if self.matrix.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise refused_option("HiGHS", name, value)

    def _offer(self, query: Query, solution: Sequence[float]) -> None:
        self.read: Any = partial(self._value, list(solution))
        super()._offer(query, solution)

    def _value(self, solution: Sequence[float], variable: Any) -> float:
        value = self.matrix.value(solution, variable)
        return round(value) if variable.is_integer() else value
