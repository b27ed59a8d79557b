"""Answers the driver's queries with CP-SAT."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from batchshop.core.budget import Budget
from batchshop.core.numbers import NOISE
from batchshop.models.arrangement import Arrangement
from batchshop.models.cpsat import SUPPORT
from batchshop.models.cpsat.backend import LARGEST_VALUE, ScaledSum
from batchshop.models.cpsat.measures import scaled_objectives
from batchshop.models.cpsat.model import Values, build, read_arrangement
from batchshop.models.cpsat.variables import Variables
from batchshop.models.data.model_data import ModelData
from batchshop.models.solving.fronts import gridless_tolerance
from batchshop.models.solving.solver import Query

_UNHELPFUL = ("graph*", "r*_lns", "rins*", "ls*", "feasibility_pump")  # on scheduling models
_MOST_STRIDES = 10**5
_SHARE_OF_TOLERANCE = 0.2  # that is not searched for. The clock's rounding needs the rest
_FEW_WORKERS = range(2, 8)


class ModelSolver:
    method, support = "cpsat", SUPPORT

    def __init__(self, data: ModelData, budget: Budget) -> None:
        v = build(data)
        self._load(v, scaled_objectives(v), budget)

    def _load(self, v: Variables, sums: list[ScaledSum], budget: Budget) -> None:
        self.variables, self.sums, self._budget = v, sums, budget
        # Each window adds its rounding, and a wait limit passes that on from step to step.
        self.error = max(map(v.pause_loss, range(v.flat.machine_count))) / float(v.clock.ticks)

    def minimise(self, query: Query) -> bool:
        deadline, chosen = time.monotonic() + query.seconds, self.sums[query.objective]
        model, stride = self.model_for(query), self._stride(chosen)
        solver = self._new_solver(deadline - time.monotonic(), self._budget.workers)

        def on_bound(strides: float) -> None:
            query.on_bound(chosen.value_of(_least_within(strides, stride)))

        solver.best_bound_callback = on_bound
        status = solver.solve(model, _Listener(partial(self._offer, query)))
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"bug: CP-SAT refuses the model: {model.validate()}")
        if status == cp_model.INFEASIBLE:
            query.on_bound(math.inf)
        elif status != cp_model.UNKNOWN:
            on_bound(solver.best_objective_bound)
        if status == cp_model.OPTIMAL and stride > 1:
            return self._close_last_stride(query, model, solver, deadline)
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def _offer(self, query: Query, value: Values) -> None:
        query.on_found(read_arrangement(self.variables, value))

    def _stride(self, objective: ScaledSum) -> int:
        """Asked to gain one unit in millions, propagation would creep by one unit at a step."""
        return max(objective.size // _MOST_STRIDES, 1) if self.variables.clock.may_creep else 1

    def _close_last_stride(
        self, query: Query, model: cp_model.CpModel, best: cp_model.CpSolver, deadline: float
    ) -> bool:
        """Bisect for the best times under the best's decisions, then ask if others do better."""
        chosen = self.sums[query.objective]
        least = round(_least_within(best.objective_value, self._stride(chosen)))
        enough = gridless_tolerance(chosen.value_of(least)) * _SHARE_OF_TOLERANCE * chosen.scale
        gain = 1 if query.step else max(math.floor(enough), 1)
        model.clear_objective()  # type: ignore[no-untyped-call]
        model.clear_hints()  # type: ignore[no-untyped-call]

        def ask(asked: cp_model.CpModel, most: int) -> tuple[Any, cp_model.CpSolver]:
            # CP-SAT breaks off a creeping propagation only under a decision or an assumption.
            asked, solver = asked.clone(), self._new_solver(deadline - time.monotonic(), 1)
            asked.add_assumption(is_asked := asked.new_bool_var(""))
            asked.add(chosen.expression <= most).only_enforce_if(is_asked)
            return solver.solve(asked), solver

        status = cp_model.OPTIMAL
        while status == cp_model.OPTIMAL:
            decided, low = _with_decisions(model, best), least
            while (
                low + gain <= (high := best.value(chosen.expression))
                and time.monotonic() < deadline
            ):
                status, solver = ask(decided, middle := (low + high - 1) // 2)
                low, best = (low, solver) if status == cp_model.OPTIMAL else (middle + 1, best)
            self._offer(query, best.value)
            status, best = ask(model, high - 2 * gain + 1)
        if status == cp_model.INFEASIBLE:
            query.on_bound(chosen.value_of(high - 2 * gain + 2))
        return bool(status == cp_model.INFEASIBLE)

    def model_for(self, query: Query) -> cp_model.CpModel:
        model = self.variables.model.clone()
        for scaled, floor, ceiling in zip(self.sums, query.floors, query.ceilings, strict=True):
            if ceiling < math.inf:
                model.add(scaled.expression <= scaled.whole_of(ceiling))
            if scaled.is_exact and floor > -math.inf:
                model.add(scaled.expression > scaled.whole_of(floor - NOISE * (1 + abs(floor))))
        chosen = self.sums[query.objective]
        if (stride := self._stride(chosen)) > 1:
            most = chosen.size // stride + 1
            strides = model.new_int_var(-most, most, "")
            model.add(chosen.expression <= stride * strides)
            model.minimize(strides)
        else:
            model.minimize(chosen.expression)
        if query.start:
            for index, value in enumerate(self._completed(model, query.start, query.seconds / 2)):
                model.add_hint(model.get_int_var_from_proto_index(index), value)
        return model

    def _new_solver(self, seconds: float, workers: int) -> cp_model.CpSolver:
        solver, budget = cp_model.CpSolver(), self._budget
        parameters = solver.parameters
        parameters.max_time_in_seconds = max(seconds, 0.001)
        parameters.random_seed = budget.seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.absolute_gap_limit = 0
        parameters.num_workers = workers
        # Only the full linear relaxation keeps opposed terms from creeping.
        clock = self.variables.clock
        parameters.linearization_level = 1 + clock.is_opposed
        parameters.new_linear_propagation = not clock.may_creep
        if clock.may_creep:
            parameters.cut_level = 0  # On so many ticks, a cut can abort the whole process.
        if any(own.size > LARGEST_VALUE for own in self.sums):
            # Presolve loses solutions where it combines rows with such factors.
            parameters.presolve_inclusion_work_limit = 0
        if budget.iterations is not None:
            # Only one worker repeats itself.
            parameters.num_workers, parameters.max_number_of_conflicts = 1, budget.iterations
        elif workers in _FEW_WORKERS:
            # By default few workers run one complete search. Add one that climbs from the bound.
            parameters.num_workers = workers + 2
            parameters.subsolvers.extend(
                ["max_lp" if clock.is_opposed else "default_lp", "objective_lb_search_no_lp"]
            )
            parameters.num_full_subsolvers = 2
            parameters.ignore_subsolvers.extend(_UNHELPFUL)
        return solver

    def _completed(self, model: cp_model.CpModel, start: Arrangement, seconds: float) -> list[int]:
        """Return a value for every variable: fix the start, and solve for the rest."""
        v, fixed = self.variables, model.clone()
        for machine, unit in v.machines.items():
            slots = unit.slots
            if not unit.has_positions:
                rank = {next(iter(slot.members)): index for index, slot in enumerate(slots)}
                slots = [
                    slots[min(map(rank.__getitem__, run.operations))] for run in start[machine]
                ]
            for slot, run in zip(slots, start[machine], strict=False):
                fixed.add_bool_and(slot.members.get(o, False) for o in run.operations)
                if v.data.only_packs:
                    continue
                end = v.clock.at(run.end)
                fixed.add_linear_constraint(slot.end, end - v.clock.loss, end + v.clock.loss)
                if slot.stop is not None:
                    fixed.add(slot.stop == run.after_stop)
        solver = self._new_solver(seconds, workers=1)
        solver.solve(fixed)
        return list(solver.response_proto.solution)[: len(model.proto.variables)]


def _least_within(strides: float, stride: int) -> float:
    """Return the least objective that needs so many strides."""
    return strides if stride == 1 else (round(strides) - 1) * stride + 1


def _with_decisions(model: cp_model.CpModel, solver: cp_model.CpSolver) -> cp_model.CpModel:
    decided, values = model.clone(), list(solver.response_proto.solution)
    for index, variable in enumerate(model.proto.variables):
        if list(variable.domain) == [0, 1]:
            decided.add(decided.get_int_var_from_proto_index(index) == values[index])
    return decided


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)
