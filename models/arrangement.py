"""A schedule as the models decide it: who shares a batch, in which order, and where stops fall."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.timetable import Timetable
from batchshop.core.numbers import NOISE, TOLERANCE, tidy
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
    with_stops_as_read,
)


class Run(NamedTuple):
    """One batch. Its times are a solver's, and may be rough."""

    operations: tuple[int, ...]
    after_stop: bool
    start: float
    end: float


Group = tuple[int, tuple[int, ...]]
"""A machine, and a batch's operations in rising order."""

Arrangement = Sequence[Sequence[Run]]
"""Each machine's batches in running order."""


def arrangement_of(flat: FlatProblem, schedule: Schedule) -> Arrangement:
    first = dict(
        zip((job.name for job in flat.problem.jobs), flat.jobs.first.tolist(), strict=True)
    )
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    by_machine = []
    for machine in flat.problem.machines:
        batches = sequences.get(machine.name, [])
        stop_before = stops_by_position(batches, stops.get(machine.name, []))
        by_machine.append(
            [
                Run(
                    tuple(first[j] + s - 1 for j, s in b.operations),
                    i in stop_before,
                    b.start,
                    b.end,
                )
                for i, b in enumerate(batches)
            ]
        )
    return by_machine


def schedule_of(flat: FlatProblem, arrangement: Arrangement, waits: bool) -> Schedule:
    """Compute exact times. With `waits`, no batch ends before the solver's time for it."""
    problem = flat.problem
    job_of, step_of = flat.operations.job.tolist(), flat.operations.step.tolist()
    family_of = flat.operations.family.tolist()
    places = [(m, p) for m, sequence in enumerate(arrangement) for p in range(len(sequence))]
    places.sort(key=lambda place: arrangement[place[0]][place[1]][2:])
    batches: dict[tuple[int, int], Batch] = {}
    stops: dict[tuple[int, int], Stop] = {}
    end_of = [0.0] * flat.operation_count
    # Rough times may list a batch before one that it waits for, so repeat until nothing moves.
    for _ in range(len(places) + 1):
        settled = dict(batches)
        for number, position in places:
            machine, run = problem.machines[number], arrangement[number][position]
            members = [(problem.jobs[job_of[o]], step_of[o]) for o in sorted(run.operations)]
            time = max(job.operations[step].times[machine.name] for job, step in members)
            length = time * (position + 1) ** max(job.deterioration for job, _ in members)
            free = batches[number, position - 1].end if (number, position - 1) in batches else 0
            timetable = flat.timetables[number]
            if run.after_stop and (stop := timetable.stop_before(position, free)):
                stops[number, position], free = stop, stop.end
            earlier = arrangement[number][position - 1].operations[0]
            setup = timetable.changeover(
                family_of[earlier] if position else timetable.initial_family,
                family_of[run.operations[0]],
            )
            ready = [end_of[o - 1] for o in run.operations if step_of[o]]
            ready += [job.release for job, _ in members]
            start = timetable.start_of(position, free, max(ready), setup.time, length)
            if waits and run.end - length > start + TOLERANCE / 10:
                start = _held(timetable, position, start, _snapped(run.end), setup.time, length)
            names = [(job.name, step + 1) for job, step in members]
            batch = Batch(machine.name, tidy(start), tidy(start + length), names)
            batches[number, position] = batch
            for operation in run.operations:
                end_of[operation] = batch.end
        if batches == settled:
            break
    in_order = sorted((batches[place] for place in sorted(batches)), key=lambda b: (b.start, b.end))
    schedule = Schedule(in_order, [stops[place] for place in sorted(stops)])
    return with_stops_as_read(schedule) if flat.has_setups and not flat.freeze else schedule


def _held(
    timetable: Timetable, position: int, earliest: float, end: float, setup: float, length: float
) -> float:
    """Return the start for a wished end, unless rounding has put that end past its window's."""
    if position < len(timetable.kept):
        return earliest
    if timetable.windows is None:
        return end - length
    starts = [
        min(max(opens + setup, end - length), closes - length)
        for opens, closes in timetable.windows
        if opens + setup + length <= closes + NOISE
    ]
    later = [start for start in starts if start >= earliest]
    return min(later, key=lambda start: abs(start + length - end), default=earliest)


def _snapped(time: float) -> float:
    """Take off a solver's noise where the time is plainly a short decimal."""
    short = round(time, 3)
    return short if abs(short - time) < 5 * TOLERANCE else time


def unbatched_arrangement(flat: FlatProblem) -> Arrangement:
    """Run each operation alone, where it ends first. That gives solvers a cutoff and a start."""
    by_machine: list[list[Run]] = [[] for _ in range(flat.machine_count)]
    age, machines = [0.0] * flat.machine_count, flat.machines
    waiting = list(zip(flat.jobs.release.tolist(), flat.jobs.first.tolist(), strict=True))
    heapify(waiting)
    while waiting:
        ready, operation = heappop(waiting)
        job, first, runs = (
            flat.operations.job[operation],
            flat.operations.first_option[operation],
            [],
        )
        for option in range(first, first + flat.operations.option_count[operation]):
            m = flat.options.machine[option]
            length = (
                flat.options.time[option] * (len(by_machine[m]) + 1) ** flat.jobs.deterioration[job]
            )
            stops = bool(age[m] + length > machines.after[m] + NOISE)
            free = by_machine[m][-1].end + stops * machines.stop_duration[m] if by_machine[m] else 0
            runs.append((Run((operation,), stops, max(free, ready), max(free, ready) + length), m))
        run, m = min(runs, key=lambda pair: pair[0].end)
        by_machine[m].append(run)
        age[m] = age[m] * (not run.after_stop) + run.end - run.start
        if operation != flat.jobs.last[job]:
            heappush(waiting, (run.end, operation + 1))
    return by_machine
