"""One worker's timetable, the journal that undoes a change, and what is minimised.

Batches and operations count from 1. An operation in batch 0 is not placed.
"""

import math
from typing import NamedTuple

from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.rules.contents import Contents
from batchshop.heuristics.rules.costs import Measures
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table

MOST_LABELS = 40  # per step of an insertion


class Member(Row):
    batch: int
    next_member: int
    option: int
    is_journaled: bool


class BookedBatch(Row):
    """A batch at its time."""

    contents: Contents
    machine: int
    first_member: int
    start: float
    end: float
    length: float
    setup: float
    setup_cost: float
    stop_start: float
    stop_end: float
    rank: float  # its start before this change
    is_forbidden: bool  # after the batch before it
    has_stop: bool
    wants_stop: bool  # stops that are due are made without being wanted
    is_fixed: bool
    is_journaled: bool
    is_queued: bool
    is_lifted: bool  # it has been moved too early on purpose, and holds no resource until settled


class SavedMember(Row):
    member: Member
    operation: int


class SavedBooking(Row):
    booking: BookedBatch
    batch: int


class Edit(Row):
    """A batch entered or left its machine's sequence."""

    batch: int
    slot: int
    has_entered: bool


class Prices(Row):
    measures: Measures
    energy_cost: float
    changes: float
    order_tardiness: float


class Level(Row):
    """Plans are ranked by their levels, in order. Level 0 is the violation of limits."""

    prices: Prices
    total: float  # of the batches' own costs
    value: float
    kept_total: float
    kept_value: float
    best: float
    weight: float  # in the annealed cost
    aspiration: float  # values below it rank alike
    noise: float


class Style(Row):
    """How one iteration inserts. It is drawn anew each time."""

    push: float  # by how much another batch may be put off
    anchor: float  # no step starts earlier
    thrift: float  # the share of a new batch's empty room that it is charged for
    noise: float
    wander: float  # the chance that a batch tries a random time
    width: int  # how many places each machine may offer
    beam: float  # how far a label may trail the best, in what the steps to come can save
    hope: float  # how little a short load counts, while there is work left that could fill it
    pulls_far: bool  # other steps may be put off by any length, to keep their arcs


class Offer(Row):
    """The step being labelled, and the place that is being tried for it."""

    operation: int
    first_label: int
    label_count: int
    is_last: bool
    is_pulled: bool  # the next step has a wait limit, or this one blocks
    end_from: float  # what a next step that is already placed asks
    end_by: float
    worth: float  # about what a good place can save
    push_price: float
    parent: int
    start_by: float
    option: int
    machine: int
    found: int  # on this machine
    width: int
    dearest: float  # the outlook past which this machine is not searched
    batch: int
    joins: bool
    length: float
    power: float
    share: float  # of the work's cost that is charged
    cost: float
    pushes_from: float
    vacant_until: float  # a job that stays for longer puts the next batch off
    leaves_by: float
    kin_left: float  # the size of what could still share a load with it
    is_faulty: bool


class Claim(Row):
    """What a batch or a hold asks of a resource, and what is in use at the time in question."""

    resource: int
    amount: float
    machine: int
    hold: int
    rank: float
    has_begun: bool
    held: float
    paused: float
    has_risen: bool  # something begins, or the level falls, just then
    relief: float
    next_event: float
    next_change: float  # of the level, or of who pauses


class Status(Row):
    stream: RandomStream
    prices: Prices  # that steer insertions
    style: Style
    offer: Offer
    claim: Claim
    temperature: float
    typical_time: float
    tick: float  # the least time that matters
    violation_price: float
    end_price: float  # a slope towards early work, where the levels are flat
    end_weight: float  # the same in the annealed cost
    variety: float  # the share of iterations that try random times
    free_until: float  # insertions pay for the makespan only past this
    least_span: float
    retiming: float  # the share of iterations that only move batches in time
    compaction: float
    total_end: float
    kept_total_end: float
    active: int  # the level being annealed; those before it may not rise
    most_removed: int
    patience: int  # how often each queued batch may be settled, on average
    waits: bool  # starting late can pay
    wants_full_batches: bool
    is_broken: bool
    unplaced: int
    kept_unplaced: int
    spare_count: int
    kept_spare_count: int
    queued: int
    waiting: int
    saved_members: int
    saved_bookings: int
    edits: int
    uphill: int  # moves that would raise the active level, and how many were accepted
    uphill_accepted: int


class Label(Row):
    """A way to place a job's steps up to one, which ends between `end` and `latest_end`."""

    cost: float
    outlook: float  # what its job must still cost
    start: float
    end: float
    latest_end: float
    vacant_until: float
    next_by: float  # when the next step must start
    parent: int
    option: int
    batch: int  # to join, or to follow
    joins: bool


class Placed(Row):
    """A saved timetable lists its operations by machine, then by batch. Operation 0 ends it."""

    operation: int
    machine: int
    opens_batch: bool
    is_fixed: bool
    has_stop: bool
    wants_stop: bool
    start: float
    end: float
    stop_start: float
    stop_end: float


class Stock(Row):
    """What has been seen of a resource since the timetable was loaded."""

    longest_hold: float
    backlog_end: float


class Line(Row):
    start: float
    hold: int


class Agenda(NamedTuple):
    members: Table[Member]
    batches: Table[BookedBatch]
    sequence: Table[int]  # laid out as in `Plan`
    slots: Table[int]  # per batch
    counts: Table[int]  # per machine
    spare: Table[int]
    levels: Table[Level]
    status: Table[Status]
    saved_members: Table[SavedMember]
    saved_bookings: Table[SavedBooking]
    edits: Table[Edit]
    queue: Table[HeapItem]  # of batches to settle
    waiting: Table[HeapItem]  # of operations to insert
    labels: Table[Label]
    cursors: Table[int]  # per machine
    needs: Table[float]  # per resource that batches use
    ledger: Table[Line]  # laid out as the holds are
    ledger_lines: Table[int]  # per hold
    stocks: Table[Stock]
    rivals: Table[int]  # holds
    floors: Table[float]  # per operation that is being inserted, as is the next
    way: Table[int]  # its label
    best: Table[Placed]


def new_agenda(site: Site, level_count: int) -> Agenda:
    shop = site.shop
    count, steps = len(shop.operations), int(shop.operations.array["steps"].max())
    return Agenda(
        members=Table(Member, count),
        batches=Table(BookedBatch, 2 * count),  # an emptied batch is spare only once that is kept
        sequence=Table(int, shop.slot_count),
        slots=Table(int, 2 * count),
        counts=Table(int, len(shop.machines)),
        spare=Table(int, 2 * count),
        levels=Table(Level, level_count),
        status=Table(Status, 1),
        saved_members=Table(SavedMember, count),
        saved_bookings=Table(SavedBooking, 2 * count),
        edits=Table(Edit, 2 * count),
        queue=Table(HeapItem, 2 * count),
        waiting=Table(HeapItem, 2 * count),
        labels=Table(Label, (steps + 1) * MOST_LABELS),
        cursors=Table(int, len(shop.machines)),
        needs=Table(float, site.used_count),
        ledger=Table(Line, len(site.holds)).fill(start=math.inf, hold=range(len(site.holds))),
        ledger_lines=Table.of(int, range(len(site.holds))),
        stocks=Table(Stock, len(site.resources)),
        rivals=Table(int, len(site.holds)),
        floors=Table(float, count),
        way=Table(int, count),
        best=Table(Placed, count),
    )
