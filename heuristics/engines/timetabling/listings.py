"""Converts between schedules and the kernels' saved timetables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchshop.core.checker.freeze import beginnings
from batchshop.core.checker.schedules import Violation, violations_of
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.stops import with_stops_as_read
from batchshop.core.numbers import is_by, tidy
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.heuristics.engines.timetabling.state import Placed
from batchshop.heuristics.runtime.table import dtype_of

Listing = NDArray[Any]
_MOST_PRUNINGS = 4


def to_listing(flat: FlatProblem, schedule: Schedule, pins_yield: bool = False) -> Listing:
    """List a schedule that holds all the fixed batches, and that may lack others.

    Pins that yield can be put off like any load, which is then a violation.
    """
    first = flat.first_operation
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    fixed = flat.operations.is_frozen if pins_yield else np.isfinite(flat.operations.start_by)
    is_fixed, rows = fixed.tolist(), []
    for machine, timetable in enumerate(flat.timetables):
        batches = sequences.get(timetable.machine.name, [])
        stop_before = stops_by_position(batches, stops.get(timetable.machine.name, []))
        for position, batch in enumerate(batches):
            stop = stop_before.get(position)
            stopping = (True, True, stop.start, stop.end) if stop else (False, False, 0, 0)
            for index, (name, step) in enumerate(batch.operations):
                own = first[name] + step - 1
                rows.append(
                    (own + 1, machine, not index, is_fixed[own], batch.start, batch.end, *stopping)
                )
    listing = np.zeros(len(rows), dtype_of(Placed))
    columns = (
        "operation machine opens_batch is_fixed start end has_stop wants_stop stop_start stop_end"
    )
    if rows:
        listing[columns.split()] = rows
    return listing


def to_schedule(flat: FlatProblem, listing: Listing) -> Schedule:
    problem, operations = flat.problem, listing["operation"] - 1
    names = [problem.jobs[job].name for job in flat.operations.job[operations].tolist()]
    members = list(
        zip(
            operations.tolist(), names, (flat.operations.step[operations] + 1).tolist(), strict=True
        )
    )
    firsts = np.flatnonzero(listing["opens_batch"])
    rows = listing[firsts][
        ["machine", "start", "end", "has_stop", "stop_start", "stop_end"]
    ].tolist()
    # Facts stay as they were listed: a load that mixes families counts as its first member.
    facts = {m: b for b in (flat.freeze.kept.batches if flat.freeze else ()) for m in b.operations}
    batches, stops = [], []
    for (first, last), row in zip(pairwise([*firsts.tolist(), len(listing)]), rows, strict=True):
        machine, start, end, has_stop, stop_start, stop_end = row
        name, own = problem.machines[machine].name, sorted(members[first:last])
        steps = [member[1:] for member in own]
        batches.append(facts.get(steps[0]) or Batch(name, tidy(start), tidy(end), steps))
        if has_stop:
            stops.append(Stop(name, tidy(stop_start), tidy(stop_end)))
    batches.sort(key=attrgetter("start", "end"))
    schedule = Schedule(batches, stops)
    return with_stops_as_read(flat, schedule)


def fixed_work(flat: FlatProblem, others: Iterable[Batch] = ()) -> Schedule:
    """Return the frozen past and the pins, with any other batches."""
    past = flat.freeze.kept if flat.freeze else Schedule([])
    pins = [load.pin for load in flat.pinned_loads if load.is_timed]
    return Schedule([*past.batches, *pins, *others], past.maintenance)


def what_still_holds(flat: FlatProblem, draft: Schedule, firm: Sequence[Batch] = ()) -> Schedule:
    """Return the fixed work, the `firm` loads, and those of a draft's others that break no rule."""
    problem, until = flat.problem, flat.freeze.until if flat.freeze else 0
    fixed = fixed_work(flat, firm)
    taken = {member for batch in fixed.batches for member in batch.operations}
    machines = {machine.name for machine in problem.machines}
    kept = [b for b in draft.batches if b.machine in machines and taken.isdisjoint(b.operations)]
    pins = {member: load.pin for load in flat.pinned_loads for member in load.pin.operations}
    kept = [b for b in kept if all(_is_as(pins[m], b) for m in b.operations if m in pins)]
    staying = {*firm, *(pin for pin in pins.values() if pin.pinned is True)}
    if problem.keep_batches and not flat.one_step:
        kept = []  # A job that rejoins must do so at every step.
    stops = [*fixed.maintenance, *(stop for stop in draft.maintenance if is_by(until, stop.start))]
    for _ in range(_MOST_PRUNINGS):
        plan = Schedule([*fixed.batches, *kept], stops)
        violations = [v for v in violations_of(problem, plan) if v.rule != "maintenance"]
        broken = {v.subject for v in violations}
        broken.update(_in_the_way(plan, [v for v in violations if v.subject in staying]))
        broken |= {span for span, begins in beginnings(problem, plan) if not is_by(until, begins)}
        count, kept = len(kept), [batch for batch in kept if batch not in broken]
        if len(kept) == count:
            break
    return Schedule([*fixed.batches, *kept], stops)


def _is_as(pin: Batch, batch: Batch) -> bool:
    place = batch.machine, batch.start, batch.end, set(batch.operations)
    return place == (pin.machine, pin.start, pin.end, set(pin.operations))


def _in_the_way(plan: Schedule, violations: Sequence[Violation]) -> Iterator[Batch]:
    """The checker blames the later of two batches. Where that one stays, yield the earlier."""
    if not violations:
        return
    homes = {member: batch for batch in plan.batches for member in batch.operations}
    before: dict[Batch | Stop | None, Batch] = {
        later: earlier
        for own in batches_by_machine(plan).values()
        for earlier, later in pairwise(own)
    }
    for _, rule, subject, (name, step), _ in violations:
        if rule in ("route", "min_wait", "max_wait") and (name, step - 1) in homes:
            yield homes[name, step - 1]
        elif rule in ("overlap", "blocks") and subject in before:
            yield before[subject]
