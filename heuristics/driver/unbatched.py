"""Converts between columns and schedules in which each batch is one operation."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.schedule import Batch, Schedule


def places_in(flat: FlatProblem, schedule: Schedule) -> tuple[Ints, Floats]:
    """Return each operation's machine and start."""
    problem, first = flat.problem, flat.first_operation
    number = {machine.name: index for index, machine in enumerate(problem.machines)}
    machines, starts = np.zeros(flat.operation_count, np.int64), np.zeros(flat.operation_count)
    for batch in schedule.batches:
        ((job, step),) = batch.operations
        operation = first[job] + step - 1
        machines[operation], starts[operation] = number[batch.machine], batch.start
    return machines, starts


def schedule_of(flat: FlatProblem, machines: Ints, starts: Floats, ends: Floats) -> Schedule:
    """The times must be whole."""
    problem, operations = flat.problem, flat.operations
    columns = np.array([machines, starts, ends, operations.job, operations.step], np.int64)
    return Schedule(
        [
            Batch(problem.machines[machine].name, start, end, [(problem.jobs[job].name, step + 1)])
            for machine, start, end, job, step in columns.T[np.lexsort((ends, starts))].tolist()
        ]
    )
