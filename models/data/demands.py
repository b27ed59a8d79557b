"""What asks for each resource, as plain limits on what may be in use at once.

A level is the capacity, less what is away. Batches that pause do not count against it, so there
is one such limit for each set of machines that are closed together while something is away.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE, is_by, loosened
from batchshop.models.data.curves import Span

Taken = tuple[float, Span]


class Holding(NamedTuple):
    first: int
    last: int
    amount: float
    turnaround: float
    has_begun: bool


class Demands(NamedTuple):
    """`held` is what is away, or taken by frozen work, and never more than there is.

    Where holds that have begun make it `is_overdrawn` at the freeze, that is a fact. They then
    count only from when something new first takes the resource.
    """

    capacity: float
    of_machines: Mapping[int, float]
    of_operations: Mapping[int, float]
    holdings: Sequence[Holding] = ()
    paused: frozenset[int] = frozenset()  # machines whose batches do not count
    held: Sequence[Taken] = ()
    is_overdrawn: bool = False

    def of(self, machine: int, operations: Iterable[int]) -> float:
        members = sum(self.of_operations.get(o, 0) for o in operations)
        return 0 if machine in self.paused else self.of_machines.get(machine, 0) + members


def demands_of(flat: FlatProblem, horizon: float) -> list[Demands]:
    """Nothing is known of the time after the horizon, by which all must have been given back."""
    until, holds = flat.freeze.until if flat.freeze else 0, flat.holds
    holdings, kept_holds = defaultdict(list), defaultdict[int, list[Taken]](list)
    columns = holds.resource, holds.first, holds.last, holds.amount, holds.turnaround
    for number, first, last, amount, turnaround in zip(*(c.tolist() for c in columns), strict=True):
        start, is_frozen = float(flat.operations.release[first]), flat.operations.is_frozen[first]
        if is_frozen and (end := flat.frozen_end[last] + turnaround) < math.inf:
            kept_holds[number].append((amount, (start, float(end))))
        else:
            has_begun = bool(is_frozen) and not is_by(until, start)
            holdings[number].append(Holding(first, last, amount, turnaround, has_begun))
    demands = []
    for number, resource in enumerate(flat.resources):
        of_machines, of_operations = (
            {k: amount for k, amount in enumerate(uses[:, number].tolist()) if amount}
            if number < len(flat.resource_capacity)
            else {}
            for uses in (flat.machines.uses, flat.operations.uses)
        )
        own = Demands(float(resource.capacity), of_machines, of_operations, holdings[number])
        if of_machines or of_operations or own.holdings:
            for paused, away in _absences(flat, own, resource.levels, horizon).items():
                part = own._replace(paused=paused)
                demands.append(_after(flat, part, [*away, *kept_holds[number]], until, horizon))
    return demands


def _absences(
    flat: FlatProblem, demands: Demands, levels: Sequence[Span], horizon: float
) -> dict[frozenset[int], list[Taken]]:
    """Map each set of users that pause together to what is away meanwhile."""
    absences: dict[frozenset[int], list[Taken]] = defaultdict(list, {frozenset(): []})
    if not levels:
        return absences
    is_user = np.isin(flat.options.operation, list(demands.of_operations))
    users = {*demands.of_machines, *flat.options.machine[is_user].tolist()}
    pausing = {m: flat.timetables[m] for m in users if flat.timetables[m].pauses}
    for (since, level), (until, _) in pairwise([*levels, (math.inf, 0)]):
        if level < demands.capacity and since < (until := min(until, horizon)):
            hours = {m: timetable.working(since, until) for m, timetable in pausing.items()}
            edges = {since, until, *(time for own in hours.values() for s in own for time in s)}
            for span in pairwise(sorted(edges)):
                paused = frozenset(m for m, own in hours.items() if not _covers(own, span))
                if demands.holdings or paused != users:
                    absences[paused].append((demands.capacity - level, span))
    return absences


def _covers(spans: Iterable[Span], span: Span) -> bool:
    return any(start <= span[0] and span[1] <= end for start, end in spans)


def _after(
    flat: FlatProblem, demands: Demands, taken: list[Taken], until: float, horizon: float
) -> Demands:
    for machine, timetable in enumerate(flat.timetables):
        taken += ((demands.of(machine, b.operations), (b.start, b.end)) for b in timetable.kept)
    held = list(_profile(taken, until, horizon, demands.capacity))
    begun = sum(holding.amount for holding in demands.holdings if holding.has_begun)
    at_once = sum(amount for amount, (start, _) in held[:1] if start <= until)
    return demands._replace(held=held, is_overdrawn=begun + at_once > loosened(demands.capacity))


def _profile(taken: Iterable[Taken], since: float, until: float, most: float) -> Iterator[Taken]:
    changes = defaultdict[float, float](float)
    for amount, (start, end) in taken:
        if start < end:
            changes[min(max(start, since), until)] += amount
            changes[min(max(end, since), until)] -= amount
    times = sorted(time for time, change in changes.items() if change)
    levels = zip(accumulate(map(changes.__getitem__, times)), pairwise(times), strict=False)
    return ((min(level, most), span) for level, span in levels if level > NOISE)
