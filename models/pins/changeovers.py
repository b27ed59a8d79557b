"""The earliest start of one load after another, whatever may run between them."""

import math
from heapq import heappop, heappush

import numpy as np

from batchshop.core.flat.columns import FlatProblem


class Changeovers:
    """A load in between can shorten a setup, take it to another window, or avoid a ban."""

    def __init__(self, flat: FlatProblem, machine: int) -> None:
        self._timetable, options = flat.timetables[machine], flat.options
        is_taken = flat.operations.is_frozen.copy()
        loads = [load for load in flat.pinned_loads if load.machine == machine]
        if all(load.time for load in loads):  # Else the pins need not run in their turns.
            is_taken[[o for load in loads for o in load.members]] = True
        own = np.flatnonzero((options.machine == machine) & ~is_taken[options.operation])
        operations = options.operation[own]
        columns = flat.setup_class[operations], flat.head[operations], options.time[own]
        self._between: dict[int, tuple[float, float]] = {}  # per class, the least head and time
        for setup_class, head, time in zip(*(column.tolist() for column in columns), strict=True):
            known = self._between.get(setup_class, (head, time))
            self._between[setup_class] = min(known[0], head), min(known[1], time)

    def start(self, free: float, ready: float, setup: float, time: float) -> float:
        if max(free, ready) == math.inf:
            return math.inf
        return self._timetable.start_of(self._timetable.past.positions, free, ready, setup, time)

    def direct(self, before: int, free: float, after: int, ready: float, time: float) -> float:
        """With nothing in between. `before` and `after` are setup classes."""
        setup = self._timetable.between_classes(before, after)
        return math.inf if setup.is_forbidden else self.start(free, ready, setup.time, time)

    def earliest(self, before: int, free: float, after: int, ready: float, time: float) -> float:
        """By Dijkstra's method, over when the machine can be free in each class."""
        best, floor = math.inf, self.start(free, ready, 0, time)
        queue, left = [(free, before)], dict(self._between)
        done: set[int] = set()
        while queue and best > max(floor, queue[0][0]):
            free, before = heappop(queue)
            if before in done:
                continue
            done.add(before)
            left.pop(before, None)
            best = min(best, self.direct(before, free, after, ready, time))
            for other, (head, length) in left.items() if best > floor else ():
                if (start := self.direct(before, free, other, head, length)) < math.inf:
                    heappush(queue, (self._timetable.end_of(start, length), other))
        return best
