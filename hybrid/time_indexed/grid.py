"""Cells of time, and how times are rounded onto them so that every schedule has an image.

A batch's image ends in the cell of its true end, and is as many whole cells long as fit into its
true length. So images keep their order and never overlap, however long a cell is.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.steps import time_data
from batchshop.models.bounds.bound import ROUNDING

FAR = 2**29  # cells; two of them still add up within a kernel's integers
_TRIED_TIMES, _TRIED_DIVISORS = 8, 16


@dataclass(frozen=True)
class Grid:
    """Cell 0 begins at `origin`, and cell `horizon` holds all later time."""

    origin: float
    step: float
    horizon: int
    grain: float  # some best schedule has only multiples of it as times; 0 if none is known

    @classmethod
    def over(cls, begin: float, end: float, step: float, grain: float) -> "Grid":
        origin = max(begin // step - (not grain), 0) * step
        return cls(origin, step, int(max(end - origin, 0) // step) + 1, grain)

    @cached_property
    def first_moments(self) -> Floats:
        return self.origin + self.step * np.arange(self.horizon + 1.0) - self.noise

    @cached_property
    def last_moments(self) -> Floats:
        return np.append(self.first_moments[1:] - self.grain + 2 * self.noise, np.inf)

    def not_before(self, times: ArrayLike) -> Ints:
        """Return cells that nothing precedes which happens at these times or later."""
        return np.clip(self.within(np.subtract(times, self.origin)), 0, self.horizon)

    def not_after(self, times: ArrayLike) -> Ints:
        """Return cells that nothing follows which happens by these times; -1 if nothing can."""
        cells = _whole((np.subtract(times, self.origin) + self.noise) / self.step)
        return np.clip(cells, -1, self.horizon)

    def within(self, durations: ArrayLike) -> Ints:
        """Return how many whole cells fit into each duration."""
        return np.maximum(_whole(np.subtract(durations, self.noise) / self.step), 0)

    @property
    def noise(self) -> float:
        """Whole numbers are exact. Others may be a little off, and are rounded the safe way."""
        return 0.0 if self.grain else ROUNDING * (self.origin + self.step * self.horizon)


def _whole(values: Floats) -> Ints:
    return np.floor(np.clip(values, -FAR, FAR)).astype(np.int64)


def grain_of(flat: FlatProblem) -> float:
    """Return the greatest common divisor of all times, if they are whole and stay so; else 0."""
    ends = [batch.end for timetable in flat.timetables for batch in timetable.kept]
    times = np.append(time_data(flat, with_due_dates=True), ends)
    times = times[np.isfinite(times)]
    if flat.deteriorates or (times % 1).any():
        return 0.0
    return float(max(np.gcd.reduce(times.astype(np.int64)), 1))


def step_near(least: float, times: Floats, grain: float) -> float:
    """Return the step, from `least` to twice that, at which the times lose least by rounding."""
    if not grain:
        return least
    lowest = max(np.ceil(least / grain), 1)
    distinct, counts = np.unique(times, return_counts=True)
    # A time's divisors are where the loss drops.
    commonest = distinct[np.argsort(-counts)[:_TRIED_TIMES], None] / grain
    divided = commonest // np.maximum(commonest // lowest - np.arange(_TRIED_DIVISORS), 1)
    multiples = np.append(divided, lowest + np.arange(min(lowest, _TRIED_DIVISORS)))
    steps = grain * np.unique(multiples[(lowest <= multiples) & (multiples < 2 * lowest)])
    return float(min(steps, key=lambda step: (distinct % step) @ counts))
