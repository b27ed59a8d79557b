"""Into how many lots an order is split, and how much of it each holds."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import NOISE
from batchshop.core.problem.limits import require_within_limits
from batchshop.instances.tables.shops.fitting import Kind, Machines, Order, sizes_by_kind

Shares = Sequence[float]
"""Of one order, for each of its lots."""


def fewest_lots(orders: Sequence[Order], machines: Machines, may_fill_loads: bool) -> list[Shares]:
    """With `may_fill_loads`, counted pieces go in full lots and a rest, if that saves a load."""
    rooms = [order.largest_share(machines) for order in orders]
    counts = [_lot_count(order, room) for order, room in zip(orders, rooms, strict=True)]
    if has_least_loads := any(machine.min_load for machine in machines.values()):
        mates = sizes_by_kind(orders, machines)
        counts = [
            _for_least_loads(*own, machines, mates) for own in zip(orders, counts, strict=True)
        ]
    limits = [_given_limit(order, room) for order, room in zip(orders, rooms, strict=True)]
    counts = [
        math.ceil(1 / limit - NOISE) if limit else n
        for limit, n in zip(limits, counts, strict=True)
    ]
    require_few_lots(orders, counts)
    shares: list[Shares] = [
        [*[limit] * (count - 1), 1 - limit * (count - 1)] if limit else equal_shares(order, count)
        for order, count, limit in zip(orders, counts, limits, strict=True)
    ]
    if may_fill_loads and not has_least_loads and any(count > 1 for count in counts):
        _fill_loads(orders, rooms, shares)
    return shares


def _given_limit(order: Order, room: float) -> float | None:
    """Return the share of a full lot, where the sheets give one that the machines can take."""
    if (share := order.lot_share) is None:
        return None
    if order.pieces:
        share = max(1, math.floor(share * order.pieces + NOISE)) / order.pieces
    if min(share, 1) <= room:
        return min(share, 1)
    order.record.remark(
        "job", "its lot size is more than the machines hold, so its lots are smaller."
    )
    return None


def offered_counts(order: Order, machines: Machines, least: int) -> list[int]:
    """Return each count of equal lots, from `least` on, that just suits some machine."""
    rooms = {order.share_on(s, machines[name]) for s in order.job.operations for name in s.times}
    counts = {least, *filter(None, map(order.count_for, rooms))}
    return [n for n in sorted(counts) if n >= least and _can_run_alone(order, n, machines)]


def _can_run_alone(order: Order, count: int, machines: Machines) -> bool:
    pieces = order.pieces or count
    shares = {rounded(pieces / count) / pieces for rounded in (math.floor, math.ceil)}
    return all(order.can_run(share, machines, {}) for share in shares)


def _for_least_loads(
    order: Order, fewest: int, machines: Machines, mates: Mapping[Kind, float]
) -> int:
    """Lots too small for the large machines are made small enough for the others.

    An order that needs no splitting stays whole if other orders could fill its load.
    """
    if not order.may_split or (fewest == 1 and order.can_run(1, machines, mates)):
        return fewest
    return next(iter(offered_counts(order, machines, fewest)), fewest)


def require_few_lots(orders: Sequence[Order], counts: Sequence[int]) -> None:
    """Too many lots mostly come of one wrong number, so the largest split is named."""
    pairs = list(zip(orders, counts, strict=True))
    try:
        require_within_limits(
            operations=sum(n * len(order.job.operations) for order, n in pairs),
            options=sum(n * len(s.times) for order, n in pairs for s in order.job.operations),
        )
    except InputError as error:
        order, count = max(pairs, key=itemgetter(1))
        if count == 1:
            raise
        raise InputError(
            f"{order.record.place('job')}: {brief(order.job.name)} would be split into {count:,} "
            f"lots. Check its quantity, its weight and the capacities. As it is, {error}"
        ) from None


def _lot_count(order: Order, room: float) -> int:
    if count := order.count_for(room):
        return count
    order.record.blame(
        "job",
        f"even one piece of {brief(order.job.name)} is too large for every machine at some step. "
        "Check its weight, the capacities and their units.",
    )
    return 1


def equal_shares(order: Order, count: int) -> list[float]:
    """No piece is cut, so the first lots may hold one more."""
    if not order.pieces:
        return [1 / count] * count
    each, rest = divmod(order.pieces, count)
    return [(each + (number < rest)) / order.pieces for number in range(count)]


def as_planned(order: Order, usual: Shares, count: int, machines: Machines) -> Shares:
    """Return the lots that a plan has for this order, if that is a way to split it as it is today.

    Any other count shows that the order has changed, so that its lots would hold other pieces.
    """
    is_free = order.may_split and order.lot_share is None and count > len(usual)
    is_offered = is_free and count in offered_counts(order, machines, len(usual))
    return equal_shares(order, count) if is_offered else usual


def _fill_loads(orders: Sequence[Order], rooms: Sequence[float], shares: list[Shares]) -> None:
    mates: dict[tuple[int, object], list[int]] = defaultdict(list)
    for index, (order, room) in enumerate(zip(orders, rooms, strict=True)):
        is_free = order.is_counted and order.lot_share is None
        if is_free and order.pieces and 1 <= room * order.pieces < math.inf:
            route = tuple(
                (order.job.family_at(s), order.job.setup_class_at(s), *s.times)
                for s in order.job.operations
            )
            mates[math.floor(room * order.pieces), route].append(index)
    for (fit, _), indices in mates.items():
        pieces = {k: orders[k].pieces or 0 for k in indices}
        equal = [round(share * pieces[k]) for k in indices for share in shares[k]]
        full = {k: [fit] * (n // fit) + [n % fit] * bool(n % fit) for k, n in pieces.items()}
        if _loads([lot for lots in full.values() for lot in lots], fit) < _loads(equal, fit):
            for k, lots in full.items():
                shares[k] = [lot / pieces[k] for lot in lots]


def _loads(lots: list[int], fit: int) -> int:
    """Count the loads when each takes the largest lot that is left, and then the smallest."""
    lots, first, count = sorted(lots), 0, 0
    while first < len(lots):
        room, count = fit - lots.pop(), count + 1
        while first < len(lots) and lots[first] <= room:
            room, first = room - lots[first], first + 1
    return count
