"""A schedule as the models decide it: who shares a batch, in which order, and where stops fall."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import loosened
from batchshop.core.schedule import (
    Schedule,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.models.timing import Timing


class Run(NamedTuple):
    """One batch, and any stop before it. Its times are a solver's, and may be rough."""

    operations: tuple[int, ...]
    after_stop: bool
    start: float
    end: float
    stop_start: float = 0.0


Group = tuple[int, tuple[int, ...]]
"""A machine, and a batch's operations in rising order."""

Arrangement = Sequence[Sequence[Run]]
"""Each machine's batches in running order, without the frozen ones."""


def arrangement_of(flat: FlatProblem, schedule: Schedule) -> Arrangement:
    first = flat.first_operation
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    by_machine = []
    for timetable in flat.timetables:
        batches = sequences.get(timetable.machine.name, [])
        stop_before = stops_by_position(batches, stops.get(timetable.machine.name, []))
        runs = []
        for position, batch in list(enumerate(batches))[len(timetable.kept) :]:
            operations = tuple(first[job] + step - 1 for job, step in batch.operations)
            stop = None if position in timetable.kept_stops else stop_before.get(position)
            runs.append(
                Run(operations, bool(stop), batch.start, batch.end, stop.start if stop else 0)
            )
        by_machine.append(runs)
    return by_machine


def schedule_of(
    flat: FlatProblem, arrangement: Arrangement, waits: bool, error: float = 0.0
) -> Schedule:
    """Compute exact times, from rough ones that are off by at most `error`.

    Every batch is as early as its place allows, but with `waits` no earlier than its rough time.
    If no times can keep the rules, the checker will refuse the schedule.
    """
    return Timing(flat, arrangement, waits, error).schedule()


def unbatched_arrangement(flat: FlatProblem) -> Arrangement:
    """Run each operation alone, where it ends first. That gives solvers a cutoff and a start."""
    by_machine: list[list[Run]] = [[] for _ in range(flat.machine_count)]
    pasts = [flat.timetables[machine].past for machine in range(flat.machine_count)]
    age, free = [past.age for past in pasts], [past.free for past in pasts]
    machines, operations = flat.machines, flat.operations
    waiting = list(zip(flat.jobs.release.tolist(), flat.jobs.first.tolist(), strict=True))
    awaited, followers = Counter(later for _, later, _ in flat.links), defaultdict(list)
    for earlier, later, _ in flat.links:
        followers[earlier].append(later)
    waiting = [own for own in waiting if not awaited[own[1]]]
    heapify(waiting)
    released = operations.release.tolist()
    while waiting:
        operation = heappop(waiting)[1]
        ready = released[operation]
        job, first, runs = operations.job[operation], operations.first_option[operation], []
        if not operations.is_frozen[operation]:
            for option in range(first, first + operations.option_count[operation]):
                m = flat.options.machine[option]
                position = pasts[m].positions + len(by_machine[m]) + 1
                length = flat.options.time[option] * position ** flat.jobs.deterioration[job]
                stops = bool(age[m] + length > loosened(machines.after[m]))
                start = max(
                    free[m] + stops * machines.stop_duration[m], ready, flat.head[operation]
                )
                runs.append((Run((operation,), stops, start, start + length), m))
            run, m = min(runs, key=lambda pair: pair[0].end)
            by_machine[m].append(run)
            age[m] = age[m] * (not run.after_stop) + run.end - run.start
            ready = free[m] = run.end
        for later in followers[operation] if operation == flat.jobs.last[job] else [operation + 1]:
            released[later], awaited[later] = max(released[later], ready), awaited[later] - 1
            if awaited[later] <= 0:
                # Jobs that block go one after another, so that none can be in another's way.
                is_next = "blocks" in flat.rules and operations.step[later]
                heappush(waiting, (-math.inf if is_next else released[later], later))
    return by_machine
