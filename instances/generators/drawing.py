"""What the generators draw with.

Only `random()` is drawn from, because it alone gives the same numbers in every Python version.
"""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

Item = TypeVar("Item")


def whole(rng: Random, low: int, high: int) -> int:
    return low + int(rng.random() * (high - low + 1))


def real(rng: Random, low: float, high: float) -> float:
    return low + rng.random() * (high - low)


def one_of(rng: Random, items: Sequence[Item]) -> Item:
    return items[whole(rng, 0, len(items) - 1)]
