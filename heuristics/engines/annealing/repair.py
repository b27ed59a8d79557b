"""Turns a plan that no longer fits its problem into a listing, as close to it as the rules allow.

Windows and thresholds may still be overrun: the annealer works that off.
"""

from graphlib import CycleError

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.driver.listings import Listed, Listing, in_precedence_order
from batchshop.heuristics.runtime.table import dtype_of


class _Repair:
    def __init__(self, flat: FlatProblem) -> None:
        self.flat, problem = flat, flat.problem
        self.job_number = {job.name: index for index, job in enumerate(problem.jobs)}
        self.machine_number = {machine.name: m for m, machine in enumerate(problem.machines)}
        self.next_operation = flat.jobs.first.tolist()
        self.companions: dict[int, list[int]] = {}  # per job, where batches are kept
        self.load = [0.0] * flat.machine_count
        self.rows: list[tuple[int, int, bool, bool]] = []
        self.is_sound = True

    def operations_of(self, batch: Batch) -> list[int]:
        jobs = self.flat.jobs
        return [
            int(jobs.first[job]) + step - 1
            for name, step in dict.fromkeys(batch.operations)
            if (job := self.job_number.get(name)) is not None
            and self.next_operation[job] <= jobs.first[job] + step - 1 <= jobs.last[job]
        ]

    def append(self, members: list[int], machine: int, has_stop: bool = False) -> None:
        jobs = self.flat.operations.job[members].tolist()
        for operation, job in zip(members, jobs, strict=True):
            self.rows.append((operation + 1, machine, operation == members[0], has_stop))
            self.next_operation[job] = operation + 1
            if self.flat.problem.keep_batches:
                self.companions[job] = jobs
        self.load[machine] += self._machines_for(members).get(machine, 0.0)

    def place(self, operations: list[int], wanted: int | None) -> None:
        """Keep the operations together and on their machine, as far as they fit."""
        job_of = self.flat.operations.job
        for operation in operations:
            while self.next_operation[job_of[operation]] < operation and self.is_sound:
                self._place_alone(job_of[operation], None)
        groups: list[list[int]] = []
        for operation in operations:
            if self.next_operation[job_of[operation]] != operation:
                continue
            if job_of[operation] in self.companions:
                self._place_alone(job_of[operation], wanted)
            elif groups and self._may_share([*groups[-1], operation], wanted):
                groups[-1].append(operation)
            else:
                groups.append([operation])
        for members in groups:
            self._place_together(members, wanted)

    def _place_alone(self, job: int, wanted: int | None) -> None:
        jobs = self.companions.get(job, [job])
        self._place_together([self.next_operation[other] for other in jobs], wanted)

    def _place_together(self, members: list[int], wanted: int | None) -> None:
        if not (machines := self._machines_for(members)):
            self.is_sound = False  # Frozen companions fit no machine at a later step.
        elif wanted is not None and wanted in machines:
            self.append(members, wanted)
        else:
            self.append(members, min(machines, key=lambda m: self.load[m] + machines[m]))

    def _may_share(self, members: list[int], wanted: int | None) -> bool:
        flat, machines = self.flat, self._machines_for(members)
        if not (wanted in machines or (machines and wanted not in self._machines_for(members[:1]))):
            return False
        left = set((flat.jobs.last[flat.operations.job[members]] - members).tolist())
        return not flat.problem.keep_batches or (
            len(left) == 1
            and all(
                self._machines_for([o + step + 1 for o in members]) for step in range(left.pop())
            )
        )

    def _machines_for(self, members: list[int]) -> dict[int, float]:
        """Return the machines that can take the members as one batch, with its time."""
        flat, operations = self.flat, self.flat.operations
        if max(members) >= flat.operation_count or len(set(operations.family[members])) > 1:
            return {}
        if len(members) == 1:
            first = operations.first_option[members[0]]
            own = slice(first, first + operations.option_count[members[0]])
            machines, times = flat.options.machine[own], flat.options.time[own]
        else:
            _, machines, times = flat.batch_options(np.array(members), np.zeros(len(members), int))
        return dict(zip(machines.tolist(), times.tolist(), strict=True))


def mend(flat: FlatProblem, draft: Schedule) -> Listing | None:
    """List the frozen past, then what is left of the draft, then whatever is new."""
    repair = _Repair(flat)
    try:
        past = list(in_precedence_order(flat.problem, flat.freeze.kept)) if flat.freeze else []
    except CycleError:  # Steps of no length ran against their route, which no listing can say.
        return None
    for batch, has_stop in past:
        repair.append(repair.operations_of(batch), repair.machine_number[batch.machine], has_stop)
    for batch in sorted(draft.batches, key=lambda batch: (batch.start, batch.end)):
        repair.place(repair.operations_of(batch), repair.machine_number.get(batch.machine))
    for job in np.argsort(flat.jobs.release, kind="stable").tolist():
        repair.place([int(flat.jobs.last[job])], None)
    if not repair.is_sound or len(repair.rows) != flat.operation_count:
        return None
    listing = np.zeros(len(repair.rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch", "wants_stop"]] = repair.rows
    return listing
