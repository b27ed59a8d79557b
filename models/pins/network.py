"""The steps of some jobs, and the arcs between them. A pinned load is one node."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.flat.pins import PinnedLoad
from batchshop.core.flat.ties import AFTER, TURN


class Tie(NamedTuple):
    """An arc, with its operations and their nodes."""

    earlier: int
    later: int
    least: float
    most: float
    kind: int
    source: "Node"
    target: "Node"


@dataclass(eq=False)
class Node:
    members: tuple[int, ...]
    times: dict[int, float]  # per machine
    longest: float  # that its batch can last
    is_frozen: bool
    load: PinnedLoad | None
    previous: "Node | None" = None  # the pinned load before it on its machine
    ties_in: list[Tie] = field(default_factory=list)
    ties_out: list[Tie] = field(default_factory=list)

    @property
    def is_timed(self) -> bool:
        return bool(self.load and self.load.is_timed)


def near_pins(flat: FlatProblem) -> Ints:
    """Return the operations of the pinned jobs, and of those that are linked to them."""
    job_of, is_near = flat.operations.job, np.zeros(len(flat.jobs.first), bool)
    is_near[job_of[[o for load in flat.pinned_loads for o in load.members]]] = True
    links = job_of[np.array([flat.arcs.earlier, flat.arcs.later])[:, flat.arcs.kind == AFTER]]
    while (is_crossing := is_near[links[0]] != is_near[links[1]]).any():
        is_near[links[:, is_crossing]] = True
    return np.flatnonzero(is_near[job_of])


def nodes_of(flat: FlatProblem, operations: Ints) -> list[Node]:
    """Roughly in the order of time. Every arc of these operations must end among them."""
    pinned = [_pinned(flat, load) for load in flat.pinned_loads]
    for earlier, later in pairwise(pinned):
        # Loads of no length may run in any order at one instant.
        is_ordered = any([*earlier.times.values(), *later.times.values()])
        if is_ordered and earlier.times.keys() == later.times.keys():
            later.previous = earlier
    homes, longest = {o: node for node in pinned for o in node.members}, _longest_batches(flat)
    for o in (o for o in operations.tolist() if o not in homes):
        first = flat.operations.first_option[o]
        own = slice(first, first + flat.operations.option_count[o])
        machines, family = flat.options.machine[own].tolist(), flat.operations.family[o]
        times = dict(zip(machines, flat.options.time[own].tolist(), strict=True))
        most = max(max(time, longest[m, family]) for m, time in times.items())
        homes[o] = Node((o,), times, most, bool(flat.operations.is_frozen[o]), None)
    chosen = np.isin(flat.arcs.later, operations)
    for row, kind in zip(flat.arcs.rows(chosen), flat.arcs.kind[chosen].tolist(), strict=True):
        tie = Tie(*row, kind, homes[row[0]], homes[row[1]])
        tie.target.ties_in.append(tie)
        tie.source.ties_out.append(tie)
    planned = np.maximum(flat.operations.planned_start, flat.head)
    return sorted(dict.fromkeys(homes.values()), key=lambda node: planned[node.members[0]])


def of_jobs(ties: list[Tie]) -> list[Tie]:
    return [tie for tie in ties if tie.kind != TURN]


def _pinned(flat: FlatProblem, load: PinnedLoad) -> Node:
    stretches = flat.deteriorates or flat.timetables[load.machine].pauses
    longest = math.inf if stretches else load.time
    return Node(load.members, {load.machine: load.time}, longest, False, load)


def _longest_batches(flat: FlatProblem) -> dict[tuple[int, int], float]:
    """Per machine and family, what companions, pauses or wear can make of a step's time."""
    longest: dict[tuple[int, int], float] = defaultdict(float)
    stretches = [flat.deteriorates or timetable.pauses for timetable in flat.timetables]
    options, batching = flat.options, flat.machines.batching.tolist()
    columns = options.machine, flat.operations.family[options.operation], options.time
    for machine, family, time in zip(*(column.tolist() for column in columns), strict=True):
        time = math.inf if stretches[machine] else time * batching[machine]
        longest[machine, family] = max(longest[machine, family], time)
    return longest
