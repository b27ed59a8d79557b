"""Solves a slice of a schedule anew, between the work before it and the work after it."""

from collections.abc import Mapping

from ortools.sat.python import cp_model

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import parse_objectives
from batchshop.models.arrangement import Arrangement
from batchshop.models.cpsat.model import build, read_arrangement
from batchshop.models.data.model_data import ModelData


def solve_window(
    flat: FlatProblem,
    job_tails: list[float],
    machine_margins: Mapping[int, tuple[float, float]],
    makespan: float,
    budget: Budget,
) -> tuple[Arrangement | None, bool]:
    """Return a slice that is no longer and as light as can be, and whether that is proven.

    A machine's margins are when it is free, and how much work must follow its last batch.
    """
    data = ModelData(flat, parse_objectives("makespan"), makespan, makespan, is_timed=True)
    v = build(data)
    model, down = v.model, v.clock.down
    span = model.new_int_var(0, v.clock.by(makespan), "")
    for last, tail in zip(flat.jobs.last.tolist(), job_tails, strict=True):
        model.add(v.end[last] + down(tail) <= span)
    for machine, unit in v.machines.items():
        free, tail = map(down, machine_margins[machine])
        model.add(free + unit.busy + tail <= span)
        for slot in unit.slots:
            model.add(slot.start >= free).only_enforce_if(slot.used)
            model.add(slot.end + tail <= span).only_enforce_if(slot.used)
    model.minimize(4 * len(v.machines) * span + sum(unit.busy for unit in v.machines.values()))
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds, parameters.num_workers = max(budget.remaining, 0.001), 1
    parameters.random_seed, parameters.catch_sigint_signal = budget.seed % 2**31, False
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    status = solver.solve(model)
    has_slice = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return read_arrangement(v, solver.value) if has_slice else None, status == cp_model.OPTIMAL
