"""When each machine is available: its windows and shifts, less holidays and downtime."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.problem.shop import Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.clocks import Clock
from batchshop.instances.tables.erp.centres import Roster
from batchshop.instances.tables.erp.reach import Dates
from batchshop.instances.tables.erp.shifts import Weekly, Window, joined, without
from batchshop.instances.tables.erp.weekdays import EVERY_DAY
from batchshop.instances.tables.facts import Index, Rows, grouped
from batchshop.instances.tables.sheets import Row

_ALWAYS = ((0, math.inf),)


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
        for row in (r for kind in ("Windows", "Downtime", "Machines") for r in rows[kind]):
            require_calendar(row, clock)
            if (weekly := row.get("weekly")) and weekly.closes == math.inf and row.has("to"):
                del row.values["weekly"]
            elif (
                not weekly
                and None not in (row.get("from"), row.get("to"))
                and row.get("to") < row.get("from")
            ):
                row.blame(
                    "to", "the window ends before it begins. Over midnight, give the next date."
                )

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

    def _shifts(self, name: str) -> Rows:
        return self._roster.closest([row for row in self._open[name] if "weekly" in row.values])

    def dates(self, tariff: Rows) -> Dates:
        spells, openings, closures = {}, set[float](), set[Window]()
        weekly, has_open_ends = _weekly_count(tariff), False
        for name, own in self._roster.rows.items():
            dated = [_window(row, math.inf) for row in _dated(self._open[name])]
            closed = [_window(row, math.inf) for row in _dated(self._closed[name])]
            openings.update(opens for opens, _ in dated)
            openings.update(row.get("from") or 0 for row in _dated(own))
            closures.update(closure for closure in closed if closure[1] < math.inf)
            closed += self._out_of_service(name)
            shifts = self._shifts(name)
            spells[name] = without(joined(dated) if dated and not shifts else _ALWAYS, closed)
            weekly += _weekly_count([*shifts, *self._closed[name]])
            is_endless = bool(spells[name]) and spells[name][-1][1] == math.inf
            has_open_ends |= is_endless and bool(dated or closed)
        prices = {row.get(end) for row in _dated(tariff) for end in ("from", "to")} - {None}
        return Dates(spells, openings, closures, prices, weekly, has_open_ends)

    def of(self, machine: Machine, reach: Sequence[Window]) -> list[Window] | None:
        """A row with neither end gives a machine that is never open."""
        rows, closures = self._open[machine.name], list(self._closures(machine, reach))
        horizon = reach[-1][1]
        if not rows:
            return without([(0, horizon)], closures) if closures else None
        dated = _dated(rows)
        windows = [_window(row, horizon) for row in dated]
        repeating = list(self._weekly_windows(self._shifts(machine.name), reach))
        if repeating or self._joins:
            windows = joined([*repeating, *windows])
        elif machine.breaks == "avoid" and any(a[1] >= b[0] for a, b in pairwise(sorted(windows))):
            self._tell(
                dated[0].sheet.within(f"machine {brief(machine.name)}"),
                "some windows touch, but a batch must fit into one row. To let it run from one "
                "into the next, make them one row, or add the setting join_windows with yes.",
            )
        return without(windows, closures) if closures else windows

    def _closures(self, machine: Machine, reach: Sequence[Window]) -> Iterator[Window]:
        rows = self._closed[machine.name]
        yield from self._weekly_windows(rows, reach)
        if _weekly_count(rows):  # Where they are not written out, no work may ignore them.
            yield from without(_ALWAYS, reach)
        for row in (row for row in rows if "weekly" not in row.values):
            if {"from", "to"} & row.values.keys() or row.has("from"):
                yield _window(row, math.inf)
            if machine.breaks == "run" and self._roster.closeness(row):
                self._tell(
                    row.place(""),
                    "the machine starts nothing in this downtime, but as its breaks are 'run', a "
                    "load may run on into it. To keep it empty, begin the downtime a load earlier.",
                )
        yield from self._out_of_service(machine.name)

    def _out_of_service(self, name: str) -> Iterator[Window]:
        for row in _dated(self._roster.rows[name]):
            yield from without(_ALWAYS, [_window(row, math.inf)])

    def _weekly_windows(self, rows: Rows, reach: Sequence[Window]) -> Iterator[Window]:
        for weekly in (weekly for weekly in _patterns(rows) if weekly.closes < math.inf):
            for stretch in reach:
                yield from self._repeated(weekly, *stretch)

    def _tell(self, place: str, message: str) -> None:
        if message not in self._has_told:
            self._has_told.add(message)
            notify(f"{place}: {message}")


def _dated(rows: Rows) -> Rows:
    return [r for r in rows if "weekly" not in r.values and {"from", "to"} & r.values.keys()]


def _patterns(rows: Rows) -> set[Weekly]:
    return {row.get("weekly") for row in rows if "weekly" in row.values}


def _weekly_count(rows: Rows) -> int:
    return sum(len(weekly.days) for weekly in _patterns(rows))


def require_calendar(row: Row, clock: Clock) -> None:
    if (weekly := row.get("weekly")) and weekly.days != EVERY_DAY and not clock.zero:
        place = row.sheet.within("column 'days'")
        cure = "Add --starts-at DATE, or the setting starts_at."
        row.sheet.faults.add(place, f"days of the week need the plan's first date. {cure}")


def _window(row: Row, horizon: float) -> Window:
    """An empty end is open."""
    opens = row.get("from") or 0
    if row.get("to") is not None:
        return max(0, opens), max(0, row.get("to"))
    closes = max(opens, horizon) if row.get("duration") is None else opens + row.get("duration")
    return max(0, opens), max(0, closes)
