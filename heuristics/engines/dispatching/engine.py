"""One core's dispatcher: it plays a rule from the first release to the last end."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import loosened
from batchshop.core.objectives import DATED_MEASURES, Objective
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.engines.dispatching.loop import run_floor
from batchshop.heuristics.engines.dispatching.state import (
    Clock,
    DispatchedBatch,
    Entered,
    Floor,
    Kin,
    Queue,
    Station,
    Step,
)
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table, stretches_of

_EVENTS_PER_SLICE = 5000
_EVENTS_PER_OPERATION = 8  # that can be pending


class Urgencies(NamedTuple):
    """What a rule makes of each operation: the columns of `Step` of the same names."""

    rank: Floats
    due: Floats
    queueing: Floats
    fading: Floats
    hopeless: Floats
    bulk: Floats
    notice: Floats


class Habits(NamedTuple):
    """What a rule makes of batches: the fields of `Clock` of the same names."""

    setup_aversion: float
    patience: float
    fullness: float
    stretch: float


class Played(NamedTuple):
    cost: tuple[float, ...]  # what is unplaced, missed deadlines, and roughly each objective
    placement: Placement

    @property
    def is_whole(self) -> bool:
        return not any(self.cost[:2])


class Dispatcher:
    def __init__(
        self, flat: FlatProblem, shop: Shop, objectives: Sequence[Objective], pool: Ints
    ) -> None:
        """`pool` gives operations with the same machines the same number."""
        self._flat, self._objectives, count = flat, objectives, flat.operation_count
        sizes = np.bincount(pool)
        is_model = np.zeros(count, bool)
        is_model[np.unique(pool, return_index=True)[1]] = True
        options = np.flatnonzero(is_model[flat.options.operation])
        pools, order = stretches_of(flat.options.machine[options], flat.machine_count)
        since, price = np.vstack([flat.tariff, (2 * MAX_NUMBER, 0)]).T
        self._bill = since, np.append(0, (np.diff(since) * price[:-1]).cumsum())
        self._floor = Floor(
            shop=shop,
            steps=Table(Step, count + 1).fill(1, pool=pool, shortest=flat.shortest_time + 1e-300),
            bookings=Table(DispatchedBatch, 1 + flat.machine_count + count),
            stations=Table(Station, flat.machine_count).fill(pools=pools),
            pools=Table.of(int, pool[flat.options.operation[options[order]]]),
            queues=Table(Queue, len(sizes)).fill(first=sizes.cumsum() - sizes),
            queued=Table(int, count),
            kin=Table(Kin, shop.family_count),
            families=Table(int, shop.family_count),
            entered=Table(Entered, int(flat.operations.step.max()) + 1),
            events=Table(HeapItem, _EVENTS_PER_OPERATION * count + 2 * flat.machine_count + 100),
            ranking=Table(HeapItem, count + 1),
            clock=Table(Clock, 1),
        )

    def play(self, urgencies: Urgencies, habits: Habits, is_over: Callable[[], bool]) -> Played:
        floor, run = self._floor, partial(run_floor, self._floor)
        self._clear()
        floor.steps.fill(1, **urgencies._asdict())
        floor.clock.fill(**habits._asdict())
        run(0)
        while floor.clock[0].events and not is_over():
            run(_EVENTS_PER_SLICE)
        booking, bookings = floor.steps.array["booking"][1:], floor.bookings.array
        machine, start, end = (bookings[name][booking] for name in ("machine", "start", "end"))
        placement = Placement(machine, start, end, np.where(booking, booking, -1))
        return Played(self._cost(placement), placement)

    def _clear(self) -> None:
        floor, count, calendars = self._floor, self._flat.machine_count, self._floor.shop.calendars
        firsts = floor.bookings.array[1 : count + 1]
        firsts["machine"], firsts["after"] = np.arange(count), 0
        firsts["contents"]["family"] = calendars.array["initial_family"]
        floor.stations.fill(wakes_at=np.inf, cursor=1 + np.arange(count))
        floor.steps.fill(booking=0, refusals=0)
        floor.queues.fill(count=0, turn=0, sorted_at=-1)
        floor.kin.fill(choice=0)
        floor.clock.fill(choices=0, events=0, bookings=count, unplaced=self._flat.operation_count)

    def _cost(self, placement: Placement) -> tuple[float, ...]:
        flat, jobs, clock = self._flat, self._flat.jobs, self._floor.clock[0]
        batches = self._floor.bookings.array[flat.machine_count + 1 : clock.bookings + 1]
        contents, ends = batches["contents"], placement.end[jobs.last]
        paid = np.interp(batches["end"], *self._bill) - np.interp(batches["start"], *self._bill)
        late = np.maximum(ends - jobs.due, 0)
        measures = dict.fromkeys(DATED_MEASURES, (jobs.weight * late).sum()) | {
            "makespan": ends.max(),
            "flow_time": (jobs.weight * (ends - jobs.release)).sum(),
            "tardy_jobs": jobs.weight[late > 0].sum(),
            "busy_time": contents["time"].sum(),
            "energy": (contents["time"] * contents["power"]).sum(),
            "energy_cost": (paid * contents["power"]).sum(),
            "setup_cost": batches["setup_cost"].sum(),
            "changes": 0,
        }
        missed = np.maximum(ends - loosened(flat.operations.end_by[jobs.last]), 0).sum()
        return int(clock.unplaced), missed, *(own.value(measures) for own in self._objectives)
