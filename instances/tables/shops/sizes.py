"""How much of a load an order takes: its own size, its pieces' weight, or their number."""

import math
from dataclasses import replace

from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.facts import Facts, Records, agreed
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.sizes import IN_SIZE
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.vocabulary.columns import LOTS, PIECE_SIZE
from batchshop.instances.tables.vocabulary.units import PIECES

_COUNTING_PIECES = (
    "capacities are taken to count pieces. If they count jobs, add a column 'size'; if they are "
    "weights, a column 'piece weight'."
)
_COUNTING_JOBS = (
    "machines have capacities, but jobs have no sizes, so each counts as 1. If that is wrong, add "
    "a column 'size'."
)
_LOT_COLUMNS = (*LOTS, *(column + IN_SIZE for column in LOTS))
_ROUNDING = 0.01


class Sizer:
    def __init__(self, plant: Plant, lines: Records, machines: Machines) -> None:
        self._sheet, self._unit, self._machines = plant.orders[0].sheet, plant.size_unit, machines
        self._has_sizes = any(line.has_any(("size", "step_size", "piece_size")) for line in lines)
        self._has_lots = any(line.has_any(_LOT_COLUMNS) for line in lines)
        # A `size` over the capacity is more likely a slip than an order for several loads.
        header = self._sheet.header
        self._are_weights = "size" not in header.claims or header.stem_of("size") != "size"

    def sized(self, order: Order, facts: Facts) -> Order:
        order = self._with_named_sizes(order, under(PIECE_SIZE, facts))
        if "size" in facts:
            self._review_piece_weights(order, facts["size"])
            may_split = order.may_split or self._are_weights or order.quantity is not None
            order = replace(order, may_split=may_split)
        elif each := agreed(order.lines, {"piece_size"}, f"job {brief(order.job.name)}"):
            if order.quantity is not None or order.record.has("quantity"):
                order = _by_the_piece(order, each["piece_size"])
        else:
            order = self._without_a_size(order)
        return _with_lot_limit(order, "size" in facts) if self._has_lots else order

    @staticmethod
    def _review_piece_weights(order: Order, size: float) -> None:
        """One that agrees with the order's size needs no notice."""
        for line in order.lines:
            each = line.values.get("piece_size")
            total = each * (order.quantity or 0) if isinstance(each, int | float) else 0
            if math.isclose(total, size, rel_tol=_ROUNDING):
                line.take("piece_size")

    @staticmethod
    def _with_named_sizes(order: Order, each: Facts) -> Order:
        """The order's own amounts override its pieces'."""
        own, job = order.job.sizes or {}, order.job
        each = {name: amount for name, amount in each.items() if name not in own}
        if not each or not (order.quantity is not None or order.record.has("quantity")):
            return order
        sizes = {name: tidy(amount * (order.quantity or 0)) for name, amount in each.items()}
        steps = [
            step
            if share == 1
            else step.replace(
                sizes={n: tidy(share * a) for n, a in sizes.items()} | dict(step.sizes or {})
            )
            for step, share in zip(job.operations, order.step_shares, strict=False)
        ]
        job = job.replace(sizes={**sizes, **own}, operations=steps)
        return replace(order, job=job, may_split=True)

    def _without_a_size(self, order: Order) -> Order:
        options = [
            found
            for step, found in zip(order.job.operations, order.options, strict=True)
            if step.size is None
        ]
        machines = (self._machines[name] for found in options for name in found.timings)
        if any(machine.capacity is not None or machine.min_load for machine in machines):
            order = self._counted(order)
        if any(timing.per_size for found in options for timing in found.timings.values()):
            order.record.blame("size", "times per unit of size need a size. Give one.")
        return replace(order, counts_as_one=not order.is_counted)

    def _counted(self, order: Order) -> Order:
        record, reports, header = (
            order.record,
            self._sheet.reports,
            self._sheet.within("the header"),
        )
        if self._has_sizes and order.may_split:
            is_titled = "piece_size" in record.source("piece_size").sheet.columns
            if (column := "piece_size" if is_titled else "size") not in record:
                record.blame(
                    column, "there is no weight, so the order would fit any load. Give one."
                )
        elif self._has_sizes:
            record.remark("size", "the job has no size, and counts as 1.")
        elif order.quantity is not None and self._unit in (None, PIECES):
            if not self._unit:
                reports.guess(header, _COUNTING_PIECES, setting("size unit"), PIECES)
            return replace(_by_the_piece(order, 1), may_split=True, is_counted=True)
        elif order.may_split and self._unit:
            reports.fault(
                header,
                f"capacities are in {self._unit}, but the orders have no sizes. Add a column "
                f"'piece weight' or 'size ({self._unit})', or name it with --column.",
            )
        else:
            reports.guess(header, _COUNTING_JOBS, ("defaults", "orders", "size"), 1)
        return order


def _by_the_piece(order: Order, each: float) -> Order:
    """A step of fewer pieces than the order takes less room."""
    job, size = order.job, tidy(each * (order.quantity or 0))
    steps = [
        step if share == 1 or step.size is not None else step.replace(size=tidy(share * size))
        for step, share in zip(job.operations, order.step_shares, strict=False)
    ]
    return replace(order, job=job.replace(size=size, operations=steps))


def _with_lot_limit(order: Order, has_size: bool) -> Order:
    """Lots last for the whole route, so the least that any step names holds."""
    limits = []
    for line, column in ((line, c) for line in order.lines for c in _LOT_COLUMNS if c in line):
        is_size = column.endswith(IN_SIZE) or (order.quantity is None and has_size)
        whole = order.quantity if not is_size else None if order.counts_as_one else order.job.size
        if whole and isinstance(most := line.values[column], int | float) and most:
            limits.append((most / whole, line, column))
    if not limits:
        return order
    least = min(share for share, _, _ in limits)
    for share, line, column in limits:
        if share == least:
            line.take(column)
    return replace(order, lot_share=least, may_split=True)
