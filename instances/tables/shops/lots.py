"""Splits an order that no machine can take at once, and leaves out machines that are too small."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter

from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import show, tidy
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.wording import counted
from batchshop.instances.notices import notify
from batchshop.instances.tables.shops.fitting import (
    Kind,
    Machines,
    Order,
    Rate,
    sizes_by_kind,
    takes,
)


def lots_of(
    orders: Sequence[Order], machines: Machines, may_fill_loads: bool
) -> dict[str, list[Job]]:
    """With `may_fill_loads`, counted pieces go in full lots and a rest, if that saves a load."""
    rooms = [order.largest_share(machines) for order in orders]
    counts = [_lot_count(order, room) for order, room in zip(orders, rooms, strict=True)]
    if has_least_loads := any(machine.min_load for machine in machines.values()):
        mates = sizes_by_kind(orders, machines)
        counts = [
            _for_least_loads(*own, machines, mates) for own in zip(orders, counts, strict=True)
        ]
    _require_few_lots(orders, counts)
    shares = [_equal_shares(order, count) for order, count in zip(orders, counts, strict=True)]
    if may_fill_loads and not has_least_loads and any(count > 1 for count in counts):
        _fill_loads(orders, rooms, shares)
    if split := [order.job.name for order, n in zip(orders, counts, strict=True) if n > 1]:
        notify(
            f"too large for one load, and so split into {sum(n for n in counts if n > 1):,} lots: "
            f"{counted(len(split), 'order')} ({listing(split, 3)}). See `batchshop describe`."
        )
    return {
        order.job.name: [
            _lot(order, share, number if len(own) > 1 else 0, machines)
            for number, share in enumerate(own, 1)
        ]
        for order, own in zip(orders, shares, strict=True)
    }


def _for_least_loads(
    order: Order, fewest: int, machines: Machines, mates: Mapping[Kind, float]
) -> int:
    """Lots too small for the large machines are made small enough for the others.

    An order that needs no splitting stays whole if other orders could fill its load.
    """
    if not order.may_split or (fewest == 1 and order.can_run(1, machines, mates)):
        return fewest
    rooms = (order.share_on(s, machines[name]) for s in order.job.operations for name in s.times)
    counts = {fewest, *filter(None, (_count_for(order, room) for room in rooms))}
    for count in sorted(count for count in counts if count >= fewest):
        pieces = order.pieces or count
        shares = (rounded(pieces / count) / pieces for rounded in (math.floor, math.ceil))
        if all(order.can_run(share, machines, {}) for share in shares):
            return count
    return fewest


def _require_few_lots(orders: Sequence[Order], counts: Sequence[int]) -> None:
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
            f"{order.row.place('job')}: {brief(order.job.name)} would be split into {count:,} "
            f"lots. Check its quantity, its weight and the capacities. As it is, {error}"
        ) from None


def _count_for(order: Order, room: float) -> int | None:
    if room >= 1:
        return 1
    if order.pieces and (fit := math.floor(room * order.pieces)):
        return math.ceil(order.pieces / fit)
    if not order.pieces and room * order.job.size > 1e-6:
        return math.ceil(1 / room)
    return None


def _lot_count(order: Order, room: float) -> int:
    if count := _count_for(order, room):
        return count
    order.row.blame(
        "job",
        f"even one piece of {brief(order.job.name)} is too large for every machine at some step. "
        "Check its weight, the capacities and their units.",
    )
    return 1


def _equal_shares(order: Order, count: int) -> list[float]:
    """No piece is cut, so the first lots may hold one more."""
    if not order.pieces:
        return [1 / count] * count
    each, rest = divmod(order.pieces, count)
    return [(each + (number < rest)) / order.pieces for number in range(count)]


def _fill_loads(orders: Sequence[Order], rooms: Sequence[float], shares: list[list[float]]) -> None:
    mates: dict[tuple[int, object], list[int]] = defaultdict(list)
    for index, (order, room) in enumerate(zip(orders, rooms, strict=True)):
        if order.is_counted and order.pieces and 1 <= room * order.pieces < math.inf:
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


def _lot(order: Order, share: float, number: int, machines: Machines) -> Job:
    job, quantity = order.job, tidy((order.quantity or 0) * share)
    if not (order.may_split or any(order.rates)):
        return job
    if number:
        own = (
            {order.quantity_title: show(quantity)}
            if order.quantity_title and order.quantity
            else {}
        )
        job = job.replace(
            name=f"{job.name}/{number}",
            size=job.size if order.counts_as_one else tidy(job.size * share),
            sizes=_shares_of(job.sizes, share),
            order=job.name,
            details={**(job.details or {}), **own} or None,
        )
    steps = [
        _step(job, _share_of(step, share), rates, quantity, machines)
        for step, rates in zip(job.operations, order.rates, strict=True)
    ]
    return job.replace(operations=steps)


def _shares_of(sizes: Mapping[str, float] | None, share: float) -> Mapping[str, float] | None:
    return sizes and {name: tidy(amount * share) for name, amount in sizes.items()}


def _share_of(step: Operation, share: float) -> Operation:
    if step.size is None and not step.sizes:
        return step
    return step.replace(
        size=step.size and tidy(step.size * share), sizes=_shares_of(step.sizes, share)
    )


def _step(
    lot: Job, step: Operation, rates: Mapping[str, Rate], quantity: float, machines: Machines
) -> Operation:
    times, size = {}, lot.size_at(step)
    for name in [name for name in step.times if takes(machines[name], lot, step)] or step.times:
        per_piece, per_size = rates.get(name, (0, 0))
        times[name] = tidy(step.times[name] + quantity * per_piece + size * per_size)
    power = {machine: own for machine, own in (step.power or {}).items() if machine in times}
    return step.replace(times=times, power=power or None)
