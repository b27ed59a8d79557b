"""The disjunctive graph as the tabu search sees it. A node is a batch with fixed members.

Nodes count from 1. Node 0 stands for none: it ends at 0, and no work follows it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.flat.ties import WAIT_LIMIT
from batchshop.core.numbers import loosened
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.relinking import Individual
from batchshop.heuristics.rules.calendar import Calendar, Window, calendars_of
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table

BAN_MEMORY = 1 << 14


class Arc(Row):
    """From node 0 its lag is a release, and to node 0 a tail."""

    node: int
    lag: float


class Deadline(Row):
    node: int
    end_by: float


class Node(Row):
    end: float
    work: float  # from its start to the end of the schedule
    length: float
    previous: Arc  # by a job; any others are among the links
    following: Arc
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
    span: float  # the longest path, with the deadlines' tails
    record: float  # the least span since those were set
    aim: float  # the makespan that they were set for
    is_valid: bool
    load: float
    best: float
    best_load: float
    load_price: float
    machine_tenure: Tenure
    order_tenure: Tenure
    step: int
    path_length: int


class Network(NamedTuple):
    nodes: Table[Node]
    options: Table[Option]
    links: Table[Arc]
    deadlines: Table[Deadline]
    calendars: Table[Calendar]
    windows: Table[Window]
    has_windows: bool
    machines: Table[Machine]
    sequence: Table[int]
    order: Table[int]  # every node after all that it waits for
    path: Table[int]
    bans: Table[int]  # until when an order of two nodes is tabu, by a hash of the pair
    best: Table[Place]
    progress: Table[Progress]


@dataclass(frozen=True)
class Grouping:
    """A listing's batches, as a network whose individuals turn into listings again."""

    network: Network
    listing: Listing
    node_of: Ints  # per listed operation, counted from 0
    first_options: Ints
    parts: Ints  # per node, a number that it shares with all that its jobs tie it to

    def best(self) -> Individual:
        saved, progress = self.network.best.array, self.network.progress[0]
        times, options = saved["middle"].copy(), saved["option"].astype(np.int64)
        return Individual(times, options, progress.best, progress.best_load)

    def listing_of(self, individual: Individual) -> Listing:
        listing = self.listing.copy()
        listing["machine"] = self.network.options.array["machine"][individual.options][self.node_of]
        return listing[np.argsort(individual.times[self.node_of], kind="stable")]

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
        return Individual(ranks.astype(float), np.flatnonzero(is_chosen))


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
        first_option=np.cumsum(option_count) - option_count,
        option_count=option_count,
    )
    room = np.bincount(machine, minlength=flat.machine_count) + 2
    end_by = loosened(np.minimum.reduceat(flat.operations.end_by[operations], firsts))
    limited, (calendars, windows) = np.flatnonzero(np.isfinite(end_by)), calendars_of(flat)
    network = Network(
        nodes=nodes,
        # The tests for deadlock compare times strictly, so nothing may take no time at all.
        options=Table(Option, len(time)).fill(
            machine=machine, time=np.maximum(time, 1e-9 * (time.max() + flat.head.max()) + 1e-12)
        ),
        links=_link(flat, nodes, node_of),
        deadlines=Table(Deadline, len(limited)).fill(node=limited + 1, end_by=end_by[limited]),
        calendars=calendars,
        windows=windows,
        has_windows=flat.has_windows,
        machines=Table(Machine, len(room)).fill(first_slot=np.cumsum(room) - room + 1),
        sequence=Table(int, int(room.sum())),
        order=Table(int, count),
        path=Table(int, count),
        bans=Table(int, BAN_MEMORY),
        best=Table(Place, count),
        progress=Table(Progress, 1),
    )
    own = np.arange(count) * flat.machine_count + listing["machine"][firsts]
    chosen = np.searchsorted(owner * flat.machine_count + machine, own)
    # Batches tie most jobs together, and then all nodes count as one part.
    parts = _products(flat)[flat.operations.job[operations[firsts]]]
    return Grouping(network, listing, listed_node, chosen, parts * (count == flat.operation_count))


def _products(flat: FlatProblem) -> Ints:
    """Per job, a number that it shares with all the jobs that links tie it to."""
    parts, job_of = np.arange(len(flat.jobs.first)), flat.operations.job
    earlier, later = job_of[np.array([link[:2] for link in flat.links], np.int64).reshape(-1, 2).T]
    while (parts[earlier] != parts[later]).any():
        np.minimum.at(parts, earlier, parts[later])
        np.minimum.at(parts, later, parts[earlier])
        parts = parts[parts]
    return parts


def _link(flat: FlatProblem, nodes: Table[Node], node_of: Ints) -> Table[Arc]:
    """Give each node its first arc in either direction, and list the others."""
    arcs, released = flat.arcs, np.flatnonzero(flat.operations.release)
    is_precedence = arcs.kind != WAIT_LIMIT
    sources = np.append(node_of[arcs.earlier[is_precedence]] + 1, 0 * released)
    targets = node_of[np.append(arcs.later[is_precedence], released)] + 1
    lags = np.append(arcs.least[is_precedence], flat.operations.release[released])
    keys, arc = np.unique(sources * len(nodes) + targets, return_inverse=True)
    (sources, targets), longest = np.divmod(keys, len(nodes)), np.zeros(len(keys))
    np.maximum.at(longest, arc, lags)
    owners, further = [], []
    for side, (name, own, other) in enumerate(
        (("previous", targets, sources), ("following", sources, targets))
    ):
        rows = Table(Arc, len(keys)).fill(node=other, lag=longest).array[own > 0]
        own = own[own > 0]
        nodes.array[name][own] = rows
        is_further = nodes.array[name]["node"][own] != rows["node"]
        owners.append(2 * own[is_further] + side)
        further.append(rows[is_further])
    owner = np.concatenate(owners)
    ends = np.cumsum(np.bincount(owner, minlength=2 * len(nodes)))
    nodes.fill(first_link=np.append(0, ends[1:-1:2]), middle_link=ends[::2], last_link=ends[1::2])
    return Table.of(Arc, np.concatenate(further)[np.argsort(owner, kind="stable")])
