"""Parallel machines under a tariff, as the annealing sees them.

Each window of a machine is a linked list of jobs between two nodes that stand for its ends.
Nodes number the jobs first, and then each window's two ends.
"""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table

LONGEST_RUN = 4


class Node(Row):
    cost: float
    power: float
    start: int
    end: int
    overrun: int  # past its window's close, or its own limit
    window: int
    before: int
    after: int
    release: int
    end_by: int


class Window(Row):
    machine: int
    opens: int
    closes: int  # by the deadline at the latest


class Option(Row):
    """One for each job and machine. A time of 0 means that the machine cannot take the job."""

    power: float
    time: int


class Tick(Row):
    """The last one's price holds for ever."""

    bill: float  # of a power of 1, from time 0 until this tick
    price_since: int
    price_until: int


class Change(Row):
    cost: float
    power: float
    job: int
    start: int
    end: int
    overrun: int


class Gap(Row):
    """A place in a window, from which a move takes a run of jobs. The run may be empty."""

    window: int
    before: int
    after: int
    count: int
    first_change: int  # those of the jobs that come here
    arrivals: int
    earliest: int  # the stretch of time that the move touches
    latest: int


class Place(Row):
    window: int
    start: int


class Progress(Row):
    stream: RandomStream
    temperature: float
    overrun_price: float
    last_price: float
    cost: float
    best: float  # without an overrun
    added_cost: float
    added_overrun: float
    overrun: float
    changes: int
    most_changes: int
    machine_count: int
    open_windows: int  # those that open before the deadline come first
    is_packing: bool  # jobs start as early as they can, and cost their time alone
    is_best_unsaved: bool


class Hall(NamedTuple):
    nodes: Table[Node]
    windows: Table[Window]
    options: Table[Option]
    ticks: Table[Tick]
    changes: Table[Change]
    sites: Table[Gap]
    runs: Table[int]  # the jobs taken from each site
    best: Table[Place]
    progress: Table[Progress]


class Plan(NamedTuple):
    windows: Ints  # -1 leaves the choice to the loading
    starts: Ints
    makespan: float = np.inf
    cost: float = np.inf


def horizon(flat: FlatProblem) -> float:
    """No schedule gains by ending later, as the last price is not negative."""
    opens = [timetable.windows[-1][0] for timetable in flat.timetables if timetable.windows]
    work = np.maximum.reduceat(flat.options.time, flat.operations.first_option).sum()
    return float(max(flat.tariff[-1, 0], flat.jobs.release.max(), *opens) + work)


def windows_of(flat: FlatProblem) -> Floats:
    """Return rows of an opening, a close and a machine, sorted."""
    end = horizon(flat)
    rows = [
        (opens, min(closes, end), machine)
        for machine, timetable in enumerate(flat.timetables)
        for opens, closes in ([(0, end)] if timetable.windows is None else timetable.windows)
        if opens < closes
    ]
    return np.array(sorted(rows), float).reshape(-1, 3)


def tick_table(flat: FlatProblem) -> Table[Tick]:
    since, prices = flat.tariff[:, 0].astype(np.int64), flat.tariff[:, 1]
    until = np.append(since[1:], since[-1] + 1)
    period = np.repeat(np.arange(len(since)), until - since)
    bills = np.append(0, np.cumsum(prices * (until - since)))
    return Table(Tick, len(period)).fill(
        bill=bills[period] + prices[period] * (np.arange(len(period)) - since[period]),
        price_since=since[period],
        price_until=until[period],
    )


def option_table(flat: FlatProblem) -> Table[Option]:
    options, table = flat.options, Table(Option, flat.operation_count * flat.machine_count)
    cells = options.operation * flat.machine_count + options.machine
    table.array["time"][cells] = options.time
    table.array["power"][cells] = options.power + flat.machines.power_per_job[options.machine]
    return table


def new_shop(
    flat: FlatProblem, windows: Floats, options: Table[Option], ticks: Table[Tick]
) -> Hall:
    count = flat.operation_count
    nodes = Table(Node, count + 2 * len(windows))
    nodes.array["release"][:count] = flat.jobs.release
    nodes.array["end_by"][:count] = np.minimum(flat.operations.end_by, horizon(flat))
    return Hall(
        nodes=nodes,
        windows=Table(Window, len(windows)).fill(opens=windows[:, 0], machine=windows[:, 2]),
        options=options,
        ticks=ticks,
        changes=Table(Change, 2 * (count + LONGEST_RUN)),
        sites=Table(Gap, 2),
        runs=Table(int, 2 * LONGEST_RUN),
        best=Table(Place, count),
        progress=Table(Progress, 1).fill(
            last_price=flat.tariff[-1, 1], machine_count=flat.machine_count
        ),
    )
