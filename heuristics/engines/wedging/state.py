"""Operations linked along their machines. They count from 1, and 0 stands for none."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import loosened
from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.rules.calendar import Calendar, Window, calendars_of
from batchshop.heuristics.runtime.table import Row, Table


class Place(Row):
    before: int
    after: int
    machine: int
    time: float


class Node(Row):
    place: Place
    min_wait: float  # at a first step, the release
    max_wait: float
    end_by: float
    blocks: bool
    is_first: bool
    is_last: bool
    job: int
    first_option: int
    past_options: int


class Job(Row):
    first: int
    last: int
    is_placed: bool


class Option(Row):
    machine: int
    time: float
    ahead: float  # the least time from the step's start to the job's end
    behind: float  # the earliest that the job's own steps let it start


class Gap(Row):
    """A place for a step between two operations, and the best way found to reach it."""

    before: int
    after: int
    option: int
    free: float  # when the step could start there
    tail: float  # of the operation that follows
    opens: float  # by the clock, as is the next
    closes: float
    price: float
    parent: int  # the previous step's gap
    start: float
    pull: float  # the step's tail, through this gap or an earlier step's
    longest: float  # path through the steps so far
    penalty: float  # for those steps' prices and clashes


class Progress(Row):
    chain: Chain
    unit: float  # a typical time
    cap: float  # the longest makespan that this move may end with


class Lines(NamedTuple):
    nodes: Table[Node]
    jobs: Table[Job]
    options: Table[Option]
    calendars: Table[Calendar]
    windows: Table[Window]
    has_windows: bool
    firsts: Table[int]  # per machine
    heads: Table[float]  # per node, its earliest start
    tails: Table[float]  # from its start to the end of the plan
    order: Table[int]  # about by head, so that one pass settles most
    ranks: Table[int]  # per node, in `order`
    is_dirty: Table[bool]  # per rank
    gaps: Table[Gap]
    first_gaps: Table[int]  # per option
    chosen: Table[int]  # per node, its gap
    removed: Table[int]  # jobs
    kept_places: Table[Place]
    kept_heads: Table[float]
    kept_order: Table[int]
    best_places: Table[Place]
    best_heads: Table[float]
    progress: Table[Progress]


def gap_count(flat: FlatProblem) -> int:
    """Return the most gaps that the steps of one job can have."""
    gaps = (np.bincount(flat.options.machine) + 1)[flat.options.machine]
    return int(np.bincount(flat.operations.job[flat.options.operation], gaps).max())


def new_lines(flat: FlatProblem) -> Lines:
    operations, options, count = flat.operations, flat.options, flat.operation_count + 1
    calendars, windows = calendars_of(flat)
    return Lines(
        nodes=Table(Node, count).fill(
            1,
            min_wait=operations.release + operations.min_wait,
            max_wait=operations.max_wait,
            end_by=loosened(operations.end_by),
            blocks=operations.blocks,
            is_first=operations.step == 0,
            is_last=np.roll(operations.step, -1) == 0,
            job=operations.job,
            first_option=operations.first_option,
            past_options=operations.first_option + operations.option_count,
        ),
        jobs=Table(Job, len(flat.jobs.last)).fill(
            first=flat.jobs.first + 1, last=flat.jobs.last + 1, is_placed=True
        ),
        options=Table(Option, len(options.time)).fill(
            machine=options.machine,
            time=options.time,
            ahead=options.time + flat.tail[options.operation],
            behind=flat.head[options.operation],
        ),
        calendars=calendars,
        windows=windows,
        has_windows=flat.has_windows,
        firsts=Table(int, flat.machine_count),
        heads=Table(float, count),
        tails=Table(float, count),
        order=Table(int, count - 1),
        ranks=Table(int, count),
        is_dirty=Table(bool, count - 1),
        gaps=Table(Gap, gap_count(flat) + 1),
        first_gaps=Table(int, len(options.time) + 1),
        chosen=Table(int, count),
        removed=Table(int, len(flat.jobs.last)),
        kept_places=Table(Place, count),
        kept_heads=Table(float, count),
        kept_order=Table(int, count - 1),
        best_places=Table(Place, count),
        best_heads=Table(float, count),
        progress=Table(Progress, 1),
    )
