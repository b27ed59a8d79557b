"""An order, and which share of it each machine can take."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from batchshop.core.numbers import loosened
from batchshop.core.problem.paperwork import NO_LOOSE_ENDS, LooseEnds
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.options import Options
from batchshop.instances.tables.shops.steps import Step

Machines = Mapping[str, Machine]
Kind = tuple[str, str | None, str | None]
"""A machine, and the family and setup class that may share a load on it."""


@dataclass(frozen=True)
class Order:
    """A job as it was ordered. What depends on a lot's amount is still to be added to its times."""

    job: Job
    steps: Sequence[Step]
    options: Sequence[Options]
    quantity: float | None
    step_shares: Sequence[float]
    """How much of the quantity each step has."""
    is_in_pieces: bool
    waits: bool
    """For other orders."""
    may_split: bool
    is_counted: bool = False
    """Its size is its quantity."""
    counts_as_one: bool = False
    """It has no plain size, so each of its lots has the size 1."""
    lot_share: float | None = None
    """The most of it that the sheets allow in one lot."""
    steps_done: int = 0
    """So many of its first steps are behind it."""
    loose_ends: LooseEnds = NO_LOOSE_ENDS

    @property
    def record(self) -> Record:
        return self.steps[0].lines[0]

    @property
    def lines(self) -> list[Record]:
        return [line for step in self.steps for line in step.lines]

    @property
    def pieces(self) -> int | None:
        is_whole = self.is_in_pieces and isinstance(self.quantity, int)
        return int(self.quantity) if is_whole and self.quantity else None

    def count_for(self, room: float) -> int | None:
        """Return the fewest lots of at most this share. None if not even one piece fits."""
        if room >= 1:
            return 1
        if self.pieces and (fit := math.floor(room * self.pieces)):
            return math.ceil(self.pieces / fit)
        if not self.pieces and room * self.job.size > 1e-6:
            return math.ceil(1 / room)
        return None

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
