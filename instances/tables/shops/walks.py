"""Walks orders through the machines' hours, one after another, to see roughly when each is done."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from batchshop.core.numbers import loosened
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.instances.tables.shops.fitting import Kind, Machines

Lots = Sequence[Job]


class _Load(NamedTuple):
    start: float
    end: float
    time: float
    room: float


class Walked(NamedTuple):
    """When an order ends, and what it leaves: free machines, and the last load of each kind."""

    end: float
    free: Mapping[str, float]
    loads: Mapping[Kind, _Load]


def is_walkable(machines: Iterable[Machine], jobs: Iterable[Job]) -> bool:
    """Whether the shop has no rule that the walk leaves out."""
    return not any(
        m.all_setups or m.uses or m.min_load or m.capacities or m.maintenance for m in machines
    ) and not any(
        job.after
        or job.holds
        or job.wait_limits
        or job.finish_by is not None
        or any(s.uses or s.blocks or s.max_wait is not None for s in job.operations)
        for job in jobs
    )


class Walk:
    """In a hopeful walk, loads are filled perfectly and nothing queues but for a batch machine."""

    def __init__(self, hours: "Openings", is_hopeful: bool = False) -> None:
        self._hours, self._machines, self._is_hopeful = hours, hours.machines, is_hopeful
        self._free: dict[str, float] = {}
        self._loads: dict[Kind, _Load] = {}

    def keep(self, walked: Walked) -> float:
        self._free |= walked.free
        self._loads |= walked.loads
        return walked.end

    def tried(self, lots: Lots, elsewhere: Lots = ()) -> Walked:
        """A step waits for all the lots, or smaller ones would always win by running ahead.

        Machines that run no batches see the lots `elsewhere`, if there are any.
        """
        ready, free, loads = float(lots[0].release), dict[str, float](), dict[Kind, _Load]()
        for index, step in enumerate(lots[0].operations):
            batches = any(self._machines[name].runs_batches for name in step.times)
            since = ready = ready + step.min_wait
            for lot in lots if batches else elsewhere or lots:
                ready = max(ready, self._place(lot, lot.operations[index], since, free, loads))
        return Walked(ready, free, loads)

    def _place(
        self,
        lot: Job,
        step: Operation,
        ready: float,
        free: dict[str, float],
        loads: dict[Kind, _Load],
    ) -> float:
        size, choices = lot.size_at(step), []
        # No lot can count on others to fill a least load.
        able = [
            own for own in step.times.items() if self._machines[own[0]].min_load <= loosened(size)
        ]
        for name, time in step.times.items() if self._is_hopeful or not able else able:
            kind = name, lot.family_at(step), lot.setup_class_at(step)
            last = loads.get(kind) or self._loads.get(kind)
            if last and ready <= last.start and time <= last.time and size <= loosened(last.room):
                choices.append((last.end, False, last.room, kind, last))
                continue
            end = self._hours.end(name, max(ready, free.get(name, self._free.get(name, 0))), time)
            room = self._machines[name].capacity or 0
            choices.append((end, True, room, kind, _Load(end - time, end, time, room)))
        end, is_new, room, kind, load = min(choices, key=itemgetter(0, 1, 2))
        if self._is_hopeful:
            free |= {kind[0]: end - load.time * (1 - size / room)} if room else {}
            return end
        free |= {kind[0]: end} if is_new else {}
        loads |= {kind: load._replace(room=room - size)} if room else {}
        return end


class Openings:
    def __init__(self, machines: Machines) -> None:
        self.machines = machines
        self._windows: Callable[[str], list[tuple[float, float]] | None] = cache(self._sorted)

    def _sorted(self, name: str) -> list[tuple[float, float]] | None:
        windows = self.machines[name].windows
        return None if windows is None else sorted(windows, key=itemgetter(1))

    def end(self, name: str, ready: float, time: float) -> float:
        if (windows := self._windows(name)) is None:
            return ready + time
        breaks = self.machines[name].breaks
        for index in range(bisect_left(windows, ready, key=itemgetter(1)), len(windows)):
            opens, closes = windows[index]
            if (start := max(ready, opens)) + time <= closes or (
                breaks == "run" and start < closes
            ):
                return start + time
            time -= (closes - start) * (breaks == "pause")
        return math.inf
