"""From the names of jobs, steps and machines to their numbers in the models."""

from collections.abc import Callable

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.problem.shop import Job, Operation

Step = int | str | None
"""A step's label, or else its number from 1."""


class Names:
    def __init__(self, flat: FlatProblem) -> None:
        self._first = flat.first_operation
        self._jobs = {job.name: job for job in flat.problem.jobs}
        self._machines = {own.name: k for k, own in enumerate(flat.problem.machines)}
        self._batching = {own.name for own in flat.problem.machines if own.runs_batches}

    def machine(self, name: str) -> int:
        if not isinstance(name, str) or name not in self._machines:
            raise InputError(f"there is no machine {brief(name)}. {suggest(name, self._machines)}")
        return self._machines[name]

    def operation(self, name: str, step: Step, default: int = 0) -> int:
        """`default` is an index into the job's steps."""
        labels = _labels(self._job(name))
        numbers = range(self._first[name], self._first[name] + len(labels))
        if step is None:
            return numbers[default]
        if str(step) in labels:
            return numbers[labels.index(str(step))]
        if isinstance(step, int) and 1 <= step <= len(labels):
            return numbers[step - 1]
        raise InputError(
            f"job {name!r} has no step {brief(step)}. Use one of {listing(labels, 12)}."
        )

    def operation_on(self, name: str, step: Step, machine: str) -> int:
        return self._only(name, step, lambda own: machine in own.times, f"use {machine!r}", "step=")

    def batched_operation(self, member: str | tuple[str, Step]) -> int:
        name, step = (
            member if isinstance(member, tuple | list) and len(member) == 2 else (member, None)
        )
        return self._only(
            str(name),
            step,
            lambda own: not self._batching.isdisjoint(own.times),
            "be batched",
            "a pair (job, step)",
        )

    def _only(
        self, name: str, step: Step, fits: Callable[[Operation], bool], can: str, how: str
    ) -> int:
        """Without a step, take the one that fits. If none does, any gives the same answer."""
        job = self._job(name)
        fitting = [k for k, own in enumerate(job.operations) if fits(own)]
        if step is None and len(fitting) > 1:
            steps = listing(job.label_of(k + 1) for k in fitting)
            raise InputError(f"steps {steps} of job {name!r} can all {can}. Say which, with {how}.")
        return self.operation(name, step, min(fitting, default=0))

    def _job(self, name: str) -> Job:
        if not isinstance(name, str) or name not in self._jobs:
            raise InputError(f"there is no job {brief(name)}. {suggest(name, self._jobs)}")
        return self._jobs[name]


def _labels(job: Job) -> list[str]:
    return [job.label_of(step) for step in range(1, len(job.operations) + 1)]
