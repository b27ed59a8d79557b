"""Builds each order from its lines: one for each step and machine or work centre."""

import re
from collections.abc import Collection, Mapping, Sequence

from batchshop.core.errors import brief
from batchshop.core.problem.limits import MAX_OPTIONS, require_within_limits
from batchshop.core.problem.paperwork import LooseEnds
from batchshop.core.problem.shop import Job, Operation
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.facts import (
    Facts,
    Records,
    agreed,
    by_field,
    columns_under,
    grouped,
    notify_of_twins,
)
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.sizes import MEASURE
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.details import DetailReader
from batchshop.instances.tables.shops.fitting import Order
from batchshop.instances.tables.shops.machines import Park
from batchshop.instances.tables.shops.options import OptionFinder
from batchshop.instances.tables.shops.progress import steps_done
from batchshop.instances.tables.shops.resources import used_in
from batchshop.instances.tables.shops.sizes import Sizer
from batchshop.instances.tables.shops.steps import Step, steps_of
from batchshop.instances.tables.shops.stretches import Stretches
from batchshop.instances.tables.vocabulary.columns import (
    JOB_FIELDS,
    PIECE_SIZE,
    SIZE,
    STEP_FIELDS,
    STEP_SIZE,
)

# Such a column is the job's, and also a step's where the steps differ in it.
_SHARED = [column for column in JOB_FIELDS if f"step_{column}" in STEP_FIELDS]
_JOBS_OWN = {*(column for column in JOB_FIELDS if column not in _SHARED), "part"}
_NOWHERE_TO_GO = "no step comes after this one, so it does not block its machine."
_NOTHING_TO_WAIT_FOR = (
    "no step comes before this one, so its wait is not used, unless a replan knows of one."
)


class OrderBuilder:
    def __init__(
        self,
        plant: Plant,
        lines: Records,
        roster: Roster,
        park: Park,
        stretches: Stretches,
        is_under_way: bool,
    ) -> None:
        self._is_under_way = is_under_way
        self._plant, self._lines, self._park, self._stretches = plant, lines, park, stretches
        self._sheet = plant.orders[0].sheet
        unit = plant.size_unit or self._sheet.header.unit_of("size")
        self._options = OptionFinder(roster, park, unit)
        self._named = columns_under(lines, SIZE, PIECE_SIZE, STEP_SIZE)
        self._of_steps = {*_SHARED, *STEP_FIELDS, *self._named, "wait_from"}
        claims = self._sheet.header.claims
        self._planned_dates = [
            column
            for column in ("release", "due")
            if column in claims and (claims[column].is_foreign or claims[column].is_declared)
        ]
        self._of_jobs = _JOBS_OWN.difference(self._planned_dates)
        self._of_jobs.update(column for column in self._named if column.startswith(PIECE_SIZE))
        self._details = DetailReader(self._sheet)

    def orders(self, awaited: Mapping[str, Collection[str]]) -> list[Order]:
        groups = grouped(self._lines, "job")
        if len(self._lines) * len(self._park.machines) > MAX_OPTIONS:
            self._require_few_options(groups)
        sizer = Sizer(self._plant, self._lines, self._park.machines)
        notify_of_twins("job", groups)
        notify_of_twins("family", families := grouped(self._lines, "family"))
        self._review_lists(families)
        return [
            sizer.sized(*self._order(name, own, any(o in groups for o in awaited.get(name, ()))))
            for name, own in groups.items()
        ]

    def _review_lists(self, families: Mapping[str, Records]) -> None:
        listed = grouped(self._plant.recipes, "family")
        for name, lines in families.items() if not self._plant.settings.are_saved else ():
            parts = [part.strip() for part in re.split(r"[,;|/+]|\bor\b", name)]
            is_list = re.search(r"\D[,;]|[,;]\D", name) or any(own in families for own in parts)
            if parts[1:] and is_list and name not in listed:
                remark = f"{brief(name)} counts as one recipe of its own, and not as a choice."
                lines[0].remark("family", f"{remark} Give the step one of them.")

    def _require_few_options(self, groups: Mapping[str, Records]) -> None:
        """One row may name thousands of machines, and counting is far quicker than building."""
        count = 0
        for name, lines in groups.items():
            for step in steps_of(lines, f"job {brief(name)}"):
                count += len(set().union(*map(self._options.machines_of, step.lines)))
                require_within_limits(options=count)

    def _order(self, name: str, lines: Records, waits: bool) -> tuple[Order, Facts]:
        """Return the order, and the facts of its whole."""
        steps = steps_of(lines, owner := f"job {brief(name)}")
        own = agreed(lines, self._of_jobs, owner) | self._dates_of(lines)
        owners = [f"{owner}, step {step.label or k}" for k, step in enumerate(steps, 1)]
        facts = [agreed(s.lines, self._of_steps, who) for s, who in zip(steps, owners, strict=True)]
        for column in (*_SHARED, *(c for c in self._named if c.startswith(SIZE))):
            self._share_out(column, own, facts, steps, owner)
        limits, loose_limits = self._stretches.wait_limits_of(steps, facts)
        loose = self._first_waits(facts[0], steps[0]) if steps and not waits else {}
        if facts and facts[-1].pop("blocks", False):
            steps[-1].lines[0].remark("blocks", _NOWHERE_TO_GO)
        details, step_details = self._details.of(steps)
        amounts = [step.quantity for step in steps] if "quantity" in self._sheet.columns else []
        amount = max((amount for amount in amounts if amount is not None), default=None)
        operations: list[Operation] = []
        options = []
        for step, fact, who, extra in zip(steps, facts, owners, step_details, strict=True):
            fields: Facts = {"label": step.label, "sizes": under(STEP_SIZE, fact) or None}
            fields |= by_field(fact, STEP_FIELDS)
            options.append(found := self._options.of(step.lines, who, (amount or 0) > 1))
            times = {machine: timing.fixed for machine, timing in found.timings.items()}
            uses, power = used_in(step.lines, who), found.power or None
            operations.append(
                Operation(times, power=power, uses=uses, details=extra or None, **fields)
            )
        fields = by_field(own, JOB_FIELDS) | {"sizes": under(SIZE, own) or None}
        holds = self._stretches.holds_of(steps, owners)
        job = Job(
            name, operations, details=details or None, wait_limits=limits, holds=holds, **fields
        )
        is_per_piece = any(t.per_piece for found in options for t in found.timings.values())
        if is_per_piece and amount is None and "quantity" not in lines[0]:
            lines[0].blame("quantity", "times per piece need a quantity. Give one.")
        shares = [1 if own is None or not amount else own / amount for own in amounts]
        order = Order(
            job,
            steps or [Step(None, lines)],
            options,
            amount,
            shares or [1] * len(steps),
            is_in_pieces=not any(MEASURE in line for line in lines),
            waits=waits,
            may_split=self._plant.is_export,
            steps_done=0 if self._plant.settings.are_saved else steps_done(steps, owner),
            loose_ends=LooseEnds(wait_limits=loose_limits, **loose),
        )
        return order, own

    def _first_waits(self, facts: Facts, step: Step) -> Facts:
        """Take them out of the first step's facts."""
        waits = {
            c: facts.pop(c) for c, own in STEP_FIELDS.items() if own.follows_a_step and c in facts
        }
        for column in (c for c, wait in waits.items() if wait and not self._is_under_way):
            step.lines[0].remark(column, _NOTHING_TO_WAIT_FOR)
        return waits

    def _dates_of(self, lines: Records) -> Facts:
        """An ERP system dates each step. The order has the first start and the last end."""
        facts = {}
        for column in self._planned_dates:
            if dates := [date for line in lines if (date := line.number(column)) is not None]:
                facts[column] = min(dates) if column == "release" else max(dates)
        return facts

    def _share_out(
        self, column: str, own: Facts, facts: list[Facts], steps: Sequence[Step], owner: str
    ) -> None:
        given = [fact[column] for fact in facts if column in fact]
        is_steps = self._plant.is_export and column in ("family", "setup_class")
        if not is_steps and len(set(given)) > 1 and len(given) < len(facts):
            blank = next(s for s, fact in zip(steps, facts, strict=True) if column not in fact)
            fault = f"the other steps of {owner} differ in {column}. Fill this in too."
            blank.lines[0].blame(column, fault)
        for fact in (fact for fact in facts if column in fact):
            if is_steps or own.setdefault(column, given[0]) != fact[column]:
                fact.setdefault(f"step_{column}", fact[column])
