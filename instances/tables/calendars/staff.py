"""How much there is of each resource over time: by its shifts and holidays, or as a dated list."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.numbers import Number, show, tidy
from batchshop.core.problem.shop import Resource
from batchshop.instances.tables.calendars.days import Days
from batchshop.instances.tables.calendars.reach import Dates
from batchshop.instances.tables.calendars.weeks import Levels, Supply
from batchshop.instances.tables.calendars.windows import joined, without
from batchshop.instances.tables.records.facts import agreed
from batchshop.instances.tables.records.periods import (
    ALWAYS,
    Period,
    Periods,
    Window,
    dated,
    used,
    weekly_count,
)
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.vocabulary.columns import PLACES

_Amounts = list[tuple[Window, float]]


class Staff:
    def __init__(self, plant: Plant, resources: Resources, roster: Roster) -> None:
        self._resources, self._roster, self._days = resources, roster, Days(plant.clock)
        self._capacities = {own.name: own.capacity for own in resources.listed}
        self._places = [*PLACES, *["shift"] * any("shift" in own for own in plant.machines)]
        self._shifts, self.machines_shifts = self._sorted_out(plant.shifts)
        self._absences, self.machines_closures = self._sorted_out(plant.closures)
        self._listed: dict[str, list[Record]] = defaultdict(list)
        for record in (own for own in plant.levels if own.has("from", "staff")):
            if (name := self._resource_of(record)) is not None:
                self._listed[name].append(record)
                if name in self._shifts or name in self._absences:
                    record.blame(
                        "resource", f"{brief(name)} has shifts or holidays too. Keep either."
                    )

    def _sorted_out(self, periods: Periods) -> tuple[dict[str, list[Period]], list[Period]]:
        """Return each resource's, and the machines'. Many systems call their machines resources."""
        own, others = defaultdict[str, list[Period]](list), []
        for period in periods:
            record, sheet = period.record, period.record.sheet
            name, has_staff = record.text("resource"), "staff" in record
            has_place = record.has_any(self._places)
            is_listed = name is not None and self._resources.knows(name)
            is_machine = name is not None and ("machine" in record or self._roster.knows(name))
            is_staff = (has_staff or not is_machine) if is_listed else has_staff and not is_machine
            if name is not None and is_staff:
                if (found := self._resource_of(record)) is not None:
                    own[found] += used([period])
                others += [period] * has_place
                continue
            if record.take("staff") is not None:
                record.remark("staff", "no resource is named, so this is not used.")
            claim = sheet.header.claims.get("machine")
            if "resource" in record and (not claim or claim.is_foreign):
                origins = {**record.origins, "machine": "resource"}
                record = Record(record.row, {**record.values, "machine": name}, origins, [record])
            elif "resource" in sheet.columns and sheet.layout.name == "Windows" and not has_place:
                record.has(next(c for c in (*PLACES[::-1], "resource") if c in sheet.columns))
                continue
            others.append(period._replace(record=record))
        return dict(own), others

    def _resource_of(self, record: Record) -> str | None:
        name = self._resources.named_in(record, "resource")
        if name is not None and (record.number("staff") or 0) > self._capacities[name]:
            most = show(self._capacities[name])
            record.blame("staff", f"this is over the capacity {most} of {brief(name)}. Raise that.")
        return name

    @property
    def periods(self) -> list[Period]:
        groups = (*self._shifts.values(), *self._absences.values())
        return [period for periods in groups for period in periods]

    def resources(self, reach: Sequence[Window]) -> list[Resource]:
        return [own.replace(levels=self._levels(own.name, reach)) for own in self._resources.listed]

    def _levels(self, name: str, reach: Sequence[Window]) -> Levels:
        if name in self._listed:
            return self._as_listed(name)
        shifts, absences = self._shifts.get(name, []), self._absences.get(name, [])
        # Where weekly absences are not written out, no work may ignore them.
        unknown = without(ALWAYS, reach) if weekly_count(absences) else []
        levels = self._profile(name, shifts, absences, reach, unknown)
        return () if levels == [(0, self._capacities[name])] else levels

    def _as_listed(self, name: str) -> Levels:
        by_time: dict[Number, list[Record]] = defaultdict(list)
        for record in self._listed[name]:
            by_time[record.number("from") or 0].append(record)
        first = max((time for time in by_time if time <= 0), default=0)
        return [
            (max(0, time), agreed(by_time[time], ["staff"], brief(name))["staff"])
            for time in sorted(by_time)
            if time >= first
        ]

    def _profile(
        self,
        name: str,
        shifts: Periods,
        absences: Periods,
        reach: Sequence[Window],
        gaps: list[Window],
    ) -> Levels:
        """Shifts that overlap add up. During an absence, no more than its staff are there."""
        most = self._capacities[name]
        present: _Amounts = (
            list(self._amounts(shifts, most, reach)) if shifts else [(ALWAYS[0], most)]
        )
        limits = [*self._amounts(absences, 0, reach, shifts), *((gap, 0) for gap in gaps)]
        levels: list[tuple[float, float]] = []
        for time, total, limit in _swept(present, limits):
            if total > most:
                shifts[0].record.remark(
                    "resource",
                    f"shifts that overlap add up, but {brief(name)} has at most {show(most)}.",
                )
            if not levels or levels[-1][1] != min(total, limit, most):
                levels.append((time, min(total, limit, most)))
        return levels

    def _amounts(
        self, periods: Periods, usual: float, reach: Sequence[Window], shifts: Periods = ()
    ) -> Iterator[tuple[Window, float]]:
        for period in periods:
            if not (period.weekly or period.is_dated):
                period.record.has("from")
            amount = period.record.number("staff")
            for window in self._days.closed([period], shifts, reach):
                yield window, usual if amount is None else amount

    def supplies(self, horizon: float) -> dict[str, Supply]:
        """Return what the work can count on, week after week."""
        supplies = {}
        for name, most in self._capacities.items():
            shifts, absences = self._shifts.get(name, []), self._absences.get(name, [])
            weekly = [[own for own in periods if own.weekly] for periods in (shifts, absences)]
            levels = self._profile(name, weekly[0], weekly[1], [(0, horizon)], [])
            records = [*(own.record for own in (*shifts, *absences)), *self._listed.get(name, ())]
            given = (record.number("staff") for record in records)
            supplies[name] = Supply(
                levels if any(weekly) else (), sorted({most, *filter(None, given)})
            )
        return supplies

    def added_to(self, dates: Dates) -> Dates:
        """Work may have to wait for each date at which there comes to be more of a resource."""
        spells, openings, closures = {}, set(dates.openings), set(dates.closures)
        for name in {*self._shifts, *self._absences, *self._listed}:
            shifts = self._shifts.get(name, [])
            windows = [own.window() for own in dated(shifts)]
            short = [own.window() for own in dated(self._absences.get(name, []))]
            steps = (
                pairwise([*self._as_listed(name), (math.inf, 0)]) if name in self._listed else ()
            )
            short += [(a, b) for (a, level), (b, later) in steps if level < later or not level]
            openings.update((a for a, _ in windows), (b for _, b in short if b < math.inf))
            closures.update(own for own in short if own[1] < math.inf)
            is_dated = windows and not weekly_count(shifts)
            spells[name] = without(joined(windows) if is_dated else ALWAYS, short)
        weekly = sum(2 * weekly_count([own]) for own in self.periods)
        return dates._replace(
            supplied=spells,
            openings=openings,
            closures=closures,
            rows_a_week=dates.rows_a_week + weekly,
        )


def _swept(present: _Amounts, limits: _Amounts) -> Iterable[tuple[float, float, float]]:
    """Yield each time at which something changes, the sum of those present and the least limit."""
    changes: dict[float, list[tuple[bool, float, int]]] = defaultdict(list, {0: []})
    for is_limit, amounts in ((False, present), (True, limits)):
        for (since, until), amount in amounts:
            changes[since].append((is_limit, amount, 1))
            changes[until].append((is_limit, amount, -1))
    total, counts = 0.0, defaultdict[float, int](int)
    for time in sorted(changes.keys() - {math.inf}):
        for is_limit, amount, sign in changes[time]:
            counts[amount] += sign * is_limit
            total += sign * amount * (not is_limit)
        total = tidy(round(total, 9))
        yield time, total, min((a for a, count in counts.items() if count), default=math.inf)
