"""How an objective's values are told apart, and where a front may still hide a point."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.steps import rounded_up
from batchshop.core.numbers import NOISE, SPACING, TOLERANCE, meets
from batchshop.core.objectives import Objective, measures_used
from batchshop.core.pareto import Point

GRIDLESS_STEP = 1e-4
"""Relative: how far apart a front's points must be where no grid separates them."""

_MOST_FORGIVEN = 10 * TOLERANCE
_SUMMING_NOISE = 64 * SPACING


def gridless_tolerance(value: float) -> float:
    return min(TOLERANCE * max(1.0, abs(value)), _MOST_FORGIVEN)


class Grid(NamedTuple):
    """An objective's optima are multiples of the `step`, unless it is 0."""

    step: float

    def meets(self, value: float, bound: float) -> bool:
        """Whether no optimum can lie between a value and a bound, or none that the checker sees."""
        if value <= bound or math.isinf(value) or math.isinf(bound):
            return value <= bound
        if value - bound <= _SUMMING_NOISE * abs(bound):
            return True
        if self.step:
            return meets(value, bound, self.step)
        return value - bound <= gridless_tolerance(bound)

    def is_level(self, value: float, other: float) -> bool:
        """Whether a value is no worse than another, but for the noise of floats."""
        return value <= self.ceiling_at(other)

    def rounded_up(self, bound: float) -> float:
        """Where floats are too coarse for the step, that must at least do no harm."""
        whole = rounded_up(bound, self.step)
        return whole if whole > bound - self.step / 2 else bound

    def ceiling_at(self, value: float) -> float:
        """Return a limit that lets the value through, and no other optimum above it."""
        noise = NOISE + _SUMMING_NOISE * abs(value)
        return value + (min(noise, self.step / 2) if self.step else noise)

    def below(self, value: float) -> float:
        """Return a limit that lets every lower optimum through, and not the value."""
        if value == math.inf:
            return value
        if self.step:
            # Where the step is as fine as the noise, the value would meet its own limit.
            apart = value - 1.1 * _SUMMING_NOISE * abs(value)
            return min(self.ceiling_at(self.rounded_up(value) - self.step), apart)
        return value - GRIDLESS_STEP * max(1, abs(value))

    def above(self, value: float) -> float:
        """Return a corner that has the value below it."""
        if self.step:
            return self.rounded_up(value) + self.step
        return value + 1.1 * GRIDLESS_STEP * max(1, abs(value))


def is_continuous(flat: FlatProblem, objectives: Sequence[Objective]) -> bool:
    """Whether waiting a little longer can trade a little of one objective for another."""
    measures = measures_used(objectives)
    by_dates = "earliness_tardiness" in measures and np.isfinite(flat.jobs.due).any()
    return bool(by_dates or ("energy_cost" in measures and np.ptp(flat.tariff[:, 1])))


def open_boxes(points: Iterable[Point], count: int) -> set[Point]:
    """Return the corners of the region that no point dominates (Klamroth et al. 2015)."""
    boxes: set[Point] = {(math.inf,) * count}
    for point in points:
        split = {box for box in boxes if all(p < b for p, b in zip(point, box, strict=True))}
        boxes -= split
        parts = {(*b[:k], point[k], *b[k + 1 :]) for b in split for k in range(count)}
        boxes |= {p for p in parts if not any(_is_inside(p, q) for q in parts | boxes)}
    return boxes


def _is_inside(box: Point, other: Point) -> bool:
    return box != other and all(a <= b for a, b in zip(box, other, strict=True))
