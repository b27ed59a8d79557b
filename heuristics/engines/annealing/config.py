"""What a run of the annealer minimises, and how it looks for moves."""

from typing import NamedTuple

from batchshop.heuristics.rules.costs import Goal, Measures
from batchshop.heuristics.runtime.table import Row, Table


class Settings(Row):
    prices: Measures
    temperature: float
    span_price: float  # of a unit of makespan, with the idling that it causes
    urgency: float  # what a first plan pays for each unit of time until an operation ends
    # The makespan is flat under most moves. These terms slope towards plans that can shorten it.
    load_price: float
    packing_price: float
    end_price: float
    # A machine just past its threshold pays for part of the stop, so it can work its way back.
    stop_ramp: float
    overrun_price: float
    focus: float  # the share of moves that look for a critical operation
    screening: float  # the share of moves that an estimate may reject
    typical_time: float
    local: float  # the share of moves in an uncoupled shop that stay near their time
    kinship: float  # the share of moves that look along the machine for a batch that may suit
    ordered: bool  # whether the order on a machine matters
    exact_timing: bool


class Config(NamedTuple):
    goals: Table[Goal]
    settings: Table[Settings]
    move_kinds: Table[int]  # drawn from uniformly
