"""The floor as the clock runs: each machine's bookings, and a queue for each pool of machines.

Operations and bookings count from 1. A machine's list begins with a booking that holds nothing.
"""

from typing import NamedTuple

from batchshop.heuristics.rules.contents import Contents
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Row, Stretch, Table


class Step(Row):
    rank: float  # the logarithm of its urgency, once it has no slack
    due: float  # infinite, except at a job's last step
    queueing: float  # that it is expected to do
    latest: float  # the start at which it has no slack
    fading: float  # of that logarithm, per unit of slack
    hopeless: float  # after this start, being later costs nothing more
    bulk: float  # is added to the logarithm when a batch is filled
    shortest: float
    notice: float  # it is seen so long before it is ready
    ready: float
    index: float  # this and the next two hold for the machine that is choosing
    option: int
    next_kin: int
    pool: int
    place: int  # in the queues
    booking: int
    refusals: int


class DispatchedBatch(Row):
    contents: Contents
    start: float
    end: float
    setup_cost: float
    machine: int
    before: int
    after: int


class Station(Row):
    wakes_at: float
    cursor: int  # its last booking that has begun
    pools: Stretch


class Queue(Row):
    first: int
    count: int
    turn: int  # of those behind its front
    sorted_at: float
    taken: int  # since then


class Kin(Row):
    """What one family offers the machine that is choosing."""

    choice: int  # the count of choices when it last offered anything
    first: int
    lead: int  # its most urgent step that is ready
    score: float
    is_rough: bool  # its score is as if all members were as urgent as the lead


class Entered(Row):
    """A step that was booked for its wait limit, and may have to be taken back."""

    operation: int
    has_opened: bool


class Clock(Row):
    now: float
    next_arrival: float
    setup_aversion: float
    patience: float  # a factor on what waiting for an arrival gains
    fullness: float  # the exponent on a batch's share of the capacity
    stretch: float  # a member may take so many times as long as the lead
    choices: int
    families: int
    events: int
    bookings: int
    entered: int
    unplaced: int


class Floor(NamedTuple):
    shop: Shop
    steps: Table[Step]
    bookings: Table[DispatchedBatch]
    stations: Table[Station]
    pools: Table[int]
    queues: Table[Queue]
    queued: Table[int]
    kin: Table[Kin]
    families: Table[int]  # those that offer something
    entered: Table[Entered]
    events: Table[HeapItem]  # a step that comes into view, or less than 1 for a machine
    ranking: Table[HeapItem]
    clock: Table[Clock]
