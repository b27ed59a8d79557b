"""Fronts: dropping dominated points, and thinning the rest to a usable number."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

import numpy as np

Item = TypeVar("Item")
Point = tuple[float, ...]


class Archive(Generic[Item]):
    """Mutually non-dominated items, sorted by their values. Of equal ones the earliest stays."""

    def __init__(self, point_of: Callable[[Item], Sequence[float]], most: int | None = None):
        self._point_of = point_of
        self._most = most
        self.items: list[Item] = []

    @property
    def points(self) -> list[Point]:
        return [tuple(self._point_of(item)) for item in self.items]

    def extend(self, items: Iterable[Item]) -> None:
        candidates = [*self.items, *items]
        points = [_without_noise(self._point_of(item)) for item in candidates]
        kept = sorted(_non_dominated(points), key=points.__getitem__)
        if self._most is not None and len(kept) > self._most:
            kept = [kept[index] for index in _spread_out([points[k] for k in kept], self._most)]
        self.items = [candidates[index] for index in kept]


def _without_noise(values: Sequence[float]) -> Point:
    """Values that differ only by the order of a summation must count as equal."""
    return tuple(float(f"{round(value, 7):.15g}") for value in values)


def _non_dominated(points: list[Point]) -> list[int]:
    if len(points) < 2 or len(points[0]) == 1:
        return [points.index(min(points))] if points else []
    import moocore

    first_index = {point: index for index, point in reversed(list(enumerate(points)))}
    keep = moocore.is_nondominated(np.array(list(first_index)))
    return [index for index, kept in zip(first_index.values(), keep, strict=True) if kept]


def _spread_out(points: list[Point], count: int) -> list[int]:
    """Choose each objective's best point, then always the point farthest from those chosen."""
    values = np.array(points)
    scaled = values / np.maximum(np.ptp(values, axis=0), 1e-300)
    extremes = list(dict.fromkeys(values.argmin(axis=0).tolist()))
    chosen: list[int] = []
    distance = np.full(len(points), np.inf)
    while len(chosen) < count:
        chosen.append(extremes.pop(0) if extremes else int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1))
    return sorted(chosen)
