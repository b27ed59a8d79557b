"""One thread's timetable, annealed in slices at a temperature that follows what it accepts."""

import math
import time
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np

from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listing
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.driver.thermostat import correction
from batchshop.heuristics.engines.timetabling import loop
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Placed, new_agenda
from batchshop.heuristics.engines.timetabling.steering import Steering
from batchshop.heuristics.runtime.table import Table

FINDER = "ruin and recreate"
_MOVES_PER_ITERATION = 20  # about what one costs, in the moves that `iterations` counts
_COUNTED_SLICE = 100
_JOBS_PER_SLICE, _GRACE_SECONDS = 100, 0.3
_FIRST_HASTE = 10  # a first plan that leaves early hours unused makes the last jobs late
_LEAST_ACCEPTED = 4  # uphill moves that must be due before the temperature is corrected
_FIRST_HEAT, _COLDEST, _HOTTEST = 0.1, 1e-4, 30  # in typical steps


class UphillRates(NamedTuple):
    """The share of uphill moves to accept falls geometrically."""

    first: float
    last: float
    most_iterations: float = math.inf

    def at(self, progress: float) -> float:
        return falling(self.first, self.last, progress)


class TimetableEngine:
    """What it finds has the levels' values, the violation first."""

    def __init__(self, site: Site, steering: Steering, rng: np.random.Generator) -> None:
        self.site, self.steering, self.rng = site, steering, rng
        self.table = new_agenda(site, len(steering.steps))
        self.table.status.array["stream"]["state"] = rng.integers(2**63)
        steering.prepare(self.table)
        self.temperatures = _FIRST_HEAT * steering.steps
        improve = partial(self._run, loop.IMPROVE)
        self.pace = Pace(improve, _MOVES_PER_ITERATION, strides=(1, _COUNTED_SLICE), longest=0.01)
        self._listing = Table(Placed, len(site.limits))

    @property
    def best_values(self) -> tuple[float, ...]:
        return tuple(self.table.levels.array["best"].tolist())

    @property
    def best(self) -> Found:
        return Found(self.best_values, _trimmed(self.table.best))

    @property
    def current(self) -> Found:
        self._run(loop.SAVE)
        return Found(tuple(self.table.levels.array["value"].tolist()), _trimmed(self._listing))

    def forget_best(self) -> None:
        self.table.levels.fill(best=np.inf)

    def load(self, listing: Listing) -> bool:
        """Return False if the listing breaks a rule that no waiting can mend."""
        table, room = self.table, len(self.table.spare)
        for part in (
            table.members,
            table.batches,
            table.sequence,
            table.counts,
            table.stocks,
        ):
            part.array.view(np.uint8)[:] = 0
        table.spare.array[:] = np.arange(room - 1, -1, -1)
        table.levels.fill(total=0)
        table.status.fill(
            spare_count=room - 1,
            unplaced=len(table.members) - 1,
            total_end=0,
            queued=0,
            is_broken=False,
        )
        self._listing.array[: len(listing)] = listing
        self._listing.array["operation"][len(listing) :] = 0
        return self._run(loop.LOAD)

    def insert(self, first_operations: list[int], thrift: float, stop: Event) -> None:
        """Place whatever these jobs lack, one job after another. A stop ends a long build."""
        haste = 1.0 if self.steering.flat.baseline else _FIRST_HASTE
        self.steering.aim(self.table, 1, self.temperatures[1], haste)
        self.table.status[0].active, self.table.status[0].style.thrift = 0, thrift
        began = time.monotonic()
        for first in range(0, len(first_operations), _JOBS_PER_SLICE):
            if stop.is_set() and time.monotonic() - began > _GRACE_SECONDS:
                break
            jobs = first_operations[first : first + _JOBS_PER_SLICE]
            self._listing.array["operation"][: len(jobs)] = np.add(jobs, 1)
            self._run(loop.INSERT, len(jobs))
        self._run(loop.IMPROVE, 0)

    def compact(self) -> None:
        self._run(loop.COMPACT)

    def cool(
        self,
        level: int,
        cooling: UphillRates,
        limit: RunLimit,
        is_done: Callable[["TimetableEngine"], bool],
    ) -> None:
        for progress in self.pace.slices(limit, cooling.most_iterations):
            if is_done(self):
                return
            self._follow(level, cooling.at(progress))

    def _follow(self, level: int, wanted: float) -> None:
        """Correct the temperature towards the share of uphill moves that should be accepted."""
        status, step = self.table.status[0], self.steering.steps[level]
        is_new = status.active != level
        due, accepted = wanted * status.uphill, status.uphill_accepted
        if not is_new and max(due, accepted) >= _LEAST_ACCEPTED:
            temperature = self.temperatures[level] * correction(due, accepted)
            self.temperatures[level] = min(max(temperature, _COLDEST * step), _HOTTEST * step)
        if is_new or max(due, accepted) >= _LEAST_ACCEPTED or not status.uphill:
            status.uphill = status.uphill_accepted = 0
            self.steering.aim(self.table, level, self.temperatures[level])

    def _run(self, order: int, count: int = 0) -> bool:
        return loop.run_timetabling(self.site, self.table, order, self._listing, count)


def _trimmed(listing: Table[Placed]) -> Listing:
    return listing.array[: int(listing.array["operation"].argmin())].copy()
