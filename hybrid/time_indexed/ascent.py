"""Two subgradient methods: one finds the multipliers' scale, and the other settles them.

Neither depends on the units of time or cost. Each yields the best value after every step.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from batchshop.core.flat.columns import Floats

_MOMENTUM = 0.9
_LAST_STRIDE = 0.003  # of the distance travelled; the first is all of it
_EVEN_PART, _UNEVENNESS = 0.3, 0.75  # of a step's spread over the multipliers
_FORGETTING = 0.99  # of that distance, per step

_FIRST_REACH, _LAST_REACH = 0.1, 1e-5
_GROWTH, _SHRINKAGE, _PATIENCE = 1.2, 0.66, 6
_FIRST_WEIGHT, _LAST_WEIGHT, _WEIGHT_SHRINKAGE = 0.3, 0.03, 0.9  # of a new subgradient
_WEIGHT_RANGE = 10


class Dual(Protocol):
    """A concave function on a box. `point` is the best that is known."""

    point: Floats
    lowest: Floats
    highest: Floats

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        """Return the value and a subgradient."""


def explore(dual: Dual, hope: float, progress: Callable[[int], float]) -> Iterator[float]:
    """Take steps in proportion to the distance travelled, so that it can grow at any pace.

    They shrink as `progress`, a function of their number, goes from 0 to 1. `hope` is a guess at
    what there is to gain.
    """
    origin = point = dual.point
    best, direction, power, distance, count = -np.inf, np.zeros(len(point)), 0.0, 0.0, 0
    while not count or progress(count) < 1:
        value, gradient = dual.evaluate(point)
        if value > best:
            best, dual.point = value, point
        yield best
        allowed = _within_box(dual, point, gradient)
        if not (norm := _dot(allowed, allowed)):
            return
        count += 1
        weight = (1 - _MOMENTUM) / (1 - _MOMENTUM**count)
        direction += weight * (gradient - direction)
        power += weight * (norm - power)
        moved = np.abs(point - origin)
        distance = max(_FORGETTING * distance, _dot(moved, moved) ** 0.5) or hope / norm**0.5
        # Multipliers that have come far are likely to be large, and take longer steps.
        spread = (moved / (moved.mean() or 1) + _EVEN_PART) ** _UNEVENNESS
        stride = distance * _LAST_STRIDE ** progress(count) / (power * (spread**2).mean()) ** 0.5
        point = np.clip(point + stride * spread * direction, dual.lowest, dual.highest)


def settle(dual: Dual, hope: float) -> Iterator[float]:
    """The volume algorithm (Barahona and Anbil 2000): steps along an average of subgradients."""
    best, direction = dual.evaluate(dual.point)
    reach, weight, failures = _FIRST_REACH, _FIRST_WEIGHT, 0
    yield best
    while reach > _LAST_REACH:
        allowed = _within_box(dual, dual.point, direction)
        if not (norm := _dot(allowed, allowed)):
            return
        point = np.clip(dual.point + reach * hope / norm * allowed, dual.lowest, dual.highest)
        value, gradient = dual.evaluate(point)
        change = gradient - direction
        shortest = -_dot(allowed, change) / (_dot(change, change) or 1)
        direction += min(max(shortest, weight / _WEIGHT_RANGE), weight) * change
        if value > best:
            best, dual.point, failures = value, point, 0
            reach *= _GROWTH if _dot(gradient, allowed) >= 0 else 1
        elif (failures := failures + 1) == _PATIENCE:
            reach, failures = reach * _SHRINKAGE, 0
            weight = max(weight * _WEIGHT_SHRINKAGE, _LAST_WEIGHT)
        yield best


def _within_box(dual: Dual, point: Floats, direction: Floats) -> Floats:
    return direction * np.where(direction > 0, point < dual.highest, point > dual.lowest)


def _dot(first: Floats, second: Floats) -> float:
    # Not by BLAS, whose threads would take the search's cores.
    return float(np.einsum("i,i", first, second))
