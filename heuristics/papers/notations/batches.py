"""The notations that spell out every batch, which must then fit its machine."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from batchshop.core.errors import InputError, brief, listing
from batchshop.core.flat.columns import Ints
from batchshop.core.numbers import loosened, show
from batchshop.heuristics.papers import parameters
from batchshop.heuristics.papers.base import Chromosome, Settings
from batchshop.heuristics.papers.notations.base import Notation, from_zero

_NUMBERS = (int, float, np.integer, np.floating)


class _Batches(Notation[Settings]):
    def genes_of(self, machines: Ints, batches: Ints) -> Chromosome:
        """From each operation's machine and batch number. Numbers without a member drop out."""
        self.require_eligible(np.arange(self.size), machines)
        span, limits = int(batches.max()) + 1, self.flat.machines
        keys, batch_of = np.unique(machines * span + batches, return_inverse=True)
        homes = keys // span
        loads = np.bincount(batch_of, self.flat.operations.size)
        is_overfull = np.where(
            limits.batching[homes],
            loads > loosened(limits.capacity[homes]),
            np.bincount(batch_of) > 1,
        )
        if is_overfull.any():
            batch = int(is_overfull.argmax())
            home, jobs = homes[batch], self.flat.operations.job[batch_of == batch].tolist()
            excess = (
                f"Their sizes add up to {show(loads[batch])}, and its capacity is "
                f"{show(limits.capacity[home])}"
                if limits.batching[home]
                else "It takes one job at a time"
            )
            raise InputError(
                f"batch {keys[batch] % span + 1} of {self.machine(home)} has "
                f"{listing(map(self.job, jobs))}. {excess}, so move some to another batch."
            )
        positions = batch_of - np.searchsorted(homes, machines)
        return np.column_stack([machines, 2 * positions + 1]).ravel()

    def places_of(self, genes: Chromosome) -> tuple[Ints, Ints]:
        """Return each operation's machine and batch number, from 0."""
        machines, labels = genes.astype(np.int64).reshape(-1, 2).T
        return machines, labels // 2


class Moabc(_Batches[parameters.Moabc]):
    """Figure 3: each job's machine, and then its batch there."""

    def read(self, written: Any) -> Chromosome:
        machines, batches = self.two_layers(written, "each job's machine", "its batch there")
        return self.genes_of(
            from_zero(machines, "machine layer", self.flat.machine_count),
            from_zero(batches, "batch layer", self.size),
        )

    def write(self, genes: Chromosome) -> Chromosome:
        return np.array(self.places_of(genes)) + 1


def _items(part: object, name: str, expected: str) -> Sequence[Any]:
    items = part.tolist() if isinstance(part, np.ndarray) else part
    if not isinstance(items, list | tuple):
        raise InputError(f"{name} is {brief(part)}. Give a list of {expected}.")
    return items


class Amoead(_Batches[parameters.Amoead]):
    """Figure 1: for each machine its batches in order, and for each batch its jobs."""

    @cached_property
    def _steps(self) -> list[int]:
        """Per machine. One that no job can use gets step 0, and is then refused as not eligible."""
        steps = np.zeros(self.flat.machine_count, int)
        steps[self.flat.options.machine] = self.flat.operations.step[self.flat.options.operation]
        return list(steps.tolist())

    def read(self, written: Any) -> Chromosome:
        machines, batches, first = [-1] * self.size, [0] * self.size, self.flat.jobs.first.tolist()
        for machine, batch, job in self._members(written):
            operation = first[job] + self._steps[machine]
            if machines[operation] >= 0:
                self.require_eligible(
                    np.array([operation] * 2), np.array([machines[operation], machine])
                )
                raise InputError(
                    f"{self.job(job)} is in batch {batches[operation] + 1} of "
                    f"{self.machine(machines[operation])}, and again in batch {batch + 1} of "
                    f"{self.machine(machine)}. Give each job once at each stage."
                )
            machines[operation], batches[operation] = machine, batch
        if -1 in machines:
            missing, operations = machines.index(-1), self.flat.operations
            raise InputError(
                f"{self.job(operations.job[missing])} is on no machine of stage "
                f"{operations.step[missing] + 1}. Give each job once at each stage."
            )
        return self.genes_of(np.array(machines), np.array(batches))

    def _members(self, written: object) -> Iterator[tuple[int, int, int]]:
        """Yield the machine, the batch and the job of each entry, from 0."""
        count = self.flat.machine_count
        lists = _items(written, "the chromosome", f"{count} lists of batches, one for each machine")
        if len(lists) != count:
            raise InputError(
                f"the chromosome has {len(lists)} lists of batches. Give {count}, one for each "
                "machine, and an empty one for a machine that runs nothing."
            )
        for machine, own in enumerate(lists):
            name = self.machine(machine)
            for batch, jobs in enumerate(_items(own, f"the entry for {name}", "batches")):
                place = f"batch {batch + 1} of {name}"
                for job in _items(jobs, place, "job numbers"):
                    is_number = isinstance(job, _NUMBERS) and not isinstance(job, bool)
                    if not (is_number and 1 <= job <= self.job_count and job % 1 == 0):
                        raise InputError(
                            f"{place} has {brief(job)}. "
                            f"Give a job's number, from 1 to {self.job_count}."
                        )
                    yield machine, batch, int(job) - 1

    def write(self, genes: Chromosome) -> list[list[list[int]]]:
        machines, batches = self.places_of(genes)
        lists: list[dict[int, list[int]]] = [{} for _ in range(self.flat.machine_count)]
        rows = np.column_stack([machines, batches, self.flat.operations.job + 1]).tolist()
        for machine, batch, job in sorted(rows):
            lists[machine].setdefault(batch, []).append(job)
        return [list(own.values()) for own in lists]
