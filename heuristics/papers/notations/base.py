"""What all notations share: shapes, ranges, and the machines that an operation can use."""

from abc import ABC, abstractmethod
from typing import Any, Generic

import numpy as np

from batchshop.core.errors import InputError, brief, listing
from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.papers.base import Chromosome, Settings


def as_numbers(written: object, expected: str, *shapes: tuple[int, ...]) -> Chromosome:
    """Return a flat array of what has one of the shapes."""
    try:
        numbers = np.asarray(written)
        numbers = np.asarray(numbers.tolist()) if numbers.dtype == object else numbers
    except ValueError:
        found = "has parts of different lengths"
    else:
        if numbers.dtype.kind not in "iuf" or not numbers.ndim:
            found = f"is {brief(written)}"
        elif numbers.shape not in shapes:
            found = f"has {' × '.join(map(str, numbers.shape))} numbers"
        else:
            return numbers.ravel()
    raise InputError(f"the chromosome {found}. Give {expected}.")


def from_zero(layer: Chromosome, name: str, most: int) -> Ints:
    """Read whole numbers that count from 1."""
    is_sound = (layer >= 1) & (layer <= most)
    if layer.dtype.kind == "f":
        is_sound &= layer == np.floor(layer)
    if not is_sound.all():
        place = int(is_sound.argmin())
        raise InputError(
            f"gene {place + 1} of the {name} is {layer[place]}. "
            f"Give a whole number from 1 to {most}."
        )
    return layer.astype(np.int64) - 1


class Notation(ABC, Generic[Settings]):
    """Jobs and machines count from 1, in the order of the problem's lists."""

    def __init__(self, flat: FlatProblem, settings: Settings) -> None:
        self.flat, self.settings = flat, settings
        self.size, self.job_count = flat.operation_count, len(flat.jobs.first)
        self._is_eligible = np.zeros((self.size, flat.machine_count), bool)
        self._is_eligible[flat.options.operation, flat.options.machine] = True

    @abstractmethod
    def read(self, written: Any) -> Chromosome:
        """Return genes that the method's kernels can safely decode, or raise an InputError."""

    @abstractmethod
    def write(self, genes: Chromosome) -> Any: ...

    def job(self, index: int) -> str:
        return f"job {index + 1} ({self.flat.problem.jobs[index].name!r})"

    def machine(self, index: int) -> str:
        return f"machine {index + 1} ({self.flat.problem.machines[index].name!r})"

    def two_layers(self, written: object, first: str, second: str) -> Chromosome:
        expected = f"two layers of {self.size} numbers each: {first}, and then {second}"
        return as_numbers(written, expected, (2, self.size), (2 * self.size,)).reshape(2, -1)

    def job_layer(self, layer: Chromosome, name: str) -> Ints:
        """Read a layer that has each job once for each of its steps."""
        jobs = from_zero(layer, name, self.job_count)
        counts = np.bincount(jobs, minlength=self.job_count)
        steps = self.flat.jobs.last - self.flat.jobs.first + 1
        if (counts != steps).any():
            job = int((counts != steps).argmax())
            raise InputError(
                f"the {name} has {self.job(job)} {counts[job]} time(s). "
                f"Give it {steps[job]} time(s), once for each of its steps."
            )
        return jobs

    def require_eligible(self, operations: Ints, machines: Ints) -> None:
        is_eligible = self._is_eligible[operations, machines]
        if not is_eligible.all():
            place = int(is_eligible.argmin())
            job = self.job(self.flat.operations.job[operations[place]])
            others = np.flatnonzero(self._is_eligible[operations[place]]).tolist()
            raise InputError(
                f"the chromosome puts {job} on {self.machine(machines[place])}, which cannot "
                f"take it. Give it to one that can: {listing(map(self.machine, others))}."
            )
