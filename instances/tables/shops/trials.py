"""Tries the other splittings that the machines offer, and keeps the best by a walk of the orders.

Where the shop has rules that the walk leaves out, it may only overrule the fewest lots by a wide
margin: if it beats a hopeful walk of those, or for one order that would be late even alone.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

from batchshop.core.problem.shop import Job
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.splitting import Shares, equal_shares, offered_counts
from batchshop.instances.tables.shops.walks import Lots, Openings, Walk, Walked

_GAIN, _GAIN_ALONE, _GAIN_OVER_HOPE = 0.05, 0.1, 0.2
_MOST_TIMES_AS_MANY, _MOST_LOTS = 20, 200


class _Ways(NamedTuple):
    order: Order
    counts: Sequence[int]
    """The first is the usual one."""


_Policy = Callable[[Sequence[int]], Sequence[int]]
"""Which of an order's counts are tried."""
_POLICIES: Sequence[_Policy] = (lambda own: own[-1:], lambda own: own, lambda own: own[:2][-1:])
"""The most lots, the best for each order in turn, and the next more than usual."""


class Trials:
    def __init__(
        self,
        machines: Machines,
        orders: Sequence[Order],
        usual: Mapping[str, Lots],
        lots_of: Callable[[Order, Shares], Lots],
    ) -> None:
        self._openings, self._orders = Openings(machines), {o.job.name: o for o in orders}
        self._has_dues = any(order.job.due is not None for order in orders)
        self._since = min((order.job.release for order in orders), default=0)
        self._usual, self._lots_of, self._lots = usual, lots_of, cache(self._split)

    def _split(self, name: str, count: int) -> Lots:
        order, usual = self._orders[name], self._usual[name]
        return usual if count == len(usual) else self._lots_of(order, equal_shares(order, count))

    def best(self, fixed: Collection[str], is_walkable: bool) -> dict[str, Shares]:
        """Return the orders that are better split otherwise. Those in `fixed` are not."""
        queue = [
            _Ways(order, self._counts(order, name in fixed)) for name, order in self._orders.items()
        ]
        if not any(ways.counts[1:] for ways in queue):
            return {}
        queue.sort(key=lambda ways: _urgency(ways.order.job))
        usual, _ = self._walk(queue, lambda own: own[:1], math.inf, is_hopeful=not is_walkable)
        limit, chosen = usual * (1 - (_GAIN if is_walkable else _GAIN_OVER_HOPE)), None
        policies = _POLICIES if is_walkable else _POLICIES[1:2]
        for policy in policies if limit else ():
            cost, counts = self._walk(queue, policy, limit)
            if cost < limit:
                limit, chosen = cost, counts
        return {
            ways.order.job.name: equal_shares(ways.order, count)
            for ways, count in zip(queue, chosen or map(self._alone, queue), strict=True)
            if count != ways.counts[0]
        }

    def _counts(self, order: Order, is_fixed: bool) -> list[int]:
        usual = len(self._usual[order.job.name])
        if is_fixed or not order.may_split or order.lot_share is not None:
            return [usual]
        most = min(_MOST_TIMES_AS_MANY * usual, _MOST_LOTS)
        offered = offered_counts(order, self._openings.machines, usual)
        return [usual, *(count for count in offered if usual < count <= most)]

    def _walk(
        self, queue: Sequence[_Ways], policy: _Policy, limit: float, is_hopeful: bool = False
    ) -> tuple[float, list[int]]:
        """Return the orders' lateness, or else the time until all are done, and their counts."""
        walk, cost, counts = Walk(self._openings, is_hopeful), 0.0, []

        def tried(name: str, count: int) -> Walked:
            return walk.tried(self._lots(name, count))

        for order, offered in queue:
            job = order.job
            count, walked = _soonest(order, policy(offered), partial(tried, job.name))
            end = walk.keep(walked)
            counts.append(count)
            if not self._has_dues:
                cost = max(cost, end - self._since)
            elif job.due is not None and job.weight:
                cost += job.weight * max(0, end - job.due)
            if cost >= limit:
                break
        return cost, counts

    def _alone(self, ways: _Ways) -> int:
        job, walk = ways.order.job, Walk(self._openings)
        usual = self._usual[job.name]

        def tried(count: int) -> Walked:
            """Lots that gain only on other machines than the batch machines gain nothing."""
            lots = self._lots(job.name, count)
            return max(walk.tried(lots), walk.tried(lots, usual), key=lambda own: own.end)

        if not ways.counts[1:] or ((first := walk.tried(usual).end) < math.inf and job.due is None):
            return ways.counts[0]
        count, walked = _soonest(ways.order, ways.counts, tried)
        is_sooner = walked.end - job.release < (1 - _GAIN_ALONE) * (first - job.release)
        return count if is_sooner else ways.counts[0]


def _urgency(job: Job) -> tuple[float, float]:
    return math.inf if job.due is None else job.due, job.release


def _soonest(
    order: Order, counts: Sequence[int], tried: Callable[[int], Walked]
) -> tuple[int, Walked]:
    """Return the fewest lots that end on time, or else soonest."""
    best = counts[0], tried(counts[0])
    for count in counts[1:]:
        if best[1].end <= (order.job.due or 0):
            break
        best = min(best, (count, tried(count)), key=lambda own: own[1].end)
    return best
