"""What a run of the annealer minimises, and how it looks for moves."""

from collections.abc import Sequence
from typing import NamedTuple

from batchshop.core.objectives import Objective
from batchshop.heuristics.engines.annealing.state import Measures
from batchshop.heuristics.runtime.table import Row, Table, dtype_of


class Goal(Row):
    """One objective. Above `aspiration` each unit costs `penalty` more than its price."""

    factors: Measures
    aspiration: float
    penalty: float


class Settings(Row):
    prices: Measures
    temperature: float
    span_price: float  # of a unit of makespan, with the idling that it causes
    urgency: float  # what a first plan pays for each unit of time until an operation ends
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
    kinship: float  # the share of moves that look along the machine for a batch that may suit
    ordered: bool  # whether the order on a machine matters
    exact_timing: bool


class Config(NamedTuple):
    goals: Table[Goal]
    settings: Table[Settings]
    move_kinds: Table[int]  # drawn from uniformly


def factors_of(objective: Objective) -> tuple[float, ...]:
    """Return the objective's factors in the order of the kernels' measures."""
    deviation = objective.factor("earliness_tardiness")
    named = dict(objective.terms, earliness=deviation)
    named["tardiness"] = objective.factor("tardiness") + deviation
    return tuple(named.get(name, 0.0) for name in dtype_of(Measures).names or ())


def new_goals(objectives: Sequence[Objective]) -> Table[Goal]:
    return Table(Goal, len(objectives)).fill(factors=list(map(factors_of, objectives)))
