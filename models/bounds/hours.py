"""What windows and setups add to the bounds, and the schedules that they rule out altogether."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.timetable import Changeover
from batchshop.core.numbers import NOISE, TOLERANCE, show
from batchshop.models.bounds.bound import Bound
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import thresholds
from batchshop.models.bounds.stages import Stage, stages_of


class Entry(NamedTuple):
    """The least setups into a family: before any of its batches, and before its first."""

    each: Changeover
    first: Changeover


_MOST_REASONS = 20
_FREE = Entry(Changeover(), Changeover())


def cheapest_entries(flat: FlatProblem, machine: int) -> dict[int, Entry]:
    """Families that are left out need no setup."""
    timetable, options = flat.timetables[machine], flat.options
    if not timetable.changeovers:
        return {}
    families = set(flat.operations.family[options.operation[options.machine == machine]].tolist())
    listed: dict[int, list[Changeover]] = {}
    for (before, after), changeover in timetable.changeovers.items():
        if after in families and (
            before == timetable.initial_family or before in families - {after}
        ):
            listed.setdefault(after, []).append(changeover)
    found = {}
    for family, ways in listed.items():
        if len(ways) == len(families - {family} | {timetable.initial_family}):
            first = Changeover(*map(min, zip(*ways, strict=True)))
            found[family] = Entry(
                Changeover(*map(min, first, timetable.changeover(family, family))), first
            )
    return found


def ends_alone(flat: FlatProblem) -> Floats:
    """Per operation, its earliest end in an empty shop; infinite if no window has room."""
    ends = flat.head + flat.shortest_time
    if not (flat.has_windows or flat.has_setups):
        return ends
    least, operations = (
        [cheapest_entries(flat, m) for m in range(flat.machine_count)],
        flat.operations,
    )
    options = iter(zip(flat.options.machine.tolist(), flat.options.time.tolist(), strict=True))
    columns = operations.step, operations.release, operations.family, operations.option_count
    end = 0.0
    for o, (step, release, family, count) in enumerate(
        zip(*(c.tolist() for c in columns), strict=True)
    ):
        ready, end = max(release, end if step else 0.0), math.inf
        for machine, time in (next(options) for _ in range(count)):
            setup = least[machine].get(family, _FREE).each.time
            begin = flat.timetables[machine].fit(max(0.0, ready - setup), setup + time)
            end = min(end, begin + setup + time)
        ends[o] = end
    return ends


def _least_setups(flat: FlatProblem, stage: Stage) -> Changeover:
    """Each family has so many batches at least, and one of them is its first on some machine."""
    least = [cheapest_entries(flat, machine) for machine in stage.machines.tolist()]
    family, total = flat.operations.family[stage.operations], np.zeros(2)
    can_run = [
        set(flat.operations.family[flat.options.operation[flat.options.machine == m]].tolist())
        for m in stage.machines
    ]
    for number in set().union(*least) & set(family.tolist()):
        ways = [
            own.get(number, _FREE)
            for own, kinds in zip(least, can_run, strict=True)
            if number in kinds
        ]
        each, first = np.min(ways, axis=0)
        batches = layers_of(flat, stage.operations[family == number], pack=True).batches.max()
        total += first + (batches - 1) * each
    return Changeover(*total.tolist())


def _filled_by(flat: FlatProblem, machines: Ints, begin: float, work: float) -> float:
    """Return when the machines' windows from `begin` on have first offered so much time."""
    work -= TOLERANCE + NOISE * work
    if work <= 0:
        return begin
    edges = []
    for machine in machines.tolist():
        windows, covered = flat.timetables[machine].windows, begin
        for opens, closes in [(0.0, math.inf)] if windows is None else windows:
            if closes > max(opens, covered):
                edges += [(max(opens, covered), 1), (closes, -1)]
                covered = closes
    now, open_count = begin, 0
    for time, change in sorted(edges):
        if open_count and open_count * (time - now) >= work:
            return now + work / open_count
        work -= open_count * (time - now) if open_count else 0
        now, open_count = time, open_count + change
    return math.inf


def _crowds(flat: FlatProblem, stage: Stage) -> Iterator[tuple[float, float, Ints]]:
    """Yield a time, the least machine time that is needed after it, and for which operations."""
    operations = stage.operations
    if flat.has_setups and stage.is_separate:
        yield (
            0.0,
            layers_of(flat, operations, True).busy_time + _least_setups(flat, stage).time,
            operations,
        )
    for time in thresholds(flat.head[operations], min(12, 2 + 10_000 // len(operations))).tolist():
        later = operations[flat.head[operations] >= time]
        yield time, layers_of(flat, later, pack=True).busy_time, later


def hours_bounds(flat: FlatProblem, stages: list[Stage], with_makespan: bool) -> Iterator[Bound]:
    if flat.has_setups:
        cost = sum(_least_setups(flat, stage).cost for stage in stages if stage.is_separate)
        yield Bound("setup_cost", cost, "each family's batches, at its cheapest setups")
    for stage in stages if with_makespan else ():
        for begin, work, operations in _crowds(flat, stage):
            end = _filled_by(flat, stage.machines, begin, work) + flat.tail[operations].min()
            if end < math.inf:
                yield Bound("makespan", end, f"work and setups within the windows on {stage.label}")


def impossibilities(flat: FlatProblem) -> list[str]:
    """Return plain proofs that no schedule exists, naming the jobs and the rule."""
    if not flat.has_windows:
        return []
    jobs, operations, ends = flat.problem.jobs, flat.operations, ends_alone(flat)
    stuck = np.isinf(ends) & ((operations.step == 0) | np.isfinite(np.roll(ends, 1)))
    reasons = []
    for o in np.flatnonzero(stuck).tolist():
        ready = max(operations.release[o], ends[o - 1] if operations.step[o] else 0)
        own = flat.options.machine[flat.options.operation == o].tolist()
        reasons.append(
            f"job {jobs[operations.job[o]].name!r}, step {operations.step[o] + 1}: it is ready at "
            f"{show(ready)} at best, and from then on no window ('available') of "
            f"{listing(repr(flat.problem.machines[m].name) for m in own)} is long enough for it"
            f"{' and its setup' * flat.has_setups}. Add or widen a window."
        )
        if len(reasons) == _MOST_REASONS:
            break
    for stage in () if reasons else stages_of(flat):
        for begin, work, crowd in _crowds(flat, stage):
            if _filled_by(flat, stage.machines, begin, work) == math.inf:
                names = listing((repr(jobs[j].name) for j in np.unique(operations.job[crowd])), 8)
                return [
                    f"jobs {names}: they need at least {show(work, 6)} of machine time from "
                    f"{show(begin)} on, and the windows ('available') of {stage.label} offer less. "
                    "Add or widen a window, or take jobs out."
                ]
    return reasons
