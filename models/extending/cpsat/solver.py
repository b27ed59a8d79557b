"""CP-SAT on a model that a user has extended."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError
from batchshop.models.cpsat.backend import ScaledSum
from batchshop.models.cpsat.model import Values
from batchshop.models.cpsat.solver import ModelSolver
from batchshop.models.cpsat.variables import Variables
from batchshop.models.extending.cpsat.translating import Translation
from batchshop.models.extending.forms import Symbol
from batchshop.models.extending.options import refused_option, require_allowed
from batchshop.models.solving.solver import Query

_SECONDS_PER_LOOK = 0.1
_RESERVED = {
    "max_time_in_seconds": "Give time_limit= instead.",
    "absolute_gap_limit": "CP-SAT gets a rescaled objective. Use relative_gap_limit.",
    "fix_variables_to_their_hinted_value": "Fix what should stay with `require`.",
}


class CpsatSolver(ModelSolver):
    def __init__(
        self,
        v: Variables,
        translation: Translation,
        symbols: list[Symbol],
        objective: ScaledSum,
        budget: Budget,
        options: Mapping[str, Any],
    ) -> None:
        require_allowed(options, "CP-SAT", cp_model.CpSolver().parameters, _RESERVED)
        self._amounts = {symbol: translation.amount(symbol) for symbol in symbols}
        self._translation, self._options = translation, options
        self._load(v, [objective], budget)
        trial = self._new_solver(1, budget.workers)
        if options and trial.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT refuses the options: {trial.solution_info()}. Change them.")

    def minimise(self, query: Query) -> bool:
        """Search in another thread, as this one can hear of Ctrl-C only between Python's steps."""
        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(super().minimise, query)
            try:
                while not (wait([search], _SECONDS_PER_LOOK).done or self._budget.stop.is_set()):
                    pass
            finally:
                while not search.done():
                    self._latest.stop_search()
                    wait([search], _SECONDS_PER_LOOK)
        return search.result()

    def model_for(self, query: Query) -> cp_model.CpModel:
        if query.start:
            self.variables.model.clear_hints()  # type: ignore[no-untyped-call]
        return super().model_for(query)

    def _new_solver(self, seconds: float, workers: int) -> cp_model.CpSolver:
        self._latest = solver = super()._new_solver(seconds, workers)
        for name, value in self._options.items():
            try:
                if isinstance(value, list | tuple):
                    getattr(solver.parameters, name).clear()
                    getattr(solver.parameters, name).extend(value)
                else:
                    setattr(solver.parameters, name, value)
            except (TypeError, AttributeError):
                raise refused_option("CP-SAT", name, value) from None
        return solver

    def _offer(self, query: Query, value: Values) -> None:
        values = {
            id(symbol.variable): self._translation.value(symbol, value(amount.expression))
            for symbol, amount in self._amounts.items()
        }
        self.read: Any = lambda variable: values.get(id(variable))
        super()._offer(query, value)
