"""Finds a run's temperatures from the run itself, so that they suit any objective and unit."""

import math
from dataclasses import dataclass

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.driver.slices import falling

SMALL_OPERATIONS = 40  # with fewer, a run cools within moments, so it is repeated and varied
_PILOT_FACTORS, _STAGE_FACTORS = (0.2, 5.0), (0.6, 1.2)  # by which one step may change it
_GAIN = 0.5
_LEAST_COOLING = 0.25
_SATURATED = 0.3
_LEAST_READING = 50  # moves; a stage that the clock has cut shorter says nothing


@dataclass(frozen=True)
class Reading:
    """Of so many moves tried, so many were accepted although they cost more, by so much in all."""

    tried: float
    worsened: float
    loss: float

    @property
    def rate(self) -> float:
        return (self.worsened + 0.5) / (self.tried + 1)


@dataclass(frozen=True)
class Curve:
    """The shares of an engine's moves that should be accepted uphill, at first and at last."""

    first: float = 0.09
    last: float = 0.01
    moves_to_recover: float = 1000  # per operation

    def affordable_heat(self, moves_per_operation: float) -> float:
        """A run that is too short to recover from the full heat starts with this share of it."""
        return min(1.0, math.sqrt((1 + moves_per_operation) / self.moves_to_recover))


class Thermostat:
    """Steers the share of moves that are accepted uphill along a falling geometric curve."""

    def __init__(self, temperature: float, heat: float, curve: Curve | None = None) -> None:
        self.curve = curve or Curve()
        self.temperature = self._first = temperature
        self.heat = heat  # multiplies the whole curve

    def calibrate(self, reading: Reading) -> None:
        """Come closer to the first temperature."""
        self._scale(float(np.clip(self._target(0) / reading.rate, *_PILOT_FACTORS)), reading)
        self._first = self.temperature

    def steer_into(self, reading: Reading, rates: tuple[float, float]) -> bool:
        """Return whether the rate is between these two, and else come closer."""
        wanted = float(np.clip(reading.rate, self.heat * rates[0], rates[1]))
        if wanted != reading.rate:
            self._scale(float(np.clip(wanted / reading.rate, *_PILOT_FACTORS)), reading)
        return wanted == reading.rate

    def cool(self, reading: Reading, before: float, progress: float) -> None:
        """Follow the curve from one share of the run to the next, and correct part of the error."""
        error = self._target(before) / reading.rate
        factor = self._target(progress) / self._target(before) * error**_GAIN
        self._scale(float(np.clip(factor, *_STAGE_FACTORS)), reading)
        self.temperature = min(self.temperature, self._first * _LEAST_COOLING ** (2 * progress - 1))

    def _target(self, progress: float) -> float:
        return self.heat * falling(self.curve.first, self.curve.last, progress)

    def _scale(self, factor: float, reading: Reading) -> None:
        if reading.tried < _LEAST_READING:
            return
        # Where the losses are far below the temperature, more of it would admit no more moves.
        is_saturated = reading.loss < _SATURATED * self.temperature * reading.worsened
        self.temperature *= min(factor, _STAGE_FACTORS[0]) if is_saturated else factor


def correction(due: float, accepted: float) -> float:
    """Return the factor on a temperature that is steered by a handful of uphill moves at a time."""
    return min(max(math.pow((due + 0.5) / (accepted + 0.5), 0.3), 0.6), 1.4)


def typical(values: Floats) -> float:
    """Return the mean of the positive values, without those so large that they mean 'never'."""
    positive = values[values > 0]
    return float(np.minimum(positive, 20 * np.median(positive)).mean()) if len(positive) else 0.0
