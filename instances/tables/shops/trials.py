"""Tries the other splittings that the machines offer, by walking each order through their hours.

The walk knows no changeover, tool or crew, so it may only overrule the fewest lots by a wide
margin: for one order that would be late even alone, or for all if they beat a hopeful walk of the
fewest, in which loads are filled perfectly and nothing queues but for a batch machine.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from batchshop.core.problem.shop import Job, Machine
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.splitting import Shares, equal_shares, offered_counts

Lots = Sequence[Job]
_Free = dict[str, float]
_GAIN_ALONE, _GAIN_TOGETHER = 0.1, 0.2
_MOST_TIMES_AS_MANY, _MOST_LOTS = 20, 200


class _Ways(NamedTuple):
    order: Order
    usual: Lots
    counts: Sequence[int]
    """Of the other splittings."""


class Trials:
    def __init__(self, machines: Machines, lots_of: Callable[[Order, Shares], Lots]) -> None:
        self._machines, self._lots_of = machines, lots_of
        self._windows = cache(lambda name: _sorted(machines[name]))

    def best(
        self, orders: Sequence[Order], fewest: Mapping[str, Lots], fixed: Collection[str]
    ) -> dict[str, Shares]:
        """Return the orders that are better split otherwise. Those in `fixed` are not."""
        counts = {
            order.job.name: own
            for order in orders
            if order.job.name not in fixed and (own := self._counts(order, fewest[order.job.name]))
        }
        if not counts:
            return {}
        queue = sorted(orders, key=lambda o: (o.job.due is None, o.job.due or 0, o.job.release))
        ways = [
            _Ways(order, fewest[order.job.name], counts.get(order.job.name, [])) for order in queue
        ]
        choices = self._together(ways) or [(own, self._alone(own)) for own in ways if own.counts]
        return {
            own.order.job.name: equal_shares(own.order, count) for own, count in choices if count
        }

    def _counts(self, order: Order, usual: Lots) -> list[int]:
        if not order.may_split or order.lot_share is not None:
            return []
        most = min(_MOST_TIMES_AS_MANY * len(usual), _MOST_LOTS)
        return [
            n for n in offered_counts(order, self._machines, len(usual)) if len(usual) < n <= most
        ]

    def _first_best(self, ways: _Ways, free: _Free) -> tuple[int, float, _Free]:
        """Return the fewest lots that end soonest or on time (0: the usual), and their walk."""
        best, due = (0, *self._walk(ways.usual, ways.usual, free)), ways.order.job.due or 0
        for count in ways.counts:
            if best[1] <= due:
                break
            lots = self._lots_of(ways.order, equal_shares(ways.order, count))
            best = min(best, (count, *self._walk(lots, ways.usual, free)), key=itemgetter(1))
        return best

    def _together(self, queue: Sequence[_Ways]) -> list[tuple[_Ways, int]]:
        jobs, hoped, free = [ways.order.job for ways in queue], [], dict[str, float]()
        for ways in queue:
            end, taken = self._walk(ways.usual, ways.usual, free, is_hopeful=True)
            free |= taken
            hoped.append(end)
        cost = _Cost(jobs)
        limit, choices, free = (1 - _GAIN_TOGETHER) * cost.of(hoped), [], {}
        for ways in queue:
            count, end, taken = self._first_best(ways, free)
            if cost.add(ways.order.job, end) >= limit:
                return []
            free |= taken
            choices.append((ways, count))
        return choices

    def _alone(self, ways: _Ways) -> int:
        job, (usual, _) = ways.order.job, self._walk(ways.usual, ways.usual, {})
        if job.due is None and usual < math.inf:
            return 0
        count, end, _ = self._first_best(ways, {})
        return count * (end - job.release < (1 - _GAIN_ALONE) * (usual - job.release))

    def _walk(
        self, lots: Lots, usual: Lots, free: _Free, is_hopeful: bool = False
    ) -> tuple[float, _Free]:
        """Return when the order ends, and when the machines that it took are free again.

        Only batch machines see other lots than the usual ones, and a step waits for all of them.
        Else smaller lots would always win, by running ahead.
        """
        ready, taken = float(usual[0].release), dict[str, float]()
        for index, step in enumerate(usual[0].operations):
            batches = any(self._machines[name].runs_batches for name in step.times)
            since = ready = ready + step.min_wait
            for lot in lots if batches else usual:
                own = lot.operations[index]
                end, name = min(
                    (self._end(name, max(since, taken.get(name, free.get(name, 0))), time), name)
                    for name, time in own.times.items()
                )
                ready, capacity = max(ready, end), self._machines[name].capacity
                if not is_hopeful:
                    taken[name] = end
                elif capacity:
                    taken[name] = end - own.times[name] * (1 - lot.size_at(own) / capacity)
        return ready, taken

    def _end(self, name: str, ready: float, time: float) -> float:
        if (windows := self._windows(name)) is None:
            return ready + time
        breaks = self._machines[name].breaks
        for index in range(bisect_left(windows, ready, key=itemgetter(1)), len(windows)):
            opens, closes = windows[index]
            if (start := max(ready, opens)) + time <= closes or (
                breaks == "run" and start < closes
            ):
                return start + time
            time -= (closes - start) * (breaks == "pause")
        return math.inf


def _sorted(machine: Machine) -> list[tuple[float, float]] | None:
    return None if machine.windows is None else sorted(machine.windows, key=itemgetter(1))


class _Cost:
    """The orders' lateness, or else the time until all are done."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs, self._total = jobs, 0.0
        self._has_dues = any(job.due is not None for job in jobs)
        self._since = min(job.release for job in jobs)

    def add(self, job: Job, end: float) -> float:
        if not self._has_dues:
            self._total = max(self._total, end - self._since)
        elif job.due is not None and job.weight:
            self._total += job.weight * max(0, end - job.due)
        return self._total

    def of(self, ends: Sequence[float]) -> float:
        fresh = _Cost(self._jobs)
        return max(map(fresh.add, self._jobs, ends))
