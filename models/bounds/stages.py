"""Stages: sets of machines, each with the open operations that can run nowhere else."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import loosened

# So that the bounds of a huge shop still take moments.
_MOST_STAGES = 200
_MOST_COMPARISONS = 1_000_000
_MOST_OPERATIONS = 500_000


@dataclass(frozen=True)
class Stage:
    machines: Ints
    operations: Ints
    label: str
    is_separate: bool  # no other operation can use its machines, and it has no such part


def stages_of(flat: FlatProblem) -> list[Stage]:
    """Return the shop's separate parts, and its most common sets of eligible machines."""
    bits = np.array([1 << machine for machine in range(flat.machine_count)], dtype=object)
    eligible = np.bitwise_or.reduceat(bits[flat.options.machine], flat.operations.first_option)
    counts = Counter(eligible)
    number = {machines: index for index, machines in enumerate(counts)}
    kind = np.array([number[machines] for machines in eligible])
    parts = _separate_parts(flat)
    candidates = dict.fromkeys([*parts, *(machines for machines, _ in counts.most_common())])
    stages: list[Stage] = []
    for machines in list(candidates)[: min(_MOST_STAGES, 1 + _MOST_COMPARISONS // len(counts))]:
        is_inside = np.array([other | machines == machines for other in counts])
        if len(operations := np.flatnonzero(is_inside[kind] & ~flat.operations.is_frozen)):
            stages.append(_stage(flat, machines, operations, machines in parts))
        if sum(len(stage.operations) for stage in stages) > _MOST_OPERATIONS:
            break
    return stages


def separate_stages(flat: FlatProblem) -> list[Stage]:
    """Return the shop's separate parts alone, which is far quicker."""
    first, stages = flat.options.machine[flat.operations.first_option], []
    for machines in _separate_parts(flat):
        is_inside = np.isin(first, _members(machines))
        if len(operations := np.flatnonzero(is_inside & ~flat.operations.is_frozen)):
            stages.append(_stage(flat, machines, operations, is_separate=True))
    return stages


def _members(machines: int) -> Ints:
    return np.array([m for m in range(machines.bit_length()) if machines >> m & 1])


def _stage(flat: FlatProblem, machines: int, operations: Ints, is_separate: bool) -> Stage:
    members = _members(machines)
    label = listing((flat.problem.machines[m].name for m in members), most=4)
    return Stage(members, operations, label, is_separate)


class Load(NamedTuple):
    """Work that lies between the start of `first` and `lag` after the end of `last`, per item."""

    first: Ints
    last: Ints
    work: Floats  # for how long it would fill the whole resource or stage
    lag: Floats | float = 0.0


def resource_loads(flat: FlatProblem) -> Iterator[tuple[str, Load]]:
    """Yield the open work on each resource: its batches', and its jobs' holds."""
    options, operations, holds = flat.options, flat.operations, flat.holds
    is_open = ~operations.is_frozen[holds.first] & ~operations.is_frozen[holds.last]
    spans = flat.shortest_time[holds.first] + flat.tail[holds.first] - flat.tail[holds.last]
    held = holds.amount * (spans + holds.turnaround)
    for column, resource in enumerate(flat.resources[:_MOST_STAGES]):
        load = np.zeros(flat.operation_count)
        if column < len(flat.resource_capacity):
            shared = flat.share * flat.machines.uses[options.machine, column]
            load = flat.least(options.time * (shared + operations.uses[options.operation, column]))
        users, own = (
            np.flatnonzero(load * ~operations.is_frozen),
            is_open & (holds.resource == column),
        )
        if (len(users) or own.any()) and resource.capacity:
            yield (
                resource.name,
                Load(
                    np.append(users, holds.first[own]),
                    np.append(users, holds.last[own]),
                    np.append(load[users], held[own]) / loosened(resource.capacity),
                    np.append(0.0 * users, holds.turnaround[own]),
                ),
            )


def _separate_parts(flat: FlatProblem) -> list[int]:
    """Return, as bits, the groups of machines that operations link, the busiest first."""
    options, count = flat.options, flat.machine_count
    first = options.machine[flat.operations.first_option]
    part = [1 << machine for machine in range(count)]
    root = list(range(count))

    def find(machine: int) -> int:
        while root[machine] != machine:
            root[machine] = root[root[machine]]
            machine = root[machine]
        return machine

    is_linked = np.zeros(count * count, bool)
    is_linked[first[options.operation] * count + options.machine] = True
    for link in np.flatnonzero(is_linked).tolist():
        a, b = map(find, divmod(link, count))
        root[b], part[a] = a, part[a] | part[b]
    roots = np.array([find(machine) for machine in range(count)])
    busiest = Counter(roots[first].tolist()).most_common(_MOST_STAGES)
    return [part[machine] for machine, _ in busiest]
