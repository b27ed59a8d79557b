"""Tries the other splittings that the machines offer, by walking each order through their hours.

The walk knows no changeover, tool or crew, so it may only overrule the fewest lots by a wide
margin: for one order that would be late even alone, or for all if they beat a hopeful walk of the
fewest, in which loads are filled perfectly and nothing queues but for a batch machine.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from operator import itemgetter

from batchshop.core.problem.shop import Job, Machine
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.splitting import Shares, equal_shares, offered_counts

Lots = Sequence[Job]
_Free = dict[str, float]
_GAIN_ALONE, _GAIN_TOGETHER = 0.1, 0.2
_MOST_TIMES_AS_MANY, _MOST_LOTS = 20, 200


class Trials:
    def __init__(self, machines: Machines, lots_of: Callable[[Order, Shares], Lots]) -> None:
        self._machines, self._lots_of = machines, lots_of
        self._windows = cache(lambda name: _sorted(machines[name]))

    def best(
        self, orders: Sequence[Order], fewest: Mapping[str, Lots], fixed: Mapping[str, object]
    ) -> dict[str, Shares]:
        """Return the orders that are better split otherwise. Those in `fixed` are not."""
        offers = {
            order.job.name: own
            for order in orders
            if order.job.name not in fixed and (own := self._offers(order, fewest[order.job.name]))
        }
        if not offers:
            return {}
        queue = sorted(orders, key=lambda o: (o.job.due is None, o.job.due or 0, o.job.release))
        hoped, walked, together, alone = list[float](), list[float](), {}, {}
        hopeful, free = dict[str, float](), dict[str, float]()
        for order in queue:
            job, usual = order.job, fewest[order.job.name]
            ways = [usual, *(lots for _, lots in offers.get(job.name, ()))]
            end, changes = self._walk(usual, usual, hopeful, is_hopeful=True)
            hopeful |= changes
            hoped.append(end)
            walks = [self._walk(lots, usual, free, is_hopeful=False) for lots in ways]
            choice = _first_best([end for end, _ in walks], job)
            free |= walks[choice][1]
            walked.append(walks[choice][0])
            if choice:
                together[job.name] = offers[job.name][choice - 1][0]
            if ways[1:] and (choice := self._choice_alone(job, ways)):
                alone[job.name] = offers[job.name][choice - 1][0]
        return together if _is_clearly_better(queue, walked, hoped) else alone

    def _offers(self, order: Order, usual: Lots) -> list[tuple[Shares, Lots]]:
        if not order.may_split or order.lot_share is not None:
            return []
        most = min(_MOST_TIMES_AS_MANY * len(usual), _MOST_LOTS)
        counts = (
            n for n in offered_counts(order, self._machines, len(usual)) if len(usual) < n <= most
        )
        return [
            (own, self._lots_of(order, own)) for own in (equal_shares(order, n) for n in counts)
        ]

    def _choice_alone(self, job: Job, ways: Sequence[Lots]) -> int:
        first, _ = self._walk(ways[0], ways[0], {}, is_hopeful=False)
        if first <= (math.nextafter(math.inf, 0) if job.due is None else job.due):
            return 0
        ends = [first, *(self._walk(lots, ways[0], {}, is_hopeful=False)[0] for lots in ways[1:])]
        choice = _first_best(ends, job)
        return choice * (ends[choice] - job.release < (1 - _GAIN_ALONE) * (first - job.release))

    def _walk(self, lots: Lots, usual: Lots, free: _Free, is_hopeful: bool) -> tuple[float, _Free]:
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


def _first_best(ends: Sequence[float], job: Job) -> int:
    """Of the ways that are on time, the first has the fewest lots."""
    lateness = [max(end, job.due or 0) for end in ends]
    return lateness.index(min(lateness))


def _is_clearly_better(
    orders: Sequence[Order], ends: Sequence[float], others: Sequence[float]
) -> bool:
    jobs = [order.job for order in orders]

    def cost(times: Sequence[float]) -> float:
        pairs = zip(jobs, times, strict=True)
        late = [job.weight * max(0, end - job.due) for job, end in pairs if job.due is not None]
        return sum(late) if late else max(times) - min(job.release for job in jobs)

    return cost(ends) < (1 - _GAIN_TOGETHER) * cost(others)
