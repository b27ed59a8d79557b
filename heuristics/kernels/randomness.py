"""A fast random stream for each worker: the high bits of Knuth's 64-bit congruential generator."""

import numpy as np

from batchshop.heuristics.kernels.compiling import inlined
from batchshop.heuristics.kernels.table import Row


class Dice(Row):
    state: np.uint64


@inlined
def _bits(dice: Dice) -> int:
    """Return 31 random bits."""
    dice.state = dice.state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(dice.state >> np.uint64(33))  # type: ignore[return-value]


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
