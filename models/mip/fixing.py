"""Fixes a schedule's decisions and times in the model, and asks HiGHS what follows."""

import math
from collections.abc import Sequence

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule, batches_by_machine
from batchshop.models.arrangement import arrangement_of
from batchshop.models.data.model_data import ModelData
from batchshop.models.mip.backend import Matrix, Status
from batchshop.models.mip.measures import objectives_of
from batchshop.models.mip.model import build, decisions
from batchshop.models.mip.variables import Contradiction
from batchshop.models.processes.threads import limit_highs


def values_when_fixed(
    flat: FlatProblem, objectives: Sequence[Objective], schedule: Schedule
) -> dict[str, float] | None:
    """Return the objectives' values in the model; None if it does not admit the schedule."""
    if not _is_expressible(flat, schedule):
        return None
    arrangement = arrangement_of(flat, schedule)
    horizon = max(batch.end for batch in schedule.batches) + 1
    try:
        v = build(
            ModelData(flat, objectives, least_horizon=horizon), tight=False, fixed=arrangement
        )
    except Contradiction:
        return None
    model = v.model
    ranges = [(variable, value, value) for variable, value in decisions(v, arrangement)]
    for m, sequence in enumerate(arrangement):
        for r, run in enumerate(sequence):
            times = [(model.start[o], run.start) for o in run.operations]
            times += [(model.end[o], run.end) for o in run.operations]
            if (m, r) in model.stop_start and run.after_stop:
                times.append((model.stop_start[m, r], run.stop_start))
            ranges += [
                (variable, time - TOLERANCE / 4, time + TOLERANCE / 4) for variable, time in times
            ]
            if run.after_stop and (m, r) not in model.stop:
                return None
    limit_highs(1)  # With every decision fixed, there is nothing to share out.
    matrix, values = Matrix(model, objectives_of(v), 1), {}
    with matrix.within(ranges):
        for objective, cost in zip(objectives, matrix.costs, strict=True):
            matrix.minimise(cost)
            if matrix.solve(math.inf) != Status.kOptimal:
                return None
            values[objective.name] = cost.true(matrix.highs.getInfo().objective_function_value)
    return values


def _is_expressible(flat: FlatProblem, schedule: Schedule) -> bool:
    """Whether the model has variables for the schedule at all."""
    problem = flat.problem
    wanted = [(job.name, step + 1) for job in problem.jobs for step in range(len(job.operations))]
    listed = [member for batch in schedule.batches for member in batch.operations]
    return (
        len(listed) == len(wanted)
        and set(listed) == set(wanted)
        and batches_by_machine(schedule).keys() <= {machine.name for machine in problem.machines}
        and all(
            batch.operations and math.isfinite(batch.start + batch.end)
            for batch in schedule.batches
        )
    )
