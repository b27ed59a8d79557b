"""What a run of the annealer minimises, and how it looks for moves."""

from typing import NamedTuple

from batchshop.heuristics.kernels.plan import Measures
from batchshop.heuristics.kernels.table import Row, Table


class Goal(Row):
    """One objective. Above `aspiration` each unit costs `penalty` more than its price."""

    factors: Measures
    aspiration: float
    penalty: float
    bound: float


class Tactics(Row):
    prices: Measures
    temperature: float
    span_price: float  # of a unit of makespan, with the idling that it causes
    # The makespan is flat under most moves. These terms slope towards plans that can shorten it.
    load_price: float
    end_price: float
    # A machine just past its threshold pays for part of the stop, so it can work its way back.
    stop_ramp: float
    overrun_price: float
    focus: float  # the share of moves that look for a critical operation
    screening: float  # the share of moves that an estimate may reject
    typical_time: float
    local: float  # the share of moves in an uncoupled shop that stay near their time
    ordered: bool  # whether the order on a machine matters
    exact_timing: bool


class Aim(NamedTuple):
    goals: Table[Goal]
    tactics: Table[Tactics]
    move_kinds: Table[int]  # drawn from uniformly
