"""Splits an order that no machine can take at once, and leaves out machines that are too small."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import loosened, show, tidy
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.wording import counted
from batchshop.instances.notices import notify
from batchshop.instances.tables.sheets import Row

Capacities = Mapping[str, float | None]


@dataclass
class Order:
    """A job as it was ordered. Each step's times per piece are still to be added to its times."""

    job: Job
    row: Row
    quantity: float | None
    piece_times: Sequence[Mapping[str, float]]
    may_split: bool
    is_counted: bool = False
    """Its size is its quantity."""
    quantity_title: str | None = None

    @property
    def pieces(self) -> int | None:
        return self.quantity if isinstance(self.quantity, int) and self.quantity else None

    def largest_share(self, capacities: Capacities) -> float:
        """Return how much of the order fits the largest machine of every step."""
        sizes = ((self.job.size_at(step), step.times) for step in self.job.operations)
        rooms = (
            max(math.inf if (c := capacities[name]) is None else loosened(c) for name in times)
            / size
            for size, times in sizes
            if size and times
        )
        return min(rooms, default=math.inf) if self.may_split else math.inf


def lots_of(orders: Sequence[Order], capacities: Capacities, may_fill_loads: bool) -> list[Job]:
    """With `may_fill_loads`, counted pieces go in full lots and a rest, if that saves a load."""
    rooms = [order.largest_share(capacities) for order in orders]
    counts = [_lot_count(order, room) for order, room in zip(orders, rooms, strict=True)]
    _require_few_lots(orders, counts)
    shares = [_equal_shares(order, count) for order, count in zip(orders, counts, strict=True)]
    if may_fill_loads and any(count > 1 for count in counts):
        _fill_loads(orders, rooms, shares)
    if split := [order.job.name for order, n in zip(orders, counts, strict=True) if n > 1]:
        notify(
            f"too large for one load, and so split into {sum(n for n in counts if n > 1):,} lots: "
            f"{counted(len(split), 'order')} ({listing(split, 3)}). See `batchshop describe`."
        )
    return [
        _lot(order, share, number if len(own) > 1 else 0, capacities)
        for order, own in zip(orders, shares, strict=True)
        for number, share in enumerate(own, 1)
    ]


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


def _lot_count(order: Order, room: float) -> int:
    if room >= 1:
        return 1
    if order.pieces and (fit := math.floor(room * order.pieces)):
        return math.ceil(order.pieces / fit)
    if not order.pieces and room * order.job.size > 1e-6:
        return math.ceil(1 / room)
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
            route = tuple((order.job.family_at(s), *s.times) for s in order.job.operations)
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


def _lot(order: Order, share: float, number: int, capacities: Capacities) -> Job:
    job, quantity = order.job, tidy((order.quantity or 0) * share)
    if not (order.may_split or any(order.piece_times)):
        return job
    size = tidy(job.size * share) if number else job.size
    steps = [
        _step(
            step, each, quantity, size if step.size is None else tidy(step.size * share), capacities
        )
        for step, each in zip(job.operations, order.piece_times, strict=True)
    ]
    if not number:
        return job.replace(operations=steps)
    own = {order.quantity_title: show(quantity)} if order.quantity_title and order.quantity else {}
    return job.replace(
        name=f"{job.name}/{number}",
        operations=steps,
        size=size,
        order=job.name,
        details={**(job.details or {}), **own} or None,
    )


def _step(
    step: Operation, each: Mapping[str, float], quantity: float, size: float, capacities: Capacities
) -> Operation:
    large = [m for m in step.times if (c := capacities[m]) is None or size <= loosened(c)]
    times = {m: tidy(step.times[m] + quantity * each.get(m, 0)) for m in large or step.times}
    power = {machine: own for machine, own in (step.power or {}).items() if machine in times}
    return step.replace(times=times, power=power or None, size=None if step.size is None else size)
