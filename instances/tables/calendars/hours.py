"""When each machine is available: its windows and shifts, less holidays and downtime."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.problem.shop import Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.periods import (
    ALWAYS,
    dated,
    patterns,
    weekly_count,
    window_of,
)
from batchshop.instances.tables.calendars.reach import Dates
from batchshop.instances.tables.calendars.shifts import Window, joined, without
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Index, Rows, grouped
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.vocabulary.units import squeezed


class Hours:
    def __init__(self, rows: Mapping[str, Rows], roster: Roster, clock: Clock, joins: bool) -> None:
        self._roster, self._joins, self._has_told = roster, joins, set[str]()
        self._repeated = cache(lambda weekly, since, until: weekly.windows(clock, until, since))
        is_by_name = any("shift" in row.values for row in rows["Machines"])
        named = [
            r
            for r in rows["Windows"]
            if is_by_name and not {"machine", "work_centre"} & r.values.keys()
        ]
        apart = set(map(id, named))
        self._open = roster.assigned([r for r in rows["Windows"] if id(r) not in apart])
        self._closed = roster.assigned(rows["Downtime"], may_be_all=True)
        shifts = Index(grouped(named, "shift"))
        for name in roster.rows:
            for row in (*roster.rows[name], *roster.centre_rows[name]):
                self._open[name] += [row] * ("weekly" in row.values) + self._shift(row, shifts)

    @staticmethod
    def _shift(row: Row, shifts: Index[list[Row]]) -> list[Row]:
        if (name := row.get("shift")) is None:
            return []
        if not shifts.entries:
            row.blame("shift", f"there is no shift {brief(name)}. List it on a sheet Shifts.")
        elif not shifts.get(name):
            row.blame_name("shift", "there is no shift", name, shifts.entries)
        return shifts.get(name) or []

    def repeating(self, name: str, horizon: float) -> list[Window]:
        """Return the weekly hours less the weekly closures; none if neither limits the machine."""
        whole = [(0, horizon)]
        shifts = joined(self._weekly_windows(self._shifts(name), whole))
        closures = list(self._weekly_windows(self._closed[name], whole))
        return without(shifts or whole, closures) if closures else shifts

    def repeating_downtime(self, machine: Machine, horizon: float) -> list[Window]:
        rows = [row for row in self._closed[machine.name] if _is_downtime(row, machine)]
        return list(self._weekly_windows(rows, [(0, horizon)]))

    def _shifts(self, name: str) -> Rows:
        return self._roster.closest([row for row in self._open[name] if "weekly" in row.values])

    def dates(self, machines: Sequence[Machine], tariff: Rows) -> Dates:
        spells, openings, closures = {}, set[float](), set[Window]()
        weekly, has_open_ends = weekly_count(tariff), False
        for machine in machines:
            name, own = machine.name, self._roster.rows[machine.name]
            fixed = [window_of(row, math.inf) for row in dated(self._open[name])]
            closed = [window_of(row, math.inf) for row in dated(self._closed[name])]
            openings.update(opens for opens, _ in fixed)
            openings.update(row.get("from") or 0 for row in dated(own))
            # The gaps between downtimes may all be too short for a load.
            down = (row for row in dated(self._closed[name]) if _is_downtime(row, machine))
            openings.update({window_of(row, math.inf)[1] for row in down} - {math.inf})
            closures.update(closure for closure in closed if closure[1] < math.inf)
            closed += self._out_of_service(name)
            shifts = self._shifts(name)
            spells[name] = without(joined(fixed) if fixed and not shifts else ALWAYS, closed)
            weekly += weekly_count([*shifts, *self._closed[name]])
            is_endless = bool(spells[name]) and spells[name][-1][1] == math.inf
            is_limited = len(closed) > sum(bool(row.get("exact")) for row in self._closed[name])
            has_open_ends |= is_endless and bool(fixed or is_limited)
        prices = {row.get(end) for row in dated(tariff) for end in ("from", "to")} - {None}
        return Dates(spells, openings, closures, prices, weekly, has_open_ends)

    def given_to(self, machine: Machine, reach: Sequence[Window]) -> Machine:
        rows, horizon = self._closed[machine.name], reach[-1][1]
        saved = [row for row in dated(rows) if row.get("exact") and row.has("from", "to")]
        rows = [row for row in rows if not (row.get("exact") and dated([row]))]
        shut = [row for row in rows if not _is_downtime(row, machine)]
        down = joined(self._closures([row for row in rows if _is_downtime(row, machine)], reach))
        closures = [*self._closures(shut, reach), *self._out_of_service(machine.name)]
        # Where downtime outlasts the work, closed hours say the rest, and keep the numbers small.
        closures += (own for own in down if own[1] > horizon)
        down = [(a, min(b, max(a, horizon) + 1)) for a, b in down if a < b]
        for row in dated(shut) if machine.breaks == "run" else ():
            if self._roster.closeness(row):
                self._tell(
                    row.place(""),
                    "the machine starts nothing in these hours, but as its breaks are 'run', a "
                    "load may run on into them. To keep it empty, list them on a sheet Downtime.",
                )
        return machine.replace(
            available=self._windows(machine, closures, reach),
            downtime=[*(window_of(row, horizon) for row in saved), *down] or (),
        )

    def _windows(
        self, machine: Machine, closures: Sequence[Window], reach: Sequence[Window]
    ) -> list[Window] | None:
        """A row with neither end gives a machine that is never open."""
        rows, horizon = self._open[machine.name], reach[-1][1]
        if not rows:
            return without([(0, horizon)], closures) if closures else None
        fixed = dated(rows)
        windows = [window_of(row, horizon) for row in fixed]
        repeating = list(self._weekly_windows(self._shifts(machine.name), reach))
        if repeating or self._joins:
            windows = joined([*repeating, *windows])
        elif machine.breaks == "avoid" and any(a[1] >= b[0] for a, b in pairwise(sorted(windows))):
            self._tell(
                fixed[0].sheet.within(f"machine {brief(machine.name)}"),
                "some windows touch, but a batch must fit into one row. To let it run from one "
                "into the next, make them one row, or add the setting join_windows with yes.",
            )
        return without(windows, closures) if closures else windows

    def _closures(self, rows: Rows, reach: Sequence[Window]) -> Iterator[Window]:
        yield from self._weekly_windows(rows, reach)
        if weekly_count(rows):  # Where they are not written out, no work may ignore them.
            yield from without(ALWAYS, reach)
        for row in (row for row in rows if "weekly" not in row.values):
            if {"from", "to"} & row.values.keys() or row.has("from"):
                yield window_of(row, math.inf)

    def _out_of_service(self, name: str) -> Iterator[Window]:
        for row in dated(self._roster.rows[name]):
            yield from without(ALWAYS, [window_of(row, math.inf)])

    def _weekly_windows(self, rows: Rows, reach: Sequence[Window]) -> Iterator[Window]:
        for weekly in patterns(rows):
            for stretch in reach:
                yield from self._repeated(weekly, *stretch)

    def _tell(self, place: str, message: str) -> None:
        if message not in self._has_told:
            self._has_told.add(message)
            notify(f"{place}: {message}")


def _is_downtime(row: Row, machine: Machine) -> bool:
    """Only under `run` does it differ from closed hours, which a load may run on into."""
    is_named = "downtime" in squeezed(row.sheet.grid.name)
    return bool(row.get("exact")) or (is_named and machine.breaks == "run")
