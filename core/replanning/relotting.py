"""The lots that an order has begun in stay when its quantity changes. The rest is cut anew."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import NOISE, TOLERANCE, close, is_by, show, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.loads import PART, Load
from batchshop.core.replanning.lot_jobs import Orders, Shares
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.replanning.traces import traces_of
from batchshop.core.result import ResultData
from batchshop.core.schedule import Trace


def in_lots_of(result: ResultData, problem: Problem) -> Problem:
    """Return the problem in a replan's lots, wherever those add up to the same orders."""
    if result.frozen_until is None or not result.best:
        return problem
    own = getattr(result, "problem", problem)
    names = (name for batch in result.best.batches for name, _ in batch.operations)
    return in_lots(problem, names, traces_of(own, result.traces).values())


def in_lots(problem: Problem, names: Iterable[str], traces: Iterable[Trace]) -> Problem:
    orders = Orders(problem)
    planned = planned_shares(orders, names, traces)
    return orders.split({o: own for o, own in planned.items() if close(sum(own.values()), 1)})


def planned_shares(
    orders: Orders, names: Iterable[str], traces: Iterable[Trace]
) -> dict[str, Shares]:
    """Return the plan's lots as shares of today's orders, where it says how large they were."""
    amounts = {trace.job: trace for trace in traces if trace.size or trace.quantity}
    order_of = {name: order for order, lots in orders.lots.items() for name in lots}
    planned: dict[str, list[Trace | None]] = defaultdict(list)
    for name in sorted(set(names), key=lambda name: (len(name), name)):
        order = order_of.get(name) or (name if name in orders.lots else order_named_by(name))
        planned[order].append(amounts.get(name))
    found = {}
    for order in (order for order in planned if order in orders.lots):
        papers, lots = orders.papers(order), list(filter(None, planned[order]))
        if len(lots) < len(planned[order]):
            continue
        if papers.quantity and all(lot.quantity for lot in lots):
            shares = {lot.job: (lot.quantity or 0) / papers.quantity for lot in lots}
        elif papers.has_size and orders.size(order) and all(lot.size for lot in lots):
            shares = {lot.job: (lot.size or 0) / orders.size(order) for lot in lots}
        else:
            continue
        if not orders.differ(order, shares) or orders.can_run(order, min(1, max(shares.values()))):
            found[order] = shares
    return found


def fresh_names(order: str, taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{order}/{number}") not in taken)


def renamed(loads: Iterable[Load], names: Mapping[str, str]) -> list[Load]:
    return [
        load._replace(members=tuple((names.get(job, job), label) for job, label in load.members))
        for load in loads
    ]


class Relotting:
    """Brings the plan's lots of an order, in `lots`, to the quantity that it has today."""

    def __init__(self, orders: Orders, lots: dict[str, Shares], until: float) -> None:
        self._orders, self._lots, self._until = orders, lots, until
        self.notices: list[str] = []
        self.amounts: dict[str, tuple[float | None, float | None]] = {}
        """The size and the quantity of each lot that has left its order."""

    def fitted(self, loads: list[Load], chosen: Iterable[str], left: Collection[str]) -> list[Load]:
        """`left` are lots that an earlier export had dropped already."""
        routes: dict[str, list[Load]] = defaultdict(list)
        for load in loads:
            for job, label in load.members:
                routes[job] += [load] * (not label.endswith(PART))
        names: dict[str, str] = {}
        for order in [own for own in chosen if not close(sum(self._lots[own].values()), 1)]:
            names |= self._fit(order, routes, left)
        return renamed(loads, names) if names else loads

    def _fit(
        self, order: str, routes: Mapping[str, list[Load]], left: Collection[str]
    ) -> dict[str, str]:
        """Return the new name of the order's one lot, if it gets others."""
        planned, until = self._lots[order], self._until
        begun = [name for name in planned if any(own.has_begun(until) for own in routes[name])]
        begun.sort(key=lambda name: min(own.start for own in routes[name]))
        steps = min(len(job.operations) for job in self._orders.lots[order].values())
        done = [
            name
            for name in begun
            if name in left or len(routes[name]) >= steps
            if all(own.has_begun(until) and is_by(own.end, until) for own in routes[name])
        ]
        done.sort(key=lambda name: (name not in left, routes[name][-1].end))
        for k in range(1, len(done) + 1):
            kept = {name: share for name, share in planned.items() if name not in done[:k]}
            if close(sum(kept.values()), 1):
                self._settle(order, kept, [own for own in done[:k] if own not in left])
                return {}
        is_open = self._orders.problem.paperwork.counts_what_is_open and order not in planned
        dropped, room, kept = [n for n in done if is_open or n in left], 1.0, {}
        for name in (name for name in begun if name not in dropped and room > TOLERANCE):
            kept[name] = min(planned[name], room)
            room -= kept[name]
        rest, names = self._cut(order, room), {}
        if order in planned and len(kept) + len(rest) > 1:
            names = {order: f"{order}/1"}
            kept = {names[name]: share for name, share in kept.items()}
        unbegun = [names.get(name, name) for name in planned if name not in begun]
        fresh = fresh_names(order, {*planned, *kept, *unbegun})
        kept |= {unbegun.pop(0) if unbegun else next(fresh): share for share in rest}
        self._settle(
            order, kept, [own for own in dropped if own not in left], list(kept) != [order]
        )
        return names

    def _cut(self, order: str, share: float) -> list[float]:
        """Into the fewest equal lots."""
        papers = self._orders.papers(order)
        if share <= TOLERANCE:
            return []
        if not (papers.is_in_pieces and papers.quantity):
            lots = math.ceil(share / papers.largest_share - NOISE)
            return [share / lots] * lots
        pieces, fit = share * papers.quantity, papers.largest_share * papers.quantity
        lots = math.ceil(pieces / max(1, math.floor(fit + TOLERANCE)) - TOLERANCE)
        each, more = divmod(round(pieces), lots)
        shares = [(each + (k < more)) / papers.quantity for k in range(lots - 1)]
        return [*shares, share - sum(shares)]

    def _settle(
        self, order: str, shares: Shares, dropped: Sequence[str], is_news: bool = False
    ) -> None:
        papers, size = self._orders.papers(order), self._orders.size(order)
        for name in self._lots[order].keys() - shares.keys():
            share = self._lots[order][name]
            quantity = papers.quantity and tidy(share * papers.quantity)
            self.amounts[name] = tidy(share * size) if papers.has_size else None, quantity
        self._lots[order] = shares
        whole = papers.quantity or size
        lots = listing(f"{name!r} ({show(tidy(share * whole))})" for name, share in shares.items())
        if dropped:
            self.notices.append(
                f"order {brief(order)} has fallen to {show(whole)}, so what is finished counts as "
                f"deducted: {listing(map(repr, dropped))}. Its lots are now {lots}."
            )
        elif is_news:
            self.notices.append(
                f"order {brief(order)} has changed to {show(whole)} since it was begun. What had "
                f"begun stays, and its lots are now {lots}."
            )
