"""How much there is of each resource over time: by its shifts and holidays, or as a dated list."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.numbers import show, tidy
from batchshop.core.problem.shop import Resource
from batchshop.instances.tables.calendars.periods import ALWAYS, dated, weekly_count, window_of
from batchshop.instances.tables.calendars.reach import Dates
from batchshop.instances.tables.calendars.shifts import Window, joined, without
from batchshop.instances.tables.calendars.weeks import Levels, Supply
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Remarks, Rows, agreed, grouped
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.vocabulary.layouts import FIRST_FOREIGN_RANK

_Amounts = list[tuple[Window, float]]


class Staff:
    """Building it takes the resources' rows out of those that give the machines' hours."""

    def __init__(
        self, rows: dict[str, list[Row]], resources: Resources, roster: Roster, clock: Clock
    ) -> None:
        self._resources, self._clock = resources, clock
        self._capacities = {own.name: own.capacity for own in resources.listed}
        self._remarks = Remarks()
        self._shifts, self._absences = (
            self._take(rows, kind, roster) for kind in ("Windows", "Downtime")
        )
        self._listed: dict[str, list[Row]] = defaultdict(list)
        for row in (row for row in rows["Levels"] if row.has("from", "staff")):
            if (name := self._resource_of(row)) is not None:
                self._listed[name].append(row)
                if name in self._shifts or name in self._absences:
                    row.blame("resource", f"{brief(name)} has shifts or holidays too. Keep either.")

    def _take(self, rows: dict[str, list[Row]], kind: str, roster: Roster) -> dict[str, list[Row]]:
        """Many systems call their machines resources, so a machine's name still means it."""
        own, others = defaultdict(list), []
        places = {"machine", "work_centre"}
        places |= {"shift"} if any("shift" in row.values for row in rows["Machines"]) else set()
        for row in rows[kind]:
            name, has_staff = row.get("resource"), "staff" in row.values
            has_place = not places.isdisjoint(row.values)
            is_listed = name is not None and self._resources.knows(name)
            is_machine = name is not None and ("machine" in row.values or roster.knows(name))
            is_staff = (has_staff or not is_machine) if is_listed else has_staff and not is_machine
            if name is not None and is_staff:
                if (found := self._resource_of(row)) is not None:
                    own[found].append(row)
                others += [row] * has_place
                continue
            if has_staff:
                self._remarks.add(row.place("staff"), "no resource is named, so this is not used.")
            rank = row.sheet.header.ranks.get("machine", FIRST_FOREIGN_RANK)
            if "resource" in row.values and rank >= FIRST_FOREIGN_RANK:
                row.values["machine"] = name
                row.sheet.columns["machine"] = row.sheet.columns["resource"]
            elif "resource" in row.sheet.columns and kind == "Windows" and not has_place:
                row.has(
                    next(
                        c for c in ("work_centre", "machine", "resource") if c in row.sheet.columns
                    )
                )
                continue
            others.append(row)
        rows[kind] = others
        return dict(own)

    def _resource_of(self, row: Row) -> str | None:
        name = self._resources.named_in(row, "resource")
        if name is not None and (row.get("staff") or 0) > self._capacities[name]:
            most = show(self._capacities[name])
            row.blame("staff", f"this is over the capacity {most} of {brief(name)}. Raise that.")
        return name

    @property
    def rows(self) -> list[Row]:
        groups = (*self._shifts.values(), *self._absences.values())
        return [row for rows in groups for row in rows]

    def resources(self, reach: Sequence[Window]) -> list[Resource]:
        listed = [
            own.replace(levels=self._levels(own.name, reach)) for own in self._resources.listed
        ]
        self._remarks.notify()
        return listed

    def _levels(self, name: str, reach: Sequence[Window]) -> Levels:
        if name in self._listed:
            return self._as_listed(name)
        shifts, absences = self._shifts.get(name, []), self._absences.get(name, [])
        # Where weekly absences are not written out, no work may ignore them.
        unknown = without(ALWAYS, reach) if weekly_count(absences) else []
        levels = self._profile(name, shifts, absences, reach, unknown)
        return () if levels == [(0, self._capacities[name])] else levels

    def _as_listed(self, name: str) -> Levels:
        by_time = grouped(self._listed[name], "from")
        first = max((time for time in by_time if time <= 0), default=0)
        return [
            (max(0, time), agreed(by_time[time], ["staff"], brief(name))["staff"])
            for time in sorted(by_time)
            if time >= first
        ]

    def _profile(
        self, name: str, shifts: Rows, absences: Rows, reach: Sequence[Window], gaps: list[Window]
    ) -> Levels:
        """Shifts that overlap add up. During an absence, no more than its staff are there."""
        most = self._capacities[name]
        present: _Amounts = (
            list(self._amounts(shifts, most, reach)) if shifts else [(ALWAYS[0], most)]
        )
        limits = [*self._amounts(absences, 0, reach), *((gap, 0) for gap in gaps)]
        levels: list[tuple[float, float]] = []
        for time, total, limit in _swept(present, limits):
            if total > most:
                self._remarks.add(
                    shifts[0].place("resource"),
                    f"shifts that overlap add up, but {brief(name)} has at most {show(most)}.",
                )
            if not levels or levels[-1][1] != min(total, limit, most):
                levels.append((time, min(total, limit, most)))
        return levels

    def _amounts(
        self, rows: Rows, usual: float, reach: Sequence[Window]
    ) -> Iterator[tuple[Window, float]]:
        for row in rows:
            windows = [window_of(row, math.inf)] if dated([row]) else []
            if weekly := row.get("weekly"):
                windows = joined(w for a, b in reach for w in weekly.windows(self._clock, b, a))
            elif not windows:
                row.has("from")
            amount = usual if row.get("staff") is None else row.get("staff")
            yield from ((window, amount) for window in windows)

    def supplies(self, horizon: float) -> dict[str, Supply]:
        """Return what the work can count on, week after week."""
        supplies = {}
        for name, most in self._capacities.items():
            shifts, absences = self._shifts.get(name, []), self._absences.get(name, [])
            weekly = [[row for row in rows if row.get("weekly")] for rows in (shifts, absences)]
            levels = self._profile(name, weekly[0], weekly[1], [(0, horizon)], [])
            given = (r.get("staff") for r in (*shifts, *absences, *self._listed.get(name, ())))
            supplies[name] = Supply(
                levels if any(weekly) else (), sorted({most, *filter(None, given)})
            )
        return supplies

    def added_to(self, dates: Dates) -> Dates:
        """Work may have to wait for each date at which there comes to be more of a resource."""
        spells, openings, closures = {}, set(dates.openings), set(dates.closures)
        for name in {*self._shifts, *self._absences, *self._listed}:
            shifts = self._shifts.get(name, [])
            windows = [window_of(row, math.inf) for row in dated(shifts)]
            short = [window_of(row, math.inf) for row in dated(self._absences.get(name, []))]
            steps = (
                pairwise([*self._as_listed(name), (math.inf, 0)]) if name in self._listed else ()
            )
            short += [(a, b) for (a, level), (b, later) in steps if level < later or not level]
            openings.update((a for a, _ in windows), (b for _, b in short if b < math.inf))
            closures.update(own for own in short if own[1] < math.inf)
            is_dated = windows and not weekly_count(shifts)
            spells[name] = without(joined(windows) if is_dated else ALWAYS, short)
        weekly = sum(2 * weekly_count([row]) for row in self.rows)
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
