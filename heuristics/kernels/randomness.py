"""A small, fast random stream for each worker (SplitMix64; Steele, Lea and Flood 2014)."""

import numpy as np

from batchshop.heuristics.kernels.compiling import inlined
from batchshop.heuristics.kernels.table import Row


class Dice(Row):
    state: np.uint64


@inlined
def _bits(dice: Dice) -> int:
    """Return 31 random bits."""
    dice.state += np.uint64(0x9E3779B97F4A7C15)
    mixed = (dice.state ^ (dice.state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(33))  # type: ignore[return-value]


@inlined
def below(dice: Dice, limit: int) -> int:
    return (_bits(dice) * limit) >> 31


@inlined
def uniform(dice: Dice) -> float:
    """Return a number strictly between 0 and 1."""
    return (_bits(dice) + 0.5) * 2.0**-31


@inlined
def chance(dice: Dice, probability: float) -> bool:
    return uniform(dice) < probability
