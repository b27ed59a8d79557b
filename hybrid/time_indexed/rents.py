"""Finds the machines' rents by an incremental subgradient method.

A rent rises as soon as a job has taken its cell, so that the next job looks elsewhere. Raised only
after all have chosen, rents would chase the whole crowd from one cheap cell to the next.
"""

from collections.abc import Callable

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.time_indexed.kernels.job_paths import Rents, cheapest_ways
from batchshop.hybrid.time_indexed.kernels.network import NEVER, Network

_FIRST_RISE, _LAST_RISE = 0.7, 0.005  # under a full load, as shares of the group's usual rent


class MachineRents:
    """Each method leaves the prices that follow from its rents in the network."""

    def __init__(self, network: Network) -> None:
        self._network, groups, width = network, len(network.groups), network.horizon + 1
        firsts, slots = np.flatnonzero(network.steps.array["last_before"] == 0), network.slots.array
        longest_route = np.diff(firsts, append=len(network.steps)).max()
        self._tables = Rents(
            so_far=Table(float, groups * width),
            load_change=Table(float, groups * width),
            rise=Table(float, groups),
            order=Table.of(int, firsts),
            blocked=Table.of(float, NEVER * (slots["start"] < slots["opens"])),
            unit_cost=Table.of(float, slots["paid"] - slots["earned"]),
            to_go=Table(float, longest_route * width),
            after=Table(float, longest_route * width),
        )
        self._counts = network.groups.array["count"]
        self._rents = np.zeros((groups, network.horizon))

    def value(self) -> float:
        """Return the weaker relaxation's value, which is roughly a bound."""
        cost, _ = self._let(np.zeros(len(self._counts)))
        return float(cost - (self._counts * self._rents.sum(axis=1)).sum())

    def adjust(self, unit: float, progress: Callable[[int], float]) -> None:
        """`unit` is a small rent. Rises shrink as `progress` of their number goes from 0 to 1."""
        rng, count = np.random.default_rng(0), 0
        while (done := progress(count := count + 1)) < 1:
            total = self._rents.sum(axis=1)
            usual = (self._rents**2).sum(axis=1) / np.where(total > 0, total, 1) + unit
            rises = usual * _FIRST_RISE * (_LAST_RISE / _FIRST_RISE) ** done
            rng.shuffle(self._tables.order.array)
            _, loads = self._let(rises)
            self._rents = np.maximum(self._rents + rises[:, None] * (loads - 1), 0)

    def _let(self, rises: Floats) -> tuple[float, Floats]:
        """Return what the jobs pay, and how full each group is in each cell."""
        tables, groups = self._tables, len(self._counts)
        so_far, change = (t.array.reshape(groups, -1) for t in (tables.so_far, tables.load_change))
        np.cumsum(self._rents, axis=1, out=so_far[:, 1:])
        change[:], tables.rise.array[:] = 0, rises / self._counts
        cost = cheapest_ways(self._network, tables)
        return cost, np.cumsum(change[:, :-1], axis=1) / self._counts[:, None]
