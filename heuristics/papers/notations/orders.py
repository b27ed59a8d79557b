"""The notations whose decoders form the batches, so that none can be overfilled."""

from typing import Any

import numpy as np

from batchshop.core.errors import InputError
from batchshop.heuristics.papers import parameters
from batchshop.heuristics.papers.base import Chromosome
from batchshop.heuristics.papers.notations.base import Notation, as_numbers, from_zero


class Empga(Notation[parameters.Empga]):
    """Figure 2: the layers OS and MS."""

    def read(self, written: Any) -> Chromosome:
        jobs, choices = self.two_layers(written, "jobs", "choices of a machine")
        # The paper's own example has a choice beyond the most that any of its operations has.
        most = self.flat.machine_count
        return np.concatenate(
            [self.job_layer(jobs, "job layer"), from_zero(choices, "machine layer", most)]
        )

    def write(self, genes: Chromosome) -> Chromosome:
        return genes.astype(np.int64).reshape(2, -1) + 1


class ModeMpc(Notation[parameters.ModeMpc]):
    """Section 4.1: the jobs in order, and then the machine of each."""

    def read(self, written: Any) -> Chromosome:
        size = self.size
        expected = f"{2 * size} numbers: the {size} jobs in order, and then the machine of each"
        shapes: list[tuple[int, ...]] = [(2 * size,), (2, size)]
        if self.settings.rules in ("3", "4", "34"):  # These choose the machines themselves.
            expected, shapes = f"{expected}; or only the jobs", [*shapes, (size,)]
        numbers = as_numbers(written, expected, *shapes)
        jobs = self.job_layer(numbers[:size], "job order")
        if len(numbers) == size:
            return np.concatenate([jobs + 1, np.zeros_like(jobs)])
        machines = from_zero(numbers[size:], "machines", self.flat.machine_count)
        self.require_eligible(jobs, machines)
        return np.concatenate([jobs + 1, machines])

    def write(self, genes: Chromosome) -> Chromosome:
        return np.concatenate([genes[: self.size], genes[self.size :] + 1])


class EdaDe(Notation[parameters.EdaDe]):
    """Figure 3: a number for each job, and one for each flag between two machines."""

    def read(self, written: Any) -> Chromosome:
        flags = int(self.flat.operations.option_count[0]) - 1
        width = self.job_count + flags
        expected = f"{width} numbers, for {self.job_count} jobs and {flags} flag(s)"
        numbers = as_numbers(written, expected, (width,)).astype(float)
        if not (is_finite := np.isfinite(numbers)).all():
            place = int(is_finite.argmin())
            raise InputError(f"gene {place + 1} is {numbers[place]}. Give a finite number.")
        # Only ranks count, and of equal numbers the earlier counts as larger.
        return np.argsort(np.argsort(-numbers, kind="stable")[::-1]).astype(float)

    def write(self, genes: Chromosome) -> Chromosome:
        return genes
