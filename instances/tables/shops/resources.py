"""What batches share, who holds how much of it, and a limit on the machines' total power."""

import re

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Job, Machine, Operation, Resource
from batchshop.core.spelling import Index
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.headers import USES
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.facts import Records, agreed, grouped
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.records.uses import PEAK, blame_unknown_resource
from batchshop.instances.tables.vocabulary.units import POWER_UNITS, WATTS, split_unit


def used_in(records: Records, owner: str) -> dict[str, Number] | None:
    columns = {column for own in records for column in own.values if column.startswith(USES)}
    return under(USES, agreed(records, columns, owner)) or None if columns else None


class Resources:
    def __init__(self, plant: Plant) -> None:
        self.power_unit, self._powers = plant.power_unit, set[str]()
        self.listed: list[Resource] = []
        self.turnarounds: dict[str, float] = {}
        whole = (own for own in plant.resources if own.has(*own.sheet.layout.needs))
        self._rows = grouped(whole, "resource")
        for name, own in self._rows.items():
            facts = agreed(own, ["capacity", "turnaround", "unit"], f"resource {brief(name)}")
            units = facts.get("unit"), own[0].unit_of("capacity"), split_unit(name)[1]
            is_peak = re.search(r"peak|power", name, re.IGNORECASE)
            self._add(
                name, facts.get("capacity", 1), next(filter(None, units), "?" if is_peak else "")
            )
            self.turnarounds[name] = facts.get("turnaround", 0)
        if (peak := plant.settings.peak_power) is not None:
            self._add(PEAK, peak, "?")
        self._index = Index({resource.name: resource for resource in self.listed})

    def _add(self, name: str, capacity: Number | Amount, unit: str) -> None:
        """The unit ? is that of the machines' power."""
        if isinstance(capacity, Amount):
            capacity, unit = capacity
        if own := POWER_UNITS.get(unit.lower()):
            self.power_unit = self.power_unit or own
            capacity = tidy(capacity * WATTS[own] / WATTS[self.power_unit])
        if own or unit == "?":
            self._powers.add(name)
        self.listed.append(Resource(name, capacity))

    def knows(self, name: str) -> bool:
        return self._index.spelling(name) is not None

    def named_in(self, record: Record, column: str) -> str | None:
        if not record.has(column) or (name := record.text(column)) is None:
            return None
        if (found := self._index.spelling(name)) is None:
            blame_unknown_resource(record.source(column).row, column, name, self._index.entries)
        return found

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
        spare = [name for name, own in self._rows.items() if name not in used and _is_tool(own[0])]
        if spare:
            sheet = self._rows[spare[0]][0].sheet.grid.name
            notify(f"no order needs {listing(map(brief, spare), 3)} of sheet {sheet!r}.")
        used.update(spare)
        for name in (resource.name for resource in self.listed if resource.name not in used):
            if name in self._powers and any(m.power or m.power_per_job for m in machines):
                machines, jobs = _drawing(name, machines, jobs)
            else:
                place = f"{self._rows[name][0].place('resource')}: " if name in self._rows else ""
                column = "power" if name in self._powers else USES + name
                notify(f"{place}nothing uses {brief(name)}. Give the machines a column {column!r}.")
        return machines, jobs


def _is_tool(record: Record) -> bool:
    return record.sheet.layout.name == "Tools" or "turnaround" in record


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
