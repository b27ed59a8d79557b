"""How much of a load an order takes: its own size, its pieces' weight, or their number."""

from collections.abc import Mapping
from typing import Any

from batchshop.core.numbers import tidy
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.facts import Remarks, Rows
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.vocabulary.columns import PIECE_SIZE
from batchshop.instances.tables.vocabulary.units import PIECES, split_unit

_COUNTING_PIECES = (
    "capacities are taken to count pieces. If they count jobs, add a column 'size'; if they are "
    "weights, a column 'piece weight'."
)
_COUNTING_JOBS = (
    "machines have capacities, but jobs have no sizes, so each counts as 1. If that is wrong, add "
    "a column 'size'."
)


class Sizer:
    def __init__(self, orders: Sheet, rows: Rows, unit: str | None, remarks: Remarks) -> None:
        self._unit, self._remarks, self._header = unit, remarks, orders.within("the header")
        self._has_sizes = any(r.values.keys() & {"size", "step_size", "piece_size"} for r in rows)
        index = orders.columns.get("size")
        # A `size` over the capacity is more likely a slip than an order for several loads.
        self._are_weights = index is None or split_unit(orders.header.titles[index])[0] != "size"

    def sized(self, order: Order, facts: Mapping[str, Any], machines: Machines) -> Order:
        if each := under(PIECE_SIZE, facts):
            self._multiply(order, each)
        steps = [
            (step, rates)
            for step, rates in zip(order.job.operations, order.rates, strict=True)
            if step.size is None
        ]
        if "size" in facts:
            order.may_split |= self._are_weights or order.quantity is not None
        elif "piece_size" in facts:
            if order.quantity is not None or order.row.has("quantity"):
                size = tidy(facts["piece_size"] * (order.quantity or 0))
                order.job = order.job.replace(size=size)
        else:
            own = (machines[name] for step, _ in steps for name in step.times)
            if any(machine.capacity is not None or machine.min_load for machine in own):
                self._do_without(order, is_export=order.may_split)
            if any(rate.per_size for _, rates in steps for rate in rates.values()):
                order.row.blame("size", "times per unit of size need a size. Give one.")
            is_named = order.job.sizes or any(step.sizes for step in order.job.operations)
            order.counts_as_one = bool(is_named) and not order.is_counted
        return order

    @staticmethod
    def _multiply(order: Order, each: Mapping[str, float]) -> None:
        """The order's own amounts override its pieces'."""
        own = order.job.sizes or {}
        if not each.keys() <= own.keys() and (
            order.quantity is not None or order.row.has("quantity")
        ):
            sizes = {name: tidy(amount * (order.quantity or 0)) for name, amount in each.items()}
            order.job, order.may_split = order.job.replace(sizes={**sizes, **own}), True

    def _do_without(self, order: Order, is_export: bool) -> None:
        row = order.row
        if self._has_sizes and is_export:
            column = (
                "piece_size" if "piece_size" in row.source("piece_size").sheet.columns else "size"
            )
            if column not in row.values:
                row.blame(column, "there is no weight, so the order would fit any load. Give one.")
        elif self._has_sizes:
            self._remarks.add(row.place("size"), "the job has no size, and counts as 1.")
        elif order.quantity is not None and self._unit in (None, PIECES):
            order.job = order.job.replace(size=order.quantity)
            order.may_split = order.is_counted = True
            if not self._unit:
                self._remarks.add(self._header, _COUNTING_PIECES)
        elif is_export and self._unit:
            row.sheet.faults.add(
                self._header,
                f"capacities are in {self._unit}, but the orders have no sizes. Add a column "
                f"'piece weight' or 'size ({self._unit})', or name it with --column.",
            )
        else:
            self._remarks.add(self._header, _COUNTING_JOBS)
