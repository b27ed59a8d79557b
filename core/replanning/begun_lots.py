"""Finds the lots in which the plan had begun each order."""

from collections.abc import Iterable, Sequence

from batchshop.core.booking import Booking
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import close
from batchshop.core.replanning.loads import (
    Load,
)
from batchshop.core.replanning.lot_jobs import Orders, Shares
from batchshop.core.replanning.lots import lot_mismatches, order_named_by
from batchshop.core.replanning.relotting import planned_shares, renamed
from batchshop.core.replanning.traces import Traces
from batchshop.core.schedule import Schedule
from batchshop.core.spelling import key_of

_MOST_NAMED = 20
_OTHER_LOTS = (
    "If the order has changed, list what it had begun with as it was, and any more as a new "
    "order. If not, read it in Python with lots_of=plan."
)


def begun_lots(
    orders: Orders, loads: Sequence[Load], traces: Traces, until: float, bookings: Iterable[Booking]
) -> dict[str, Shares]:
    """Return the plan's lots of each order that has begun, if the order can go on in those."""
    begun = {job for load in loads if load.has_begun(until) for job, _ in load.members}
    begun.update(booking.order for booking in bookings)
    keys = {key_of(own) for name in begun for own in (name, order_named_by(name))}
    names = (job for load in loads for job, _ in load.members)
    return {
        order: shares
        for order, shares in planned_shares(orders, names, traces.values()).items()
        if key_of(order) in keys or not begun.isdisjoint(shares)
        if orders.papers(order).may_split or close(sum(shares.values()), 1)
    }


def by_their_names(
    orders: Orders,
    plan: Schedule,
    traces: Traces,
    loads: list[Load],
    lots: dict[str, Shares],
    until: float,
) -> tuple[list[Load], list[str]]:
    """Where the plan does not say how large its lots were, their names must do."""
    begun = dict.fromkeys(job for load in loads if load.has_begun(until) for job, _ in load.members)
    names = {
        order: next(iter(own))
        for order in begun
        if order not in lots and order not in (own := orders.lots.get(order, {order: None}))
        if orders.papers(order).may_split
    }
    notices = [
        f"the start had begun order {brief(order)} in one piece, and does not say how much that "
        f"was. It is taken for the lot {lot!r}, and the other lots are still to be made."
        for order, lot in names.items()
    ]
    settled = {*names, *(lot for own in lots.values() for lot in own)}
    batches = [
        batch.replace(operations=steps, labels=())
        for batch in plan.batches
        if (steps := [step for step in batch.operations if step[0] not in settled])
    ]
    sizes = {trace.job: trace.size for trace in traces.values() if trace.size}
    mismatches = list(lot_mismatches(orders.problem, Schedule(batches), until, sizes))
    if certain := [f"{own.text}." for own in mismatches if own.is_certain][:_MOST_NAMED]:
        raise InputError(
            "\n".join([*certain, f"{_OTHER_LOTS} Take cancelled lots out of the start."])
        )
    notices += (
        f"{own.text}. Lots of one name count as the same, and others as new. {_OTHER_LOTS}"
        for own in mismatches[:_MOST_NAMED]
    )
    return renamed(loads, names) if names else loads, notices
