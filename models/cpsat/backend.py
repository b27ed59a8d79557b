"""CP-SAT counts in whole numbers. Decimals are scaled, and what does not fit is rounded down.

Rounding always favours the schedule, so the model is a relaxation and its bounds stay valid.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from batchshop.core.flat.steps import decimals, time_decimals
from batchshop.core.objectives import DATED_MEASURES
from batchshop.models.model_data import ModelData

# Ticks in a horizon. Where earliness or idling pulls against time, propagation creeps one tick
# at a step, and on a fine clock runs out of memory.
_MOST_TICKS, _MOST_OPPOSED_TICKS = 1e9, 1e6
_FINEST_PLACES = 8
_LARGEST_SUM = 1e17


def floor(value: float) -> int:
    """Round down, but not for binary noise: 0.29 × 100 is 29."""
    return math.floor(value + abs(value) * 1e-14)


class Clock(NamedTuple):
    ticks: float  # per unit of time
    is_exact: bool
    is_opposed: bool

    @classmethod
    def of(cls, data: ModelData) -> "Clock":
        needed = time_decimals(data.flat, bool(data.measures & DATED_MEASURES))
        is_opposed = data.waits or (
            "energy" in data.measures and data.flat.machines.idle_power.any()
        )
        most = _MOST_OPPOSED_TICKS if is_opposed else _MOST_TICKS
        finest = min(_FINEST_PLACES, math.floor(math.log10(most / max(data.horizon, 1))))
        return cls(10.0 ** min(needed, finest), needed <= finest, bool(is_opposed))

    def down(self, time: float) -> int:
        return floor(time * self.ticks)

    def up(self, time: float) -> int:
        return -floor(-time * self.ticks)


def size_scale(sizes: Sequence[float], capacity: float) -> float:
    return float(10.0 ** min(decimals(sizes), math.floor(math.log10(1e7 / max(capacity, 1e-6)))))


class Term(NamedTuple):
    """A price × an expression that lies between 0 and `most`."""

    price: float
    expression: Any
    most: float


class ScaledSum(NamedTuple):
    """Over `scale`, the expression is at most the true value plus `slack`."""

    expression: Any
    scale: float
    slack: float
    most: int
    is_exact: bool


def scaled_sum(terms: Sequence[Term], slack: float, clock: Clock) -> ScaledSum:
    terms = [term for term in terms if term.price and term.most]
    most = sum(term.price * term.most for term in terms)
    room = math.floor(math.log10(_LARGEST_SUM / max(most, 1e-3)))
    needed = decimals([term.price for term in terms], most=18)
    scale = 10.0 ** min(needed, room)
    expression = sum(floor(term.price * scale) * term.expression for term in terms)
    return ScaledSum(
        expression, scale, slack, math.ceil(most * scale) + 1, clock.is_exact and needed <= room
    )
