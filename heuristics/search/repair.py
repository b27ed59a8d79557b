"""Turns a plan that no longer fits its problem into a listing, as close to it as the rules allow.

Windows and thresholds may still be overrun: the annealer works that off.
"""

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.kernels.runtime.table import dtype_of
from batchshop.heuristics.kernels.state.listing import Listed
from batchshop.heuristics.search.listings import Listing, in_precedence_order


class _Mender:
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
        self.load[machine] += self._homes(members).get(machine, 0.0)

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
        if not (homes := self._homes(members)):
            self.is_sound = False  # Frozen companions fit no machine at a later step.
        elif wanted is not None and wanted in homes:
            self.append(members, wanted)
        else:
            self.append(members, min(homes, key=lambda m: self.load[m] + homes[m]))

    def _may_share(self, members: list[int], wanted: int | None) -> bool:
        flat, homes = self.flat, self._homes(members)
        if not (wanted in homes or (homes and wanted not in self._homes(members[:1]))):
            return False
        left = set((flat.jobs.last[flat.operations.job[members]] - members).tolist())
        return not flat.problem.keep_batches or (
            len(left) == 1
            and all(self._homes([o + step + 1 for o in members]) for step in range(left.pop()))
        )

    def _homes(self, members: list[int]) -> dict[int, float]:
        """Return the machines that can take the members as one batch, with its time."""
        flat, operations = self.flat, self.flat.operations
        if max(members) >= flat.operation_count or len(set(operations.family[members])) > 1:
            return {}
        times: dict[int, list[float]] = {}
        for first, count in zip(
            operations.first_option[members], operations.option_count[members], strict=True
        ):
            for option in range(first, first + count):
                times.setdefault(int(flat.options.machine[option]), []).append(
                    flat.options.time[option]
                )
        load, limit = operations.size[members].sum(), operations.max_time[members].min()
        return {
            machine: max(own)
            for machine, own in times.items()
            if len(own) == len(members)
            and max(own) <= limit + NOISE
            and (len(members) == 1 or flat.machines.batching[machine])
            and load <= flat.machines.capacity[machine] + NOISE
        }


def mend(flat: FlatProblem, draft: Schedule) -> Listing | None:
    """List the frozen past, then what is left of the draft, then whatever is new."""
    mender = _Mender(flat)
    for batch, has_stop in in_precedence_order(flat.freeze.kept) if flat.freeze else ():
        mender.append(mender.operations_of(batch), mender.machine_number[batch.machine], has_stop)
    for batch in sorted(draft.batches, key=lambda batch: (batch.start, batch.end)):
        mender.place(mender.operations_of(batch), mender.machine_number.get(batch.machine))
    for job in np.argsort(flat.jobs.release, kind="stable").tolist():
        mender.place([int(flat.jobs.last[job])], None)
    if not mender.is_sound or len(mender.rows) != flat.operation_count:
        return None
    listing = np.zeros(len(mender.rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch", "wants_stop"]] = mender.rows
    return listing
