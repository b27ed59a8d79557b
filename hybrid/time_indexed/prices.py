"""The bound as a function of its multipliers, with a subgradient."""

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.time_indexed.kernels.knapsack import Item, Knapsack
from batchshop.hybrid.time_indexed.kernels.machine_paths import (
    Candidates,
    Label,
    Paths,
    Visit,
    earnings,
)
from batchshop.hybrid.time_indexed.kernels.network import Member, Network
from batchshop.models.bounds.bound import ROUNDING

_RISE_UNIT = 3.0  # over the root of the horizon, so that a row moves about as fast as a cover price


class StepPrices:
    """A price for covering each step, and then each later step's rises from cell to cell.

    As no price falls with time, a step's price at its start is at least what the step before it
    was charged at its end. That is all that the bound rests on.
    """

    def __init__(self, network: Network) -> None:
        """Start from the prices that are in the network."""
        self._network, steps = network, network.steps.array
        self.paths, self._unit = _paths_for(network), _RISE_UNIT / network.horizon**0.5
        self._is_later = is_later = steps["last_before"] > 0
        job = np.cumsum(~is_later) - 1
        self._first, self._last = (
            np.flatnonzero(~is_later)[job],
            np.flatnonzero(steps["is_last"])[job],
        )
        self._firsts, rows = np.split(network.prices.array[: len(network.surplus)], [job[-1] + 1])
        self._rows = rows.reshape(-1, network.horizon + 1)
        levels = network.prices.array[steps["before"]]
        covers = levels - np.append(levels[1:] * is_later[1:], 0)
        self.point = np.append(covers, np.diff(self._rows) / self._unit)
        self.lowest, self.highest = np.zeros(len(self.point)), np.full(len(self.point), np.inf)
        # Above the cost of ending beyond the horizon, a job of one step would only go there.
        late = network.prices.array[steps["after"] + network.horizon] + steps["late_cost"]
        is_alone = self._first == self._last
        self.lowest[: len(steps)] = np.where(is_alone & (not len(rows)), covers, -np.inf)
        self.highest[: len(steps)] = np.where(is_alone, np.maximum(late, covers), np.inf)

    def post(self, point: Floats) -> None:
        """Write the prices into the network."""
        covers, rises = np.split(point, [len(self._is_later)])
        to_come, rows = np.append(np.cumsum(covers[::-1])[::-1], 0), self._rows
        levels = to_come[:-1] - to_come[self._last + 1] if len(rows) else covers
        self._firsts[:], rows[:, 0] = levels[~self._is_later], levels[self._is_later]
        np.multiply(rises.reshape(rows[:, 1:].shape), self._unit, out=rows[:, 1:])
        np.cumsum(rows, axis=1, out=rows)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        network, firsts, rows = self._network, self._firsts, self._rows
        self.post(point)
        network.surplus.array[:] = 0
        earned = earnings(network, self.paths)
        magnitude = np.abs(firsts).sum() + np.abs(rows[:, [0, -1]]).sum() + earned
        at_firsts, by_cell = np.split(network.surplus.array, [len(firsts)])
        from_then = np.cumsum(by_cell.reshape(rows.shape)[:, ::-1], axis=1)[:, ::-1]
        totals = np.zeros(len(self._is_later))
        totals[~self._is_later], totals[self._is_later] = at_firsts + 1, from_then[:, 0]
        so_far = np.append(0, np.cumsum(totals))
        gradient = np.append(so_far[1:] - so_far[self._first], self._unit * from_then[:, 1:])
        return firsts.sum() - earned - ROUNDING * magnitude, gradient


def _paths_for(network: Network) -> Paths:
    types, width = network.types.array, network.horizon + 1
    items = (types["stop_member"] - types["first_member"]).max(initial=0)
    room = types["capacity"].max(initial=0)
    return Paths(
        Table(Label, width * network.groups.array["states"].max()),
        Table(float, width),
        Table(Candidates, len(types)),
        Table(Member, len(network.members)),
        Knapsack(Table(Item, items), Table(float, (items + 1) * (room + 1))),
        Table(Visit, len(network.steps)),
    )
