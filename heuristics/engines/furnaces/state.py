"""A furnace shop's plan: on each machine a sequence of batches, which do not name their members.

Moves edit `trial`, which is then copied to `kept`, or back from it.
"""

from typing import NamedTuple

import numpy as np

from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.rules.costs import JobCost
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Row, Table


class Recipe(Row):
    """A family on a machine."""

    time: float
    room: int  # for so many jobs; 0 where the family cannot run


class Job(Row):
    """Family after family, in the order of release."""

    cost: JobCost
    release: float
    price: float  # its dual value in the kept plan
    node: int  # in the kept plan
    trial_node: int
    first_node: int  # none before it starts late enough
    next_member: int
    best_place: int


class Batch(Row):
    family: int
    node: int  # in the kept plan; -1 for a new batch
    room: int
    count: int
    wait: float  # it does not start earlier
    ready: float  # its members' latest release
    start: float
    end: float
    price: float  # of a place in it
    profit: float  # the most that members can gain in it, at the jobs' prices
    key: np.uint64  # a hash of all that its members care about; 0 until it is timed


class Family(Row):
    first_job: int
    last_job: int  # exclusive
    first_node: int
    sink: int  # follows its other nodes
    kept_sink: int
    spare_room: int
    added_room: int
    is_touched: bool
    is_assigned: bool
    cost: float
    change: float  # a lower bound, or exact once the trial's members are assigned
    key: np.uint64  # the sum of its batches' keys
    trial_key: np.uint64
    version: np.uint64  # changes with its jobs' prices


class Node(Row):
    """A batch in its family's transportation problem. One more node is the sink."""

    start: float
    end: float
    price: float
    distance: float
    place: int  # in Furnaces.trial
    room: int
    flow: int  # to the sink
    excess: int
    first_member: int
    parent: int
    via: int  # the job that would come from the parent
    successor: int  # of the kept plan's node with this number
    is_settled: bool


class Machine(Row):
    first_place: int
    width: int
    count: int
    kept_count: int
    is_touched: bool


class Memo(Row):
    key: np.uint64
    value: float
    price: float


class Furnaces(NamedTuple):
    recipes: Table[Recipe]  # family after family
    jobs: Table[Job]
    families: Table[Family]
    machines: Table[Machine]
    trial: Table[Batch]
    kept: Table[Batch]
    carried: Table[Batch]  # between two places, during a move
    nodes: Table[Node]
    heap: Table[HeapItem]
    profits: Table[Memo]
    costs: Table[Memo]
    chain: Table[Chain]
    move_kinds: Table[int]  # drawn from uniformly
    ticks: float  # per unit of time; keys tell times apart to the tick
