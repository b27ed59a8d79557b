"""A plan without stops as columns, which is far quicker to cut and to mend than a schedule."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import tidy
from batchshop.core.schedule import Batch, Schedule


class Placement(NamedTuple):
    """Per operation. Those of one batch share a number, and -1 is for none."""

    machine: Ints
    start: Floats
    end: Floats
    batch: Ints

    @classmethod
    def unbatched(cls, machine: Ints, start: Floats, end: Floats) -> "Placement":
        return cls(machine, start, end, np.arange(len(machine)))

    @classmethod
    def of(cls, flat: FlatProblem, schedule: Schedule) -> "Placement":
        first, batches = flat.first_operation, schedule.batches
        number = {machine.name: index for index, machine in enumerate(flat.problem.machines)}
        members = [first[job] + step - 1 for own in batches for job, step in own.operations]
        batch = np.full(flat.operation_count, -1)
        batch[members] = np.arange(len(batches)).repeat([len(own.operations) for own in batches])
        rows = np.array([(number[own.machine], own.start, own.end) for own in batches], float)
        machine, start, end = rows[batch].T
        return cls(machine.astype(np.int64), start.copy(), end.copy(), batch)

    def copy(self) -> "Placement":
        return Placement(self.machine.copy(), self.start.copy(), self.end.copy(), self.batch.copy())

    def times(self, operation: int) -> tuple[float, float]:
        return tidy(self.start[operation]), tidy(self.end[operation])

    def schedule(self, flat: FlatProblem) -> Schedule:
        order = np.lexsort((self.batch, self.end, self.start))
        order = order[self.batch[order] >= 0]
        firsts = np.flatnonzero(np.diff(self.batch[order], prepend=-1))
        jobs = [job.name for job in flat.problem.jobs]
        machines = [machine.name for machine in flat.problem.machines]
        names = map(jobs.__getitem__, flat.operations.job[order].tolist())
        members = tuple(zip(names, (flat.operations.step[order] + 1).tolist(), strict=True))
        columns = (column[order[firsts]].tolist() for column in self[:3])
        cuts = pairwise([*firsts.tolist(), len(order)])
        return Schedule(
            [
                Batch(machines[machine], tidy(start), tidy(end), members[first:past])
                for machine, start, end, (first, past) in zip(*columns, cuts, strict=True)
            ]
        )
