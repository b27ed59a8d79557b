"""Section IV.E: one Tchebycheff subproblem per weight vector, with rematching and turning."""

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.heuristics.papers.parameters import Amoead

_LEAST_WEIGHT = 1e-3  # so that the outermost vectors still break ties


class Subproblems:
    """Each vector is an angle in normalised objectives, from the makespan axis."""

    def __init__(self, settings: Amoead, values: Floats) -> None:
        self._settings, size = settings, len(values)
        share = np.linspace(0, 1, size)
        self.angles = np.arctan2(share, 1 - share)
        self.values, self.ideal = values, values.min(axis=0)
        self._streaks = np.zeros(size, int)  # updates on one side of the vector, signed by the side
        self.refresh()

    def refresh(self) -> None:
        """Renew the objectives' ranges, and each vector's neighbours and weights."""
        self._span = np.maximum(self.values.max(axis=0) - self.ideal, 1e-3 * self.ideal + 1e-9)
        distances = np.abs(self.angles[:, None] - self.angles)
        self.neighbours = np.argsort(distances, axis=1, kind="stable")[
            :, : self._settings.neighbours
        ]
        weights = np.column_stack([np.sin(self.angles), np.cos(self.angles)])
        self._weights = np.maximum(weights / weights.sum(axis=1, keepdims=True), _LEAST_WEIGHT)
        self._costs = self.cost(self.values)

    def cost(self, values: Floats) -> Floats:
        """Equation (17) under every vector, of one point or of a point for each."""
        terms = self._weights * ((values - self.ideal) / self._span)
        return np.asarray(np.maximum(terms[:, 0], terms[:, 1]))

    def match(self) -> Ints:
        """Give each vector its best solution, the closest pairs first. Return their new order."""
        costs = np.array([self.cost(point) for point in self.values])
        order = np.zeros(len(costs), np.int64)
        for _ in order:
            solution, vector = divmod(int(costs.argmin()), len(costs))
            order[vector], costs[solution], costs[:, vector] = solution, np.inf, np.inf
        self.values = self.values[order]
        self._costs = self.cost(self.values)
        return order

    def offer(self, index: int, point: Floats) -> list[int]:
        """Return the subproblems that take a new solution, which came from subproblem `index`."""
        if point[0] < self.ideal[0] or point[1] < self.ideal[1]:
            self.ideal = np.minimum(self.ideal, point)
            self._costs = self.cost(self.values)
        new = self.cost(point)
        gains = new < self._costs
        if not gains.any():
            return []
        takers: list[int] = [other for other in self.neighbours[index].tolist() if gains[other]]
        if self._settings.improved_update:
            best = min(takers, key=new.__getitem__, default=int(new.argmin()))
            takers = [best] if gains[best] else []
        for taker in takers:
            self.values[taker], self._costs[taker] = point, new[taker]
            side = 1 if self._angle_of(taker) > self.angles[taker] else -1
            self._streaks[taker] = side + self._streaks[taker] * (self._streaks[taker] * side > 0)
        return takers

    def turn_vectors(self) -> None:
        """A vector whose solution kept to one side turns halfway towards it."""
        for index in np.flatnonzero(
            np.abs(self._streaks) >= self._settings.updates_before_turning
        ).tolist():
            self.angles[index], self._streaks[index] = (
                (self.angles[index] + self._angle_of(index)) / 2,
                0,
            )

    def _angle_of(self, index: int) -> float:
        across, up = (self.values[index] - self.ideal) / self._span
        return float(np.arctan2(up, across)) if across or up else float(self.angles[index])
