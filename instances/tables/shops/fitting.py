"""An order, and which share of it each machine can take."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from batchshop.core.numbers import loosened
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.instances.tables.columns.sheets import Row

Machines = Mapping[str, Machine]
Kind = tuple[str, str | None, str | None]
"""A machine, and the family and setup class that may share a load on it."""


class Rate(NamedTuple):
    """The time that each piece, and each unit of size, adds to a load."""

    per_piece: float
    per_size: float


@dataclass
class Order:
    """A job as it was ordered. Each step's rates are still to be added to its times."""

    job: Job
    row: Row
    quantity: float | None
    rates: Sequence[Mapping[str, Rate]]
    may_split: bool
    is_counted: bool = False
    """Its size is its quantity."""
    counts_as_one: bool = False
    """It has named sizes alone, so each of its lots has the size 1."""
    quantity_title: str | None = None

    @property
    def pieces(self) -> int | None:
        return self.quantity if isinstance(self.quantity, int) and self.quantity else None

    def share_on(self, step: Operation, machine: Machine) -> float:
        """Return how much of the order one load holds."""
        is_one = self.counts_as_one and step.size is None
        limits = [(machine.capacity, 0 if is_one else self.job.size_at(step))]
        if machine.capacities:
            sizes = self.job.sizes_at(step)
            limits += ((most, sizes.get(name, 0)) for name, most in machine.capacities.items())
        shares = (loosened(most) / size for most, size in limits if size and most is not None)
        return min(shares, default=math.inf)

    def largest_share(self, machines: Machines) -> float:
        """Return how much of the order fits the largest machine of every step."""
        steps = self.job.operations if self.may_split else ()
        rooms = (max(self.share_on(s, machines[m]) for m in s.times) for s in steps if s.times)
        return min(rooms, default=math.inf)

    def can_run(self, share: float, machines: Machines, mates: Mapping[Kind, float]) -> bool:
        """Whether such a lot reaches a least load at every step, by itself or with all `mates`."""
        return all(
            any(
                share <= self.share_on(step, machine := machines[name])
                and machine.min_load
                <= loosened(
                    max(share * self.job.size_at(step), mates.get(self.kind(step, name), 0))
                )
                for name in step.times
            )
            for step in self.job.operations
        )

    def kind(self, step: Operation, machine: str) -> Kind:
        return machine, self.job.family_at(step), self.job.setup_class_at(step)


def sizes_by_kind(orders: Iterable[Order], machines: Machines) -> Mapping[Kind, float]:
    """Return the sum of all that could share a load, where there is a least one."""
    totals: dict[Kind, float] = Counter()  # type: ignore[assignment]
    for order in orders:
        for step in order.job.operations:
            for name in step.times:
                if machines[name].min_load and machines[name].runs_batches:
                    totals[order.kind(step, name)] += order.job.size_at(step)
    return totals


def takes(machine: Machine, job: Job, step: Operation) -> bool:
    """Whether the step fits, and is not too small for a machine that takes it alone."""
    size, sizes = job.size_at(step), job.sizes_at(step) if machine.capacities else {}
    return (
        machine.holds(size)
        and all(sizes.get(n, 0) <= loosened(most) for n, most in (machine.capacities or {}).items())
        and (machine.runs_batches or size >= machine.min_load)
    )
