"""What batches share, who holds how much of it, and a limit on the machines' total power."""

import re
from collections.abc import Sequence

from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Job, Machine, Operation, Resource
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.headers import USES
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.facts import Index, Rows, agreed, grouped
from batchshop.instances.tables.records.tools import amounts_in, tools_in
from batchshop.instances.tables.vocabulary.units import POWER_UNITS, WATTS, split_unit

PEAK = "peak power"


class Resources:
    def __init__(self, rows: Rows, peak: object, power_unit: str | None) -> None:
        self.power_unit, self._powers = power_unit, set[str]()
        self.listed: list[Resource] = []
        self.turnarounds: dict[str, float] = {}
        whole = (row for row in rows if row.has(*row.sheet.layout.needs))
        for name, own in grouped(whole, "resource").items():
            facts = agreed(own, ["capacity", "turnaround"], f"resource {brief(name)}")
            units = own[0].get("unit"), own[0].sheet.units.get("capacity"), split_unit(name)[1]
            is_peak = re.search(r"peak|power", name, re.IGNORECASE)
            self._add(
                name, facts.get("capacity", 1), next(filter(None, units), "?" if is_peak else "")
            )
            self.turnarounds[name] = facts.get("turnaround", 0)
        if peak is not None:
            self._add(PEAK, peak, "?")
        self._index = Index({resource.name: resource for resource in self.listed})
        self._rows = grouped(rows, "resource")
        self._columns = dict.fromkeys(USES + resource.name for resource in self.listed).keys()

    def _add(self, name: str, capacity: object, unit: str) -> None:
        """The unit ? is that of the machines' power."""
        if isinstance(capacity, Amount):
            capacity, unit = capacity
        assert isinstance(capacity, int | float)
        if own := POWER_UNITS.get(unit.lower()):
            self.power_unit = self.power_unit or own
            capacity = tidy(capacity * WATTS[own] / WATTS[self.power_unit])
        if own or unit == "?":
            self._powers.add(name)
        self.listed.append(Resource(name, capacity))

    def name_uses(self, rows: Rows) -> None:
        """Give each row's uses a column each, under the resource's own spelling."""
        for row in rows:
            named = [
                (c, c.removeprefix(USES), v) for c, v in row.values.items() if c.startswith(USES)
            ]
            if row.get("resource") is not None:
                named.append(("resource", row.get("resource"), row.values.get("amount", 1)))
            if row.get("uses"):
                named += (("uses", *use) for use in amounts_in(row.get("uses")))
            for column, name, amount in named:
                if (found := self._spelling(row, column, name)) is not None:
                    row.values[USES + found] = amount
            if row.get("tool") is not None:
                tools = tools_in(row.get("tool"), self._index)
                own = {self._spelling(row, "tool", name): amount for name, amount in tools}
                row.values["tool"] = {n: amount for n, amount in own.items() if n is not None}

    def knows(self, name: str) -> bool:
        return self._index.spelling(name) is not None

    def named_in(self, row: Row, column: str) -> str | None:
        return self._spelling(row, column, row.get(column)) if row.has(column) else None

    def _spelling(self, row: Row, column: str, name: str) -> str | None:
        if (found := self._index.spelling(name)) is None and self.listed:
            row.blame_name(column, "there is no resource", name, self._index.entries)
        elif found is None:
            row.blame(column, f"there is no resource {brief(name)}. List it on a sheet Resources.")
        return found

    def used_in(self, rows: Sequence[Row], owner: str) -> dict[str, float] | None:
        columns = {c for row in rows for c in self._columns & row.values.keys()}
        uses = agreed(rows, columns, owner) if columns else {}
        return {column.removeprefix(USES): amount for column, amount in uses.items()} or None

    def with_peaks(
        self, machines: list[Machine], jobs: list[Job]
    ) -> tuple[list[Machine], list[Job]]:
        """A resource in units of power, for which no use is given, is used by the power drawn."""
        holders: list[Machine | Operation] = [*machines, *(s for j in jobs for s in j.operations)]
        used = {name for holder in holders for name in holder.uses or ()}
        held = {hold.resource for job in jobs for hold in job.holds}
        for name in [
            name for name in self.turnarounds if name in used - held and self.turnarounds[name]
        ][:1]:
            notify(
                f"{self._rows[name][0].place('turnaround')}: a turnaround follows only a hold. "
                f"Name {brief(name)} in a column 'tool', and not under 'uses'."
            )
        used |= held
        for name in (resource.name for resource in self.listed if resource.name not in used):
            if name in self._rows and _is_tool(self._rows[name][0]):
                continue  # A list of tools is longer than one week's orders need.
            if name in self._powers and any(m.power or m.power_per_job for m in machines):
                machines, jobs = _drawing(name, machines, jobs)
            else:
                place = f"{self._rows[name][0].place('resource')}: " if name in self._rows else ""
                column = "power" if name in self._powers else USES + name
                notify(f"{place}nothing uses {brief(name)}. Give the machines a column {column!r}.")
        return machines, jobs


def _is_tool(row: Row) -> bool:
    return row.sheet.layout.name == "Tools" or "turnaround" in row.values


def _drawing(
    name: str, machines: list[Machine], jobs: list[Job]
) -> tuple[list[Machine], list[Job]]:
    by_name = {machine.name: machine for machine in machines}

    def step_with_use(step: Operation) -> Operation:
        own = [by_name[machine] for machine in step.times]
        extra = max((m.power_per_job + max(0, step.power_on(m) - m.power) for m in own), default=0)
        return step.replace(uses={**(step.uses or {}), name: tidy(extra)}) if extra else step

    if any(m.idle_power or m.power_per_job for m in machines) or any(
        step.power for job in jobs for step in job.operations
    ):
        notify(
            f"{brief(name)} counts each running machine's power, and the most that each step adds "
            "on any of its machines. Idle power is not counted."
        )
        jobs = [job.replace(operations=list(map(step_with_use, job.operations))) for job in jobs]
    return [
        m.replace(uses={**(m.uses or {}), name: m.power}) if m.power else m for m in machines
    ], jobs
