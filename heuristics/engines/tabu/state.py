"""The disjunctive graph as the tabu search sees it. A node is a batch with fixed members.

Nodes count from 1. Node 0 stands for none: it ends at 0, and no work follows it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table

ARC_MEMORY = 1 << 14


class Node(Row):
    end: float
    work: float  # from its start to the end of the schedule
    length: float
    release: float
    previous: int  # by a job; any others are among the links
    following: int
    before: int  # on its machine
    after: int
    first_link: int  # further previous nodes, and from `middle_link` on further following ones
    middle_link: int
    last_link: int
    rank: int  # in Network.order
    slot: int
    machine: int
    option: int
    first_option: int
    option_count: int
    is_carried: bool


class Option(Row):
    time: float
    machine: int
    tabu_until: int


class Machine(Row):
    first_slot: int  # the slots before and after its nodes hold 0
    count: int


class Place(Row):
    """A node's part of a saved schedule."""

    middle: float
    option: int


class Candidate(Row):
    score: float
    node: int
    option: int
    before: int  # the node that it would follow
    ties: int


class Tenure(Row):
    """For how many steps a move may not be undone: up to twice `least`, and more on long paths."""

    least: float
    per_node: float


class Progress(Row):
    stream: RandomStream
    free: Candidate
    tabu: Candidate
    makespan: float
    load: float
    best: float
    best_load: float
    load_price: float
    machine_tenure: Tenure
    order_tenure: Tenure
    step: int
    improved_at: int
    path_length: int


class Network(NamedTuple):
    nodes: Table[Node]
    options: Table[Option]
    links: Table[int]
    machines: Table[Machine]
    sequence: Table[int]
    order: Table[int]  # every node after all that it waits for
    path: Table[int]
    arcs: Table[int]  # until when an order of two nodes is tabu, by a hash of the pair
    best: Table[Place]
    progress: Table[Progress]


class Individual(NamedTuple):
    """A schedule of a network's nodes."""

    makespan: float
    load: float
    middles: Floats
    options: Ints


@dataclass(frozen=True)
class Grouping:
    """A listing's batches, as a network whose individuals turn into listings again."""

    network: Network
    listing: Listing
    node_of: Ints  # per listed operation, counted from 0
    first_options: Ints
    parts: Ints  # per node, a number that it shares with all that its jobs tie it to

    def listing_of(self, individual: Individual) -> Listing:
        listing = self.listing.copy()
        listing["machine"] = self.network.options.array["machine"][individual.options][self.node_of]
        return listing[np.argsort(individual.middles[self.node_of], kind="stable")]

    def individual_of(self, listing: Listing) -> Individual | None:
        """Return another listing's order and machines, untimed; None if its batches differ."""
        node_of = np.empty(len(listing) + 1, np.int64)
        node_of[self.listing["operation"]] = self.node_of
        nodes, opens = node_of[listing["operation"]], listing["opens_batch"]
        if not np.array_equal(np.diff(nodes, prepend=-1) != 0, opens) or opens.sum() != len(
            self.parts
        ):
            return None
        ranks, machines = np.argsort(nodes[opens]), listing["machine"][opens]
        counts = self.network.nodes.array["option_count"][1:]
        is_chosen = self.network.options.array["machine"] == np.repeat(machines[ranks], counts)
        return Individual(0, 0, ranks.astype(float), np.flatnonzero(is_chosen))


def group(flat: FlatProblem, listing: Listing) -> Grouping:
    operations = listing["operation"].astype(np.int64) - 1
    listed_node = np.cumsum(listing["opens_batch"]) - 1
    count, node_of = int(listed_node[-1]) + 1, np.empty_like(operations)
    node_of[operations] = listed_node
    firsts = np.flatnonzero(listing["opens_batch"])
    owner, machine, time = flat.batch_options(operations, listed_node)
    option_count = np.bincount(owner)
    nodes = Table(Node, count + 1).fill(
        1,
        release=np.maximum.reduceat(flat.operations.release[operations], firsts),
        first_option=np.cumsum(option_count) - option_count,
        option_count=option_count,
    )
    room = np.bincount(machine, minlength=flat.machine_count) + 2
    network = Network(
        nodes=nodes,
        # The tests for deadlock compare times strictly, so nothing may take no time at all.
        options=Table(Option, len(time)).fill(
            machine=machine, time=np.maximum(time, 1e-9 * (time.max() + flat.head.max()) + 1e-12)
        ),
        links=_link(flat, nodes, node_of),
        machines=Table(Machine, len(room)).fill(first_slot=np.cumsum(room) - room + 1),
        sequence=Table(int, int(room.sum())),
        order=Table(int, count),
        path=Table(int, count),
        arcs=Table(int, ARC_MEMORY),
        best=Table(Place, count),
        progress=Table(Progress, 1),
    )
    own = np.arange(count) * flat.machine_count + listing["machine"][firsts]
    chosen = np.searchsorted(owner * flat.machine_count + machine, own)
    # Batches tie most jobs together, and then all nodes count as one part.
    parts = flat.operations.job[operations[firsts]] * (count == flat.operation_count)
    return Grouping(network, listing, listed_node, chosen, parts)


def _link(flat: FlatProblem, nodes: Table[Node], node_of: Ints) -> Table[int]:
    """Give each node its first neighbour by a job in either direction, and list the others."""
    later = np.flatnonzero(flat.operations.step)
    keys = np.unique((node_of[later - 1] + 1) * len(nodes) + node_of[later] + 1)
    sources, targets = np.divmod(keys, len(nodes))
    owners, others = [], []
    for side, (name, own, other) in enumerate(
        (("previous", targets, sources), ("following", sources, targets))
    ):
        nodes.array[name][own] = other
        is_further = nodes.array[name][own] != other
        owners.append(2 * own[is_further] + side)
        others.append(other[is_further])
    owner = np.concatenate(owners)
    ends = np.cumsum(np.bincount(owner, minlength=2 * len(nodes)))
    nodes.fill(first_link=np.append(0, ends[1:-1:2]), middle_link=ends[::2], last_link=ends[1::2])
    return Table.of(int, np.concatenate(others)[np.argsort(owner, kind="stable")])
