"""The plan as a graph: on each machine a linked list of batches, between two empty ones.

Operations count from 1. Operation 0 stands for none: it ends at 0, in batch 0. A batch's `key` is
its start, or for a new batch a time close to that. Keys rise along every machine and job, so a
move that keeps them rising cannot deadlock.
"""

from typing import NamedTuple

from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.rules.calendar import Calendar, Window
from batchshop.heuristics.rules.costs import JobCost
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Row, Table


class Operation(Row):
    end: float
    kept_end: float  # before the move that is being tried
    time: float
    release: float
    min_wait: float
    max_wait: float
    flow: float  # the price of a unit of delay, summed over the critical paths that leave it
    parent: int  # the operation whose end its batch waits for
    previous: int
    following: int
    batch: int
    next_member: int
    option: int
    first_option: int
    last_option: int  # exclusive
    family: int
    size: float
    weight: float  # its job's price of a unit of time, once late
    cost: JobCost  # nothing, except at a job's last step


class Option(Row):
    time: float
    machine: int
    setup_row: int  # a setup's time is at the earlier batch's row plus the later one's column
    setup_column: int
    hint: int  # the batch where the last search along the machine ended


class Batch(Row):
    key: float
    start: float
    end: float
    ready: float  # when its members are
    flow: float  # the sum of its members'
    load: float
    length: float  # of the step that opened it
    before: int
    after: int
    machine: int  # -1 while it is in no list
    first_member: int
    count: int
    family: int
    setup_row: int
    setup_column: int
    children: int
    is_queued: bool
    is_touched: bool
    is_timed: bool  # in this move


class Machine(Row):
    capacity: float
    head: int
    is_batching: bool


class Edit(Row):
    """An operation has left a batch; without an operation, a batch has entered or left a list."""

    operation: int
    batch: int
    option: int
    machine: int


class Timed(Row):
    """A batch's times before the move."""

    start: float
    end: float
    ready: float
    batch: int


class Placed(Row):
    key: float
    batch: int
    machine: int


class Counts(Row):
    edits: int
    timed: int
    queued: int
    spare: int
    opened: int
    kind: int
    pulls: int  # that wait limits may still make in this move; below 0 it has failed
    changes: int  # batches retimed since the flows were
    last_key: float  # of a touched batch
    work: float  # the machine time that this move adds
    next_save: float  # saving a large plan is slow, so it waits for this count of moves


class Graph(NamedTuple):
    operations: Table[Operation]
    options: Table[Option]
    batches: Table[Batch]
    machines: Table[Machine]
    setups: Table[float]
    kin: Table[int]  # operations, family after family
    first_kin: Table[int]
    spare: Table[int]  # unused batches
    edits: Table[Edit]
    timed: Table[Timed]
    queue: Table[HeapItem]
    best: Table[Placed]  # per operation
    counts: Table[Counts]
    chain: Table[Chain]
    move_kinds: Table[int]  # drawn from uniformly
    calendars: Table[Calendar]
    windows: Table[Window]
    typical_time: float
    has_windows: bool
    has_wait_limits: bool
