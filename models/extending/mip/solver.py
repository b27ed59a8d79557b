"""HiGHS on a model that a user has extended."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import highspy
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from batchshop.core.budget import Budget
from batchshop.models.data.model_data import ModelData
from batchshop.models.extending.forms import Form
from batchshop.models.extending.options import refused_option, require_allowed
from batchshop.models.mip.solver import ModelSolver
from batchshop.models.mip.variables import Variables
from batchshop.models.solving.solver import Query

_RESERVED = {
    "time_limit": "Give time_limit= instead.",
    "threads": "Give workers= instead.",
    "solve_relaxation": "Solve the relaxation with a Pyomo solver.",
    **dict.fromkeys(
        ("objective_bound", "objective_target", "mip_abs_gap"),
        "HiGHS gets a rescaled objective. Use `require`, or mip_rel_gap.",
    ),
}


class MipSolver(ModelSolver):
    def __init__(
        self,
        v: Variables,
        objective: Form,
        data: ModelData,
        budget: Budget,
        options: Mapping[str, Any],
    ) -> None:
        require_allowed(options, "HiGHS", highspy.HighsOptions(), _RESERVED)
        terms = (
            factor * (v.model.measure[s.key] if s.kind == "measure" else s.variable)
            for s, factor in objective.terms.items()
        )
        try:
            self._load(v, [objective.constant + pyo.quicksum(terms)], data, budget)
        except InfeasibleConstraintException:
            self.is_contradictory = True
            return
        for name, value in options.items():
            if self.matrix.highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise refused_option("HiGHS", name, value)

    def _offer(self, query: Query, solution: Sequence[float]) -> None:
        self.read: Any = partial(self._value, list(solution))
        super()._offer(query, solution)

    def _value(self, solution: Sequence[float], variable: Any) -> float:
        value = self.matrix.value(solution, variable)
        return round(value) if variable.is_integer() else value
