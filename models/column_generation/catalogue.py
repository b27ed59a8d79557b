"""Pricing under named capacities. A knapsack knows one, so all batches are listed, if few."""

from collections.abc import Iterator

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.models.bounds.listing import all_batches
from batchshop.models.column_generation.pricing import BestBatches, Knapsack

_MOST_BATCHES = 1_500_000  # on all machines together


def pricing_for(flat: FlatProblem, machine: int, class_values: Floats) -> Knapsack:
    knapsack = Knapsack(flat, machine, class_values)
    if np.isfinite(flat.machines.capacities[machine]).any():
        most = _MOST_BATCHES / flat.machines.batching.sum()
        batches = all_batches(flat, machine, knapsack.operations, most)
        return knapsack if batches is None else Catalogue(knapsack, batches)
    return knapsack


class Catalogue(Knapsack):
    """Its `BestBatches.items` are batches, and their profit is by their own class and time."""

    new_columns = 300

    def __init__(self, knapsack: Knapsack, batches: Ints) -> None:
        vars(self).update(vars(knapsack), knows_all_capacities=True)

        def highest(levels: Ints) -> Ints:
            return np.asarray(np.append(levels, levels.min())[batches].max(axis=0))

        batches = batches[:, highest(self.time_level) < -highest(-self.level_stop)]
        self._batches, self._counts = batches, (batches < len(self.operations)).sum(axis=0)
        self._cells = highest(self.class_of) * len(self.times) + highest(self.time_level)
        kinds = self.family[batches[0]] * len(self.powers) + highest(self.power_level)
        self._groups = {kind: np.flatnonzero(kinds == kind) for kind in np.unique(kinds).tolist()}
        self._profits = np.zeros(len(kinds))

    def sweep(self, prices: Floats, member_costs: Floats) -> Iterator[BestBatches]:
        gains = np.append(prices[self.operations], 0)
        self._profits = sum(map(gains.take, self._batches), np.zeros(len(self._cells)))
        if member_costs.any():
            self._profits -= self._counts * member_costs[self._cells % len(self.times)]
        for kind, own in self._groups.items():
            profit = np.zeros(len(self.classes) * len(self.times))
            np.maximum.at(profit, self._cells[own], self._profits[own])
            family, level = divmod(kind, len(self.powers))
            table = profit.reshape(len(self.classes), -1)
            yield BestBatches(family, float(self.powers[level]), table, own, np.empty(0, bool))

    def choices(
        self, best_batches: BestBatches, costs: Floats, most: int
    ) -> Iterator[tuple[list[int], int, int]]:
        own = best_batches.items
        losses = costs.ravel()[self._cells[own]] - self._profits[own]
        best = np.argpartition(losses, most)[:most] if most < len(own) else np.arange(len(own))
        for batch in own[best[np.argsort(losses[best], kind="stable")]].tolist():
            items = self._batches[: self._counts[batch], batch].tolist()
            yield items, *divmod(int(self._cells[batch]), len(self.times))
