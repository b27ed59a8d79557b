"""The hours that a section may use on each machine: between the batches before and after it."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.numbers import tidy
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.shop import Machine
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.sections.cutting import Cut

_MARGIN = 0.5  # of a section's length, on either side


class Guard(NamedTuple):
    """A machine's next batch. It comes along where it depends on the section's last one."""

    operation: int
    start: float
    end: float
    length: float


class Border(NamedTuple):
    machine: Machine
    guard: Guard | None


def reach_of(plan: Placement, free: Ints, cut: Cut) -> tuple[float, float]:
    """Return the time that a section may use at most, so that it need know nothing of the rest."""
    since, until = plan.start[free].min(), plan.end[free].max()
    margin = math.ceil(_MARGIN * (until - since))
    earliest = tidy(max(since - margin, 0)) if cut.since > -math.inf else 0
    return earliest, tidy(until + margin) if cut.until < math.inf else MAX_NUMBER


def borders_of(
    flat: FlatProblem,
    plan: Placement,
    is_free: NDArray[np.bool_],
    cut: Cut,
    named: Collection[str],
) -> Iterator[Border]:
    earliest, latest = reach_of(plan, np.flatnonzero(is_free), cut)
    earliest = max(earliest, flat.freeze.until if flat.freeze else 0)
    is_before = plan.start < cut.since
    leaves = np.where(
        flat.operations.blocks, np.maximum(np.roll(plan.start, -1), plan.end), plan.end
    )
    leaves[flat.jobs.last] = plan.end[flat.jobs.last]
    previous = _greatest(flat, plan, leaves, is_before & ~is_free)
    following = _greatest(flat, plan, -plan.start, ~is_before & ~is_free)
    lasts = _greatest(flat, plan, plan.end, is_free)
    for number, timetable in enumerate(flat.timetables):
        machine, before, after = timetable.machine, previous[number], following[number]
        if machine.name not in named:
            continue
        opens, closes, guard = earliest, latest, None
        if before >= 0:
            job = flat.problem.jobs[flat.operations.job[before]]
            last_class = job.setup_class_at(job.operations[flat.operations.step[before]])
            opens, machine = max(opens, leaves[before]), machine.replace(initial_family=last_class)
        if after >= 0:
            start, end = plan.times(after)
            changes, length = timetable.changeovers.values(), timetable.worked(start, end)
            longest, position = max((own.time for own in changes), default=0), len(timetable.kept)
            free = plan.end[lasts[number]] if lasts[number] >= 0 else opens
            is_tight = timetable.start_of(position, free, start, longest, length) > start
            matters = any(own.cost or own.is_forbidden or timetable.pauses for own in changes)
            closes = min(closes, start - longest)
            if is_tight or matters or machine.idle_power or "blocks" in flat.rules:
                guard, closes = Guard(int(after), start, end, tidy(length)), end
        yield Border(_open_only(machine, tidy(opens), tidy(max(closes, 0))), guard)


def _greatest(
    flat: FlatProblem, plan: Placement, keys: NDArray[np.float64], chosen: NDArray[np.bool_]
) -> Ints:
    """Per machine, the chosen operation with the greatest key; -1 if it has none."""
    own, most = np.flatnonzero(chosen & (plan.batch >= 0)), np.full(flat.machine_count, -np.inf)
    np.maximum.at(most, plan.machine[own], keys[own])
    own, found = own[keys[own] == most[plan.machine[own]]], np.full(flat.machine_count, -1)
    found[plan.machine[own]] = own
    return found


def _open_only(machine: Machine, opens: float, closes: float) -> Machine:
    if (opens, closes) == (0, MAX_NUMBER):
        return machine
    windows = [(0, MAX_NUMBER)] if machine.available is None else machine.available
    hours = [(max(a, opens), min(b, closes)) for a, b in windows if a <= closes and b >= opens]
    downtime = [own for own in machine.downtime if own[0] <= closes and own[1] >= opens]
    if machine.breaks == "run" and closes < MAX_NUMBER:
        downtime.append((closes, MAX_NUMBER))
    return machine.replace(available=[(a, b) for a, b in hours if a <= b], downtime=downtime)
