"""Pricing under named capacities. A knapsack knows one, so all batches are listed, if few."""

from collections.abc import Iterator

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import NOISE, loosened
from batchshop.models.column_generation.pricing import BestBatches, Knapsack

_MOST_TRIALS = 3 * 10**7  # of a batch with a further member, on all machines together
_MOST_BATCHES = 1_500_000


def pricing_for(flat: FlatProblem, machine: int, class_values: Floats) -> Knapsack:
    knapsack = Knapsack(flat, machine, class_values)
    if np.isfinite(flat.machines.capacities[machine]).any():
        batches = _all_batches(flat, machine, knapsack)
        return knapsack if batches is None else Catalogue(knapsack, batches)
    return knapsack


def _all_batches(flat: FlatProblem, machine: int, knapsack: Knapsack) -> Ints | None:
    """Return a column of items for each batch, padded with their count; None if too many."""
    count, machines = len(knapsack.operations), int(flat.machines.batching.sum())
    rooms = [(s, loosened(r) + NOISE) for s, r in flat.rooms_on(machine, knapsack.operations)]
    rooms = [(sizes, room) for sizes, room in rooms if sizes.sum() > room]
    found, trials, items = [np.arange(count)[None]], 0, np.arange(count)
    while True:
        loads = [sizes[found[-1]].sum(axis=0) for sizes, _ in rooms]
        has_room = found[-1][-1] < count - 1
        for load, (sizes, room) in zip(loads, rooms, strict=True):
            has_room &= load + sizes.min() <= room
        hosts = found[-1][:, has_room]
        if (trials := trials + hosts.shape[1] * count) * machines > _MOST_TRIALS:
            return None
        fits = (hosts[-1, :, None] < items) & (knapsack.family[hosts[0], None] == knapsack.family)
        for load, (sizes, room) in zip(loads, rooms, strict=True):
            fits &= sizes <= (room - load[has_room])[:, None]
        if (fits.sum() + sum(own.shape[1] for own in found)) * machines > _MOST_BATCHES:
            return None
        host, item = np.nonzero(fits)
        if not len(item):
            if flat.lent_room.any():
                found = [_truly_fitting(flat, machine, knapsack, own) for own in found]
            pads = ((0, len(found) - len(own)) for own in found)
            padded = zip(found, pads, strict=True)
            return np.hstack(
                [np.pad(own, (pad, (0, 0)), constant_values=count) for own, pad in padded]
            )
        found.append(np.vstack([hosts[:, host], item]))


def _truly_fitting(flat: FlatProblem, machine: int, knapsack: Knapsack, batches: Ints) -> Ints:
    rooms = flat.true_rooms_on(machine, knapsack.operations)
    fits = [sizes[batches].sum(axis=0) <= loosened(room) + NOISE for sizes, room in rooms]
    return batches[:, np.all(fits, axis=0)]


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
