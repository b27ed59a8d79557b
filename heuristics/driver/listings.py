"""A plan at rest: its operations, batch after batch, each batch after all that it waits for."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.flat.stops import with_stops_as_read
from batchshop.core.numbers import NOISE, tidy
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import (
    Batch,
    Schedule,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.heuristics.runtime.table import Row, dtype_of

Listing = NDArray[Any]


class Listed(Row):
    operation: int
    machine: int
    window: int
    opens_batch: bool
    wants_stop: bool
    has_stop: bool
    may_be_late: bool
    held_end: float  # 0 unless the batch waits on purpose


class Found(NamedTuple):
    values: tuple[float, ...]
    listing: Listing


def options_of(flat: FlatProblem, listing: Listing) -> Ints:
    """Return each listed operation's option; -1 where it has none on its machine."""
    known = flat.options.operation * flat.machine_count + flat.options.machine
    wanted = (listing["operation"].astype(np.int64) - 1) * flat.machine_count + listing["machine"]
    options = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[options] == wanted, options, -1)


def batches_of(listing: Listing) -> list[tuple[int, tuple[int, ...]]]:
    """Return each batch's machine and operations, numbered as in the flat problem."""
    operations, machines = (listing["operation"] - 1).tolist(), listing["machine"].tolist()
    cuts = [*np.flatnonzero(listing["opens_batch"]).tolist(), len(listing)]
    return [(machines[a], tuple(sorted(operations[a:b]))) for a, b in pairwise(cuts)]


def listing_of(batches: list[tuple[int, tuple[int, ...]]]) -> Listing:
    rows = [(o + 1, machine, o == members[0]) for machine, members in batches for o in members]
    listing = np.zeros(len(rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch"]] = rows
    return listing


def to_schedule(flat: FlatProblem, listing: Listing) -> Schedule:
    """Time a listing afresh, so that each start exactly equals the end that it waits for."""
    operations, firsts = listing["operation"] - 1, np.flatnonzero(listing["opens_batch"])
    operations = operations[np.lexsort((operations, listing["opens_batch"].cumsum()))]
    job_of, step_of = flat.operations.job[operations], flat.operations.step[operations] + 1
    times = np.maximum.reduceat(flat.options.time[options_of(flat, listing)], firsts)
    rates = np.maximum.reduceat(flat.jobs.deterioration[job_of], firsts)
    jobs, names = job_of.tolist(), [job.name for job in flat.problem.jobs]
    members = tuple(zip(map(names.__getitem__, jobs), step_of.tolist(), strict=True))
    families = flat.operations.family[operations[firsts]].tolist()
    ready, waits = flat.jobs.release.tolist(), np.roll(flat.operations.min_wait, -1)[operations]
    next_waits, followers = waits.tolist(), defaultdict(list)
    for earlier, later, least in flat.links:
        followers[earlier].append((int(flat.operations.job[later]), least))
    free, position = [0.0] * flat.machine_count, [0] * flat.machine_count
    last_family = [timetable.initial_family for timetable in flat.timetables]
    batches, stops, is_timetabled = [], [], flat.is_timetabled
    for (first, last), time, rate, family, (machine, has_stop, held_end) in zip(
        pairwise([*firsts.tolist(), len(listing)]),
        times.tolist(),
        rates.tolist(),
        families,
        listing[firsts][["machine", "has_stop", "held_end"]].tolist(),
        strict=True,
    ):
        timetable, place = flat.timetables[machine], position[machine]
        if has_stop and (stop := timetable.stop_before(place, free[machine])):
            stops.append(stop)
            free[machine] = stop.end
        length, group = time * (place + 1) ** rate, jobs[first:last]
        start = max(map(ready.__getitem__, group))
        if is_timetabled:
            setup = timetable.changeover(last_family[machine], family).time
            start = max(start, held_end - length - NOISE)
            start = timetable.start_of(place, free[machine], start, setup, length)
        else:
            start = max(start, free[machine])
        start = tidy(held_end - length if held_end - length > start + NOISE / 2 else start)
        is_kept = place < len(timetable.kept)
        end = timetable.kept[place].end if is_kept else tidy(timetable.end_of(start, length))
        free[machine] = end
        position[machine], last_family[machine] = place + 1, family
        for job, wait in zip(group, next_waits[first:last], strict=True):
            ready[job] = end + wait
        for operation in operations[first:last].tolist() if followers else ():
            for job, wait in followers.get(operation, ()):
                ready[job] = max(ready[job], end + wait)
        batches.append(Batch(timetable.machine.name, start, end, members[first:last]))
    batches.sort(key=attrgetter("start", "end"))
    schedule = Schedule(batches, stops)
    return with_stops_as_read(flat, schedule)


def to_listing(flat: FlatProblem, schedule: Schedule) -> Listing | None:
    """List a valid schedule. None if only the checker's tolerance, or zero times, make it valid."""
    first_operation = flat.first_operation
    machine_number = {machine.name: index for index, machine in enumerate(flat.problem.machines)}

    def window_of(batch: Batch) -> int:
        windows = flat.timetables[machine_number[batch.machine]].windows or ()
        return bisect_left(windows, batch.end - NOISE, key=lambda window: window[1])

    try:
        rows = [
            (first_operation[job] + step, machine_number[batch.machine], index == 0, *wishes)
            for batch, has_stop in in_precedence_order(flat.problem, schedule)
            for wishes in [(has_stop, window_of(batch))]
            for index, (job, step) in enumerate(batch.operations)
        ]
    except CycleError:
        return None
    listing = np.zeros(len(rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch", "wants_stop", "window"]] = rows
    return listing if options_of(flat, listing).min() >= 0 else None


def in_precedence_order(problem: Problem, schedule: Schedule) -> Iterator[tuple[Batch, bool]]:
    stops, jobs = stops_by_machine(schedule), {job.name: job for job in problem.jobs}
    entries: list[tuple[Batch, bool]] = []
    order: TopologicalSorter[int] = TopologicalSorter()
    for machine, batches in batches_by_machine(schedule).items():
        stop_before = stops_by_position(batches, stops.get(machine, []))
        for position, batch in enumerate(batches):
            order.add(len(entries), *([len(entries) - 1] if position else []))
            entries.append((batch, position in stop_before))
    home = {member: index for index, (b, _) in enumerate(entries) for member in b.operations}
    for (job, step), index in home.items():
        if awaited := awaited_steps(jobs, job, step):
            order.add(index, *map(home.__getitem__, awaited))
    return (entries[index] for index in order.static_order())
