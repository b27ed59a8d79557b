"""A fast random stream for each worker: the high bits of Knuth's 64-bit congruential generator."""

import math

import numpy as np

from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Row


class RandomStream(Row):
    state: np.uint64


@inlined
def _bits(stream: RandomStream) -> int:
    """Return 31 random bits."""
    stream.state = stream.state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(stream.state >> np.uint64(33))  # type: ignore[return-value]


@inlined
def below(stream: RandomStream, limit: int) -> int:
    return (_bits(stream) * limit) >> 31


@inlined
def uniform(stream: RandomStream) -> float:
    """Return a number strictly between 0 and 1."""
    return (_bits(stream) + 0.5) * 2.0**-31


@inlined
def tolerated_loss(stream: RandomStream, temperature: float) -> float:
    """Draw the most that an annealer's next move may cost."""
    return -temperature * math.log(uniform(stream))


@inlined
def chance(stream: RandomStream, probability: float) -> bool:
    return uniform(stream) < probability
