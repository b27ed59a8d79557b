"""A small population of schedules, whose children start on the path between two."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats, Ints

_LEAST_SHARE = 0.3  # that either parent has in a child


class Individual(NamedTuple):
    """A time and an option for each step. Until it is timed, the times only rank them."""

    times: Floats
    options: Ints
    makespan: float = np.inf
    load: float = 0.0  # breaks ties


def between(first: Individual, second: Individual, rng: np.random.Generator) -> Individual:
    """Any mean of two schedules' times keeps each job's order, and all that they agree on."""
    share = rng.uniform(_LEAST_SHARE, 1 - _LEAST_SHARE)
    options = np.where(rng.random(len(first.options)) < share, first.options, second.options)
    return Individual(share * first.times + (1 - share) * second.times, options)


def shift_between(first: Individual, second: Individual) -> float:
    return float(np.abs(first.times - second.times).mean())


def survivors(
    individuals: list[Individual],
    size: int,
    spacing: float,
    distance: Callable[[Individual, Individual], float] = shift_between,
) -> list[Individual]:
    """Take the best that keep their distance; where none does, the farthest."""
    left = sorted(individuals, key=lambda own: (round(own.makespan, 6), own.load))
    chosen, nearest = [left.pop(0)], np.full(len(left), np.inf)
    while left and len(chosen) < size:
        nearest = np.minimum(nearest, [distance(own, chosen[-1]) for own in left])
        index = int((nearest > spacing).argmax() if nearest.max() > spacing else nearest.argmax())
        chosen.append(left.pop(index))
        nearest = np.delete(nearest, index)
    return chosen
