"""Lots are matched by their names, which an order that is split anew gives to other pieces."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import close, is_by
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.schedule import Batch, Schedule

_LOT_NAME = re.compile(r"(.+)/([1-9]\d{0,8})")
_MOST_NAMED = 4

Lots = Mapping[str, Job]


class Mismatch(NamedTuple):
    text: str
    is_certain: bool
    """Otherwise the plan may just list some of the lots, or the order may have gained one."""


def order_named_by(lot: str) -> str:
    return match[1] if (match := _LOT_NAME.fullmatch(lot)) else lot


def lot_counts(names: Iterable[str]) -> dict[str, int]:
    """Return into how many lots each order was split, as far as these jobs' names show."""
    counts: dict[str, int] = {}
    for name in names:
        counts.setdefault(name, 1)
        if match := _LOT_NAME.fullmatch(name):
            counts[match[1]] = max(counts.get(match[1], 0), int(match[2]))
    return counts


def lot_counts_in(batches: Iterable[Batch]) -> dict[str, int]:
    return lot_counts(name for batch in batches for name, _ in batch.operations)


def lot_mismatches(
    problem: Problem, plan: Schedule, until: float, sizes: Mapping[str, float]
) -> Iterator[Mismatch]:
    """Yield each order that the plan had begun in other lots than the problem has.

    `sizes` are those of the plan's lots, as far as they are known.
    """
    orders = lots_by_order(problem)
    for order, planned in _planned_lots(plan, orders).items():
        lots = orders[order]
        begun = {
            name for name, own in planned.items() if not is_by(until, min(b.start for b in own))
        }
        if not begun or {*planned, *lots} == {order} or not _is_split_by_rule(order, lots):
            continue
        steps = min(len(lot.operations) for lot in lots.values())
        done = {
            name
            for name, own in planned.items()
            if len(own) >= steps and all(is_by(batch.end, until) for batch in own)
        }
        has_sizes = planned.keys() <= sizes.keys()
        kept = sorted(begun & lots.keys())
        resized = [n for n in kept if has_sizes and not close(sizes[n], lots[n].size)]
        lost, new = planned.keys() - lots.keys() - done, lots.keys() - planned.keys()
        lead = f"the start had begun order {brief(order)} as {_named(planned)}"
        if resized:
            yield Mismatch(f"{lead}, and the size of {_named(resized)} has changed since", True)
        elif lost or (new and not (has_sizes and planned.keys() <= lots.keys())):
            is_cut_short = has_sizes and not new and begun <= lots.keys() - done
            is_certain = bool(lost) or order in planned
            if not is_cut_short:
                yield Mismatch(f"{lead}, and the problem has it as {_named(lots)}", is_certain)


def _named(lots: Mapping[str, object] | list[str]) -> str:
    return listing(map(repr, lots), _MOST_NAMED)


def lots_by_order(problem: Problem) -> dict[str, Lots]:
    orders: dict[str, dict[str, Job]] = defaultdict(dict)
    for job in problem.jobs:
        orders[job.order or job.name][job.name] = job
    return dict(orders)


def _planned_lots(plan: Schedule, orders: Mapping[str, Lots]) -> dict[str, dict[str, list[Batch]]]:
    """A job that the problem lacks belongs to the order after which it is named."""
    order_of = {name: order for order, lots in orders.items() for name in lots}
    planned: dict[str, dict[str, list[Batch]]] = defaultdict(lambda: defaultdict(list))
    for batch in plan.batches:
        for name, _ in batch.operations:
            order = order_of.get(name, name if name in orders else order_named_by(name))
            if order in orders:
                planned[order][name].append(batch)
    return planned


def _is_split_by_rule(order: str, lots: Lots) -> bool:
    """Any other names were chosen, as when a finished lot is taken off the list."""
    return set(lots) in ({order}, {f"{order}/{number + 1}" for number in range(len(lots))})
