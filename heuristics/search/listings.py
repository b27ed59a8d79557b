"""Converts between the kernels' listings and schedules."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat import FlatProblem, Ints
from batchshop.core.numbers import NOISE, tidy
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.heuristics.kernels.listing import Listed
from batchshop.heuristics.kernels.table import dtype_of

Listing = NDArray[Any]


class Found(NamedTuple):
    values: tuple[float, ...]
    listing: Listing


def options_of(flat: FlatProblem, listing: Listing) -> Ints:
    """Return each listed operation's option; -1 where it has none on its machine."""
    known = flat.options.operation * flat.machine_count + flat.options.machine
    wanted = (listing["operation"].astype(np.int64) - 1) * flat.machine_count + listing["machine"]
    options = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[options] == wanted, options, -1)


def to_schedule(flat: FlatProblem, listing: Listing) -> Schedule:
    """Time a listing afresh, so that each start exactly equals the end that it waits for."""
    problem, operations = flat.problem, listing["operation"] - 1
    firsts = np.flatnonzero(listing["opens_batch"])
    job_of, step_of = flat.operations.job[operations], flat.operations.step[operations] + 1
    times = np.maximum.reduceat(flat.options.time[options_of(flat, listing)], firsts)
    rates = np.maximum.reduceat(flat.jobs.deterioration[job_of], firsts)
    members = list(zip(job_of.tolist(), step_of.tolist(), strict=True))
    ready = flat.jobs.release.tolist()
    free, position = [0.0] * flat.machine_count, [0] * flat.machine_count
    batches, stops = [], []
    for (first, last), time, rate, (machine, has_stop, held_end) in zip(
        pairwise([*firsts.tolist(), len(listing)]),
        times.tolist(),
        rates.tolist(),
        listing[firsts][["machine", "has_stop", "held_end"]].tolist(),
        strict=True,
    ):
        name, rule = problem.machines[machine].name, problem.machines[machine].maintenance
        if has_stop and rule:
            stops.append(Stop(name, free[machine], tidy(free[machine] + rule.duration)))
            free[machine] = stops[-1].end
        position[machine] += 1
        length, group = time * position[machine] ** rate, sorted(members[first:last])
        start = max(free[machine], *[ready[job] for job, _ in group])
        start = tidy(held_end - length if held_end - length > start + NOISE else start)
        free[machine] = end = tidy(start + length)
        for job, _ in group:
            ready[job] = end
        batches.append(Batch(name, start, end, [(problem.jobs[j].name, s) for j, s in group]))
    batches.sort(key=lambda batch: (batch.start, batch.end))
    return Schedule(batches, stops)


def to_listing(flat: FlatProblem, schedule: Schedule) -> Listing | None:
    """List a valid schedule. None if only the checker's tolerance, or zero times, make it valid."""
    first_operation = {
        job.name: first + 1
        for job, first in zip(flat.problem.jobs, flat.jobs.first.tolist(), strict=True)
    }
    machine_number = {machine.name: index for index, machine in enumerate(flat.problem.machines)}
    try:
        rows = [
            (first_operation[job] + step - 1, machine_number[batch.machine], index == 0, has_stop)
            for batch, has_stop in _in_precedence_order(schedule)
            for index, (job, step) in enumerate(batch.operations)
        ]
    except CycleError:
        return None
    listing = np.zeros(len(rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch", "wants_stop"]] = rows
    return listing if options_of(flat, listing).min() >= 0 else None


def _in_precedence_order(schedule: Schedule) -> Iterator[tuple[Batch, bool]]:
    stops = stops_by_machine(schedule)
    entries: list[tuple[Batch, bool]] = []
    order: TopologicalSorter[int] = TopologicalSorter()
    for machine, batches in batches_by_machine(schedule).items():
        stop_before = stops_by_position(batches, stops.get(machine, []))
        for position, batch in enumerate(batches):
            order.add(len(entries), *([len(entries) - 1] if position else []))
            entries.append((batch, position in stop_before))
    home = {member: index for index, (b, _) in enumerate(entries) for member in b.operations}
    for (job, step), index in home.items():
        if step > 1:
            order.add(index, home[job, step - 1])
    return (entries[index] for index in order.static_order())
