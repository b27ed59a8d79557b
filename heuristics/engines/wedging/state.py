"""Operations linked along their machines. They count from 1, and 0 stands for none."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.runtime.table import Row, Table


class Place(Row):
    start: float
    before: int
    after: int
    machine: int
    time: float


class Node(Row):
    place: Place
    tail: float  # from its start to the end of the plan
    lag: float  # its release, or its least wait
    rank: int  # in the order of timing; -1 until then. Jobs that trade machines share one
    job: int
    first_option: int
    past_options: int
    is_first: bool
    is_last: bool
    blocks: bool


class Job(Row):
    first: int
    last: int
    is_placed: bool


class Option(Row):
    machine: int
    time: float


class Gap(Row):
    """The best way found to put a job's steps in, up to one that goes between two operations."""

    start: float
    longest: float  # path through the steps before it
    score: float
    cut: float  # the latest that any of them follows, by `key_of`
    opens: float
    closes: float
    free: float
    tail: float  # of the operation that follows
    before: int
    after: int
    option: int
    parent: int


class Progress(Row):
    chain: Chain
    timed: int
    noise: float  # in the score of each step


class Lines(NamedTuple):
    nodes: Table[Node]
    jobs: Table[Job]
    options: Table[Option]
    heads: Table[int]  # per machine, its first operation
    order: Table[int]
    stack: Table[int]
    gaps: Table[Gap]
    removed: Table[int]  # jobs
    saved: Table[Place]
    best: Table[Place]
    progress: Table[Progress]


def gap_count(flat: FlatProblem) -> int:
    """Return the most gaps that the steps of one job can have."""
    gaps = (np.bincount(flat.options.machine) + 1)[flat.options.machine]
    return int(np.bincount(flat.operations.job[flat.options.operation], gaps).max())


def new_lines(flat: FlatProblem) -> Lines:
    operations, count = flat.operations, flat.operation_count + 1
    nodes = Table(Node, count).fill(
        1,
        lag=operations.release + operations.min_wait,
        job=operations.job,
        first_option=operations.first_option,
        past_options=operations.first_option + operations.option_count,
        is_first=operations.step == 0,
        is_last=np.roll(operations.step, -1) == 0,
        blocks=operations.blocks,
    )
    return Lines(
        nodes=nodes,
        jobs=Table(Job, len(flat.jobs.last)).fill(
            first=flat.jobs.first + 1, last=flat.jobs.last + 1
        ),
        options=Table(Option, len(flat.options.time)).fill(
            machine=flat.options.machine, time=flat.options.time
        ),
        heads=Table(int, flat.machine_count),
        order=Table(int, count),
        stack=Table(int, 3 * count),
        gaps=Table(Gap, gap_count(flat) + 1),
        removed=Table(int, len(flat.jobs.last)),
        saved=Table(Place, count),
        best=Table(Place, count),
        progress=Table(Progress, 1),
    )
