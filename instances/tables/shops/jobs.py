"""Builds each order from its rows: one for each step and machine or work centre."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from batchshop.core.errors import brief
from batchshop.core.problem.limits import MAX_OPTIONS, require_within_limits
from batchshop.core.problem.shop import Job, Operation
from batchshop.instances.tables.columns.sheets import Row, Sheet
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.capacities import columns_under
from batchshop.instances.tables.records.facts import (
    Remarks,
    Rows,
    agreed,
    by_field,
    grouped,
    notify_of_twins,
)
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.details import DetailReader, title_of
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.shops.sizes import Sizer
from batchshop.instances.tables.shops.steps import steps_of
from batchshop.instances.tables.shops.stretches import Stretches
from batchshop.instances.tables.shops.times import time_in
from batchshop.instances.tables.vocabulary.columns import (
    JOB_FIELDS,
    PIECE_SIZE,
    SIZE,
    STEP_FIELDS,
    STEP_SIZE,
    TIME_COLUMNS,
)
from batchshop.instances.tables.vocabulary.layouts import FIRST_FOREIGN_RANK

# Such a column is the job's, and also a step's where the steps differ in it.
_SHARED = [column for column in JOB_FIELDS if f"step_{column}" in STEP_FIELDS]
_JOBS_OWN = [*(column for column in JOB_FIELDS if column not in _SHARED), "piece_size", "part"]
_TIMES = (*TIME_COLUMNS, "setup_time", "per", "base_quantity", "power")
_NOWHERE_TO_GO = "no step comes after this one, so it does not block its machine."
_NOTHING_TO_WAIT_FOR = "no step comes before this one, so its wait is not used."
_LONGEST_LOT_RULES = "the time is per {}, but a shared load lasts only as its longest lot does."


class OrderBuilder:
    def __init__(
        self,
        orders: Sheet,
        roster: Roster,
        resources: Resources,
        stretches: Stretches,
        machines: Machines,
        is_export: bool,
    ) -> None:
        self._sheet, self._roster, self._resources = orders, roster, resources
        self._stretches, self._machines, self._is_export = stretches, machines, is_export
        self._size_unit: str | None = None
        self._named: list[str] = []
        self._details = DetailReader(orders)
        self._remarks = Remarks()

    def orders_in(
        self, rows: Rows, size_unit: str | None, awaited: Mapping[str, Collection[str]]
    ) -> list[Order]:
        groups = grouped(rows, "job")
        self._size_unit = size_unit or self._sheet.units.get("size")
        self._named = columns_under(rows, SIZE, PIECE_SIZE, STEP_SIZE)
        if len(rows) * len(self._roster.rows) > MAX_OPTIONS:
            self._require_few_options(groups)
        sizer = Sizer(self._sheet, rows, size_unit, self._remarks)
        notify_of_twins("job", groups)
        notify_of_twins("family", grouped(rows, "family"))
        orders = [
            sizer.sized(
                *self._order(name, own, any(o in groups for o in awaited.get(name, ()))),
                self._machines,
            )
            for name, own in groups.items()
        ]
        self._remarks.notify()
        return orders

    def _require_few_options(self, groups: Mapping[str, Rows]) -> None:
        """One row may name thousands of machines, and counting is far quicker than building."""
        count = 0
        for name, rows in groups.items():
            for _, step in steps_of(rows, f"job {brief(name)}"):
                count += len(set().union(*map(self._machines_of, step)))
                require_within_limits(options=count)

    def _order(self, name: str, rows: Rows, waits: bool) -> tuple[Order, dict[str, Any]]:
        """Return the order, and the facts of its whole."""
        owner, steps = f"job {brief(name)}", steps_of(rows, f"job {brief(name)}")
        self._merge_planned_dates(rows)
        own = agreed(
            rows, [*_JOBS_OWN, *(c for c in self._named if c.startswith(PIECE_SIZE))], owner
        )
        owners = [f"{owner}, step {label or k}" for k, (label, _) in enumerate(steps, 1)]
        facts = [
            agreed(step, [*_SHARED, *STEP_FIELDS, *self._named, "wait_from"], who)
            for (_, step), who in zip(steps, owners, strict=True)
        ]
        for column in (*_SHARED, *(c for c in self._named if c.startswith(SIZE))):
            self._share_out(column, own, facts, [step for _, step in steps], owner)
        limits = self._stretches.wait_limits_of(steps, facts)
        if facts and facts[-1].pop("blocks", False):
            self._remarks.add(steps[-1][1][0].place("blocks"), _NOWHERE_TO_GO)
        details, step_details = self._details.of([step for _, step in steps])
        operations: list[Operation] = []
        rates = []
        for (label, step), fact, who, extra in zip(steps, facts, owners, step_details, strict=True):
            fields = self._step_fields(fact, step, is_first=not (operations or waits))
            fields = {"label": label, "sizes": under(STEP_SIZE, fact) or None} | fields
            times, each, power = self._times(step, who)
            uses = self._resources.used_in(step, who)
            operations.append(
                Operation(times, power=power or None, uses=uses, details=extra or None, **fields)
            )
            rates.append(each)
        fields = by_field(own, JOB_FIELDS) | {"sizes": under(SIZE, own) or None}
        holds = self._stretches.holds_of(steps, owners)
        job = Job(
            name, operations, details=details or None, wait_limits=limits, holds=holds, **fields
        )
        quantity = max((q for row in rows if (q := row.get("quantity")) is not None), default=None)
        is_per_piece = any(rate.per_piece for own in rates for rate in own.values())
        if is_per_piece and quantity is None and "quantity" not in rows[0].values:
            rows[0].blame("quantity", "times per piece need a quantity. Give one.")
        order = Order(job, rows[0], quantity, rates, self._is_export)
        order.quantity_title = title_of(rows[0], "quantity")
        return order, own

    def _merge_planned_dates(self, rows: Rows) -> None:
        """An ERP system dates each step. The order has the first start and the last end."""
        for column, pick in (("release", min), ("due", max)):
            if self._sheet.header.ranks.get(column, 0) >= FIRST_FOREIGN_RANK:
                dated = [row for row in rows if row.get(column) is not None]
                date = pick((row.get(column) for row in dated), default=None)
                for row in dated:
                    row.values[column] = date

    def _share_out(
        self,
        column: str,
        own: dict[str, Any],
        facts: list[dict[str, Any]],
        steps: list[list[Row]],
        owner: str,
    ) -> None:
        given = [fact[column] for fact in facts if column in fact]
        is_steps = self._is_export and column in ("family", "setup_class")
        if not is_steps and len(set(given)) > 1 and len(given) < len(facts):
            blank = next(s[0] for s, fact in zip(steps, facts, strict=True) if column not in fact)
            blank.blame(column, f"the other steps of {owner} differ in {column}. Fill this in too.")
        for fact in (fact for fact in facts if column in fact):
            if is_steps or own.setdefault(column, given[0]) != fact[column]:
                fact.setdefault(f"step_{column}", fact[column])

    def _step_fields(self, facts: Mapping[str, Any], rows: Rows, is_first: bool) -> dict[str, Any]:
        fields = by_field(facts, STEP_FIELDS)
        for column, field in STEP_FIELDS.items() if is_first else ():
            if field.follows_a_step and fields.pop(field.name, None):
                self._remarks.add(rows[0].place(column), _NOTHING_TO_WAIT_FOR)
        return fields

    def _machines_of(self, row: Row) -> list[str]:
        names = self._roster.meant_by(row)
        if recipe := row.get("only_on"):
            allowed = set(names)
            return [name for name in self._roster.meant_by(recipe) if name in allowed]
        return names

    def _times(self, rows: Rows, owner: str) -> tuple[dict[str, Any], ...]:
        """Return the time per load, the rate and the power on each machine."""
        options: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            for name in self._machines_of(row):
                options[name].append(row)
        if not options and (recipe := rows[0].get("only_on")):
            rows[0].blame("family", f"{recipe.place('')} runs the recipe elsewhere. Mend either.")
        times, each, power = {}, {}, {}
        for name, own in options.items():
            if own[1:]:
                closeness = [self._roster.closeness(row.get("only_on") or row) for row in own]
                best = max(closeness)
                own = [row for row, c in zip(own, closeness, strict=True) if c == best]
            facts = agreed(own, _TIMES, f"{owner} on {brief(name)}") if own[1:] else own[0].values
            times[name], rate = time_in(own[0], facts, self._size_unit)
            if any(rate):
                each[name] = rate
                if self._machines[name].runs_batches:
                    per = "piece" if rate.per_piece else "unit of size"
                    self._remarks.add(own[0].place(""), _LONGEST_LOT_RULES.format(per))
            if facts.get("power") is not None:
                power[name] = facts["power"]
        return times, each, power
