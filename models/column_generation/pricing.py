"""The best batches of one machine at given prices: one knapsack sweep for all lengths at once.

Times, sizes, powers and classes are first rounded down onto a few levels. That only admits more
and cheaper batches, so the bound stays valid.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.models.bounds.batching import longest_batches, size_levels
from batchshop.models.bounds.makespan import thresholds

_TIME_LEVELS, _POWER_LEVELS, _CLASSES = 104, 4, 14


def _levelled(values: Floats, most: int) -> tuple[Floats, Ints]:
    levels = thresholds(values, most)
    return levels, np.searchsorted(levels, values, "right") - 1


def _classes(values: Floats, flat: FlatProblem) -> Floats:
    """Releases bind at the start, where few jobs are there to fill a batch, or at the very end."""
    if flat.deteriorates or not flat.one_step:
        return thresholds(values, _CLASSES * (1 + flat.deteriorates))
    return np.union1d(thresholds(values, _CLASSES), -thresholds(-values, 2 * _CLASSES))


class BestBatches(NamedTuple):
    """For one family and power: the most profit by class and time level, and how to get it."""

    family: int
    power: float
    profit: Floats
    items: Ints
    taken: NDArray[np.bool_]  # by item, time level and room


class Knapsack:
    """A batch's class is its members' highest: of deterioration rates, or else of heads."""

    new_columns = 30  # per family and round

    def __init__(self, flat: FlatProblem, machine: int, class_values: Floats) -> None:
        self.knows_all_capacities = not np.isfinite(flat.machines.capacities[machine]).any()
        options = np.flatnonzero(flat.options.machine == machine)
        self.operations = operations = flat.options.operation[options]
        self.times, self.time_level = _levelled(flat.options.time[options], _TIME_LEVELS)
        self.powers, self.power_level = _levelled(flat.options.power[options], _POWER_LEVELS)
        self.classes = _classes(class_values[operations], flat)
        self.class_of = np.searchsorted(self.classes, class_values[operations], "right") - 1
        limits = longest_batches(flat)[options]
        self.level_stop = np.searchsorted(self.times, limits, "right")  # the first intolerable
        self.family = flat.operations.family[operations]
        self.sizes, self.capacity = size_levels(flat, machine, operations)

    def sweep(self, prices: Floats, member_costs: Floats) -> Iterator[BestBatches]:
        """`prices` are per operation of the shop, and `member_costs` per time level."""
        gains = prices[self.operations]
        paying = np.flatnonzero(gains > member_costs[self.time_level])
        paying = paying[np.argsort(self.class_of[paying], kind="stable")]
        for family in np.unique(self.family[paying]):
            kin = paying[self.family[paying] == family]
            for level in np.unique(self.power_level[kin]):
                items = kin[self.power_level[kin] <= level]
                yield self._fill(items, gains, member_costs, float(self.powers[level]))

    def _fill(self, items: Ints, gains: Floats, member_costs: Floats, power: float) -> BestBatches:
        best = np.zeros((len(self.times), self.capacity + 1))
        profit = np.zeros((len(self.classes), len(self.times)))
        taken = np.zeros((len(items), *best.shape), bool)
        for index, item in enumerate(items.tolist()):
            levels, size = slice(self.time_level[item], self.level_stop[item]), self.sizes[item]
            without_it = best[levels, size:]
            with_it = best[levels, : self.capacity + 1 - size] + (
                gains[item] - member_costs[levels, None]
            )
            np.greater(with_it, without_it, out=taken[index, levels, size:])
            np.maximum(without_it, with_it, out=without_it)
            profit[self.class_of[item]] = best[:, -1]
        return BestBatches(
            int(self.family[items[0]]), power, np.maximum.accumulate(profit), items, taken
        )

    def choices(
        self, best_batches: BestBatches, costs: Floats, most: int
    ) -> Iterator[tuple[list[int], int, int]]:
        """Yield batches, each with its class and time level, those that pay most first."""
        surplus = np.where(best_batches.profit > 0, best_batches.profit - costs, -np.inf)
        cells = {(k, t) for t, k in enumerate(surplus.argmax(axis=0))}
        cells |= set(enumerate(surplus.argmax(axis=1)))
        for k, t in sorted(cells, key=lambda cell: -surplus[cell])[:most]:
            yield self._members(best_batches, k, t), k, t

    def _members(self, best_batches: BestBatches, class_: int, level: int) -> list[int]:
        room, chosen = self.capacity, []
        count = np.searchsorted(self.class_of[best_batches.items], class_, "right")
        while len(earlier := np.flatnonzero(best_batches.taken[:count, level, room])):
            count = earlier[-1]
            chosen.append(item := int(best_batches.items[count]))
            room -= self.sizes[item]
        return chosen
