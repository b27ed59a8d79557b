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
    count only from when something new first takes the resource, or else from `counts_by`, when
    the shortage would grow by itself.
    """

    capacity: float
    of_machines: Mapping[int, float]
    of_operations: Mapping[int, float]
    holdings: Sequence[Holding] = ()
    paused: frozenset[int] = frozenset()  # machines whose batches do not count
    held: Sequence[Taken] = ()
    is_overdrawn: bool = False
    counts_by: float = math.inf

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
            demands += _parts(flat, own, resource.levels, kept_holds[number], horizon)
    return demands


def _parts(
    flat: FlatProblem, whole: Demands, levels: Sequence[Span], holds: list[Taken], horizon: float
) -> list[Demands]:
    """If one part is overdrawn all are: a machine's pause alone makes no shortage a new one."""
    until, parts = flat.freeze.until if flat.freeze else 0, []
    # The level falls, or a frozen batch resumes.
    worse = {since for (_, was), (since, now) in pairwise([(0, math.inf), *levels]) if now < was}
    worse |= {
        start
        for machine, timetable in enumerate(flat.timetables)
        for batch in timetable.kept
        if whole.of(machine, batch.operations)
        for start, _ in timetable.working(batch.start, batch.end)
    }
    for paused, away in _absences(flat, whole, levels, horizon).items():
        part = whole._replace(paused=paused)
        kept = holds + [
            (part.of(machine, batch.operations), (batch.start, batch.end))
            for machine, timetable in enumerate(flat.timetables)
            for batch in timetable.kept
        ]
        rises = [start for amount, (start, end) in kept if amount and until <= start < end]
        rises += (start for _, (start, _) in away if start in worse and not is_by(start, until))
        held = list(_profile([*away, *kept], until, horizon, whole.capacity))
        parts.append(part._replace(held=held, counts_by=min(rises, default=math.inf)))
    begun = sum(holding.amount for holding in whole.holdings if holding.has_begun)
    at_once = [amount for part in parts for amount, (start, _) in part.held[:1] if start <= until]
    is_overdrawn = begun + max(at_once, default=0) > loosened(whole.capacity)
    return [part._replace(is_overdrawn=is_overdrawn) for part in parts]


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


def _profile(taken: Iterable[Taken], since: float, until: float, most: float) -> Iterator[Taken]:
    changes = defaultdict[float, float](float)
    for amount, (start, end) in taken:
        if start < end:
            changes[min(max(start, since), until)] += amount
            changes[min(max(end, since), until)] -= amount
    times = sorted(time for time, change in changes.items() if change)
    levels = zip(accumulate(map(changes.__getitem__, times)), pairwise(times), strict=False)
    return ((min(level, most), span) for level, span in levels if level > NOISE)
