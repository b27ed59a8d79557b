"""Stages: sets of machines, each with the operations that can run nowhere else."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from batchshop.core.errors import listing
from batchshop.core.flat import FlatProblem, Ints

_MOST_COMPARISONS = 2_000_000


@dataclass(frozen=True)
class Stage:
    machines: Ints
    operations: Ints
    label: str


def stages_of(flat: FlatProblem) -> list[Stage]:
    """Return the whole shop, its separate parts, and the most common sets of eligible machines."""
    eligible = _eligible_sets(flat)
    counts = Counter(eligible)
    distinct = {machines: index for index, machines in enumerate(counts)}
    kind = np.array([distinct[machines] for machines in eligible])
    most = max(2, min(300, _MOST_COMPARISONS // (len(distinct) + flat.operation_count // 50)))
    parts = _connected_parts(list(distinct))
    candidates = [sum(parts), *parts, *(machines for machines, _ in counts.most_common(most))]
    stages = []
    for machines in list(dict.fromkeys(candidates))[:most]:
        is_inside = np.array([not other & ~machines for other in distinct])
        members = np.array([m for m in range(machines.bit_length()) if machines >> m & 1])
        label = listing((flat.problem.machines[m].name for m in members), most=4)
        stages.append(Stage(members, np.flatnonzero(is_inside[kind]), label))
    return stages


def _eligible_sets(flat: FlatProblem) -> list[int]:
    """Return each operation's machines as the bits of a number."""
    bits = np.array([1 << machine for machine in range(flat.machine_count)], dtype=object)
    sets = np.bitwise_or.reduceat(bits[flat.options.machine], flat.operations.first_option)
    return list(sets)


def _connected_parts(sets: list[int]) -> list[int]:
    parts: list[int] = []
    for machines in sets:
        if not any(machines & part == machines for part in parts):
            joined = machines | sum(part for part in parts if part & machines)
            parts = [part for part in parts if not part & machines] + [joined]
    return parts
