"""When an order could be done at the very best: a proof that holds for every plan."""

import heapq
import math
from collections.abc import Sequence
from itertools import accumulate

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import TOLERANCE, loosened
from batchshop.core.problem.shop import Job
from batchshop.models.bounds.bound import RELAXED_RULES
from batchshop.models.bounds.hours import ends_alone


def earliest_end(flat: FlatProblem, lots: Sequence[Job]) -> float:
    """Other orders only ever take time, but for changeovers and least loads, which are left out.

    Each lot needs its steps within the machines' hours. Besides, the lots need so many loads at
    each step, and whichever leaves the step last has all the later ones before it.
    """
    if not flat.rules <= RELAXED_RULES:
        return max(lot.release for lot in lots)
    jobs = {job.name: job for job in flat.problem.jobs}  # They may have got finished steps back.
    lots = [jobs[lot.name] for lot in lots]
    ends, firsts = ends_alone(flat).tolist(), [flat.first_operation[lot.name] for lot in lots]
    alone = max(
        ends[first + len(lot.operations) - 1] for first, lot in zip(firsts, lots, strict=True)
    )
    if len(lots) == 1 or len({len(lot.operations) for lot in lots}) > 1:
        return float(alone)
    done = 0.0
    for step in range(len(lots[0].operations)):
        own = [first + step for first in firsts]
        if waiting := [o for o in own if not flat.operations.is_frozen[o]]:
            waits = flat.operations.min_wait[waiting].tolist()
            ready = [
                ends[o - 1] + wait if step else flat.head[o]
                for o, wait in zip(waiting, waits, strict=True)
            ]
            queued = _end_of_loads(flat, waiting, min(ready), _loads_for(flat, waiting))
            # A lot that has begun this step may be the one that left the step before last.
            is_whole = len(waiting) == len(own)
            done = max(queued, _end_of_loads(flat, own, done + min(waits), 1) if is_whole else 0)
        done = max(done * bool(waiting), *(ends[o] for o in own))
    return float(max(alone, done))


def _times_of(flat: FlatProblem, operations: Sequence[int]) -> dict[int, float]:
    """Return the shortest of their times on each machine."""
    times: dict[int, float] = {}
    for o in operations:
        first = int(flat.operations.first_option[o])
        for option in range(first, first + int(flat.operations.option_count[o])):
            machine = int(flat.options.machine[option])
            times[machine] = min(times.get(machine, math.inf), float(flat.options.time[option]))
    return times


def _loads_for(flat: FlatProblem, operations: Sequence[int]) -> int:
    """No load holds more lots than the smallest of them that fit the largest machine."""
    sizes, most = sorted(flat.operations.size[operations].tolist()), 1
    for machine in (flat.problem.machines[own] for own in _times_of(flat, operations)):
        if machine.runs_batches:
            room = math.inf if machine.capacity is None else loosened(machine.capacity) + TOLERANCE
            most = max(most, sum(total <= room for total in accumulate(sizes)))
    return math.ceil(len(operations) / most)


def _end_of_loads(flat: FlatProblem, operations: Sequence[int], ready: float, count: int) -> float:
    times = _times_of(flat, operations)

    def next_end(machine: int, free: float) -> tuple[float, int]:
        timetable, time = flat.timetables[machine], times[machine]
        start = timetable.start_of(timetable.past.positions, free, ready, 0, time)
        return timetable.end_of(start, time) if start < math.inf else start, machine

    queue = sorted(next_end(machine, flat.timetables[machine].past.free) for machine in times)
    for _ in range(count - 1):
        end, machine = queue[0]
        heapq.heapreplace(queue, next_end(machine, end))
    return queue[0][0]
