"""When each machine is available: its windows and shifts, less holidays and downtime."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise

from batchshop.core.errors import brief, suggest
from batchshop.core.problem.shop import Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.clocks import Clock
from batchshop.instances.tables.export.centres import Roster
from batchshop.instances.tables.export.shifts import Weekly, Window, joined, without
from batchshop.instances.tables.export.weekdays import EVERY_DAY
from batchshop.instances.tables.facts import Index, Rows, grouped
from batchshop.instances.tables.sheets import Row


class Hours:
    def __init__(self, rows: Mapping[str, Rows], roster: Roster, clock: Clock, joins: bool) -> None:
        self._roster, self._joins, self._has_told = roster, joins, set[str]()
        self._repeated = cache(lambda weekly, horizon: weekly.windows(clock, horizon))
        is_by_name = any("shift" in row.values for row in rows["Machines"])
        named = [
            r
            for r in rows["Windows"]
            if is_by_name and not {"machine", "work_centre"} & r.values.keys()
        ]
        self._open = roster.assigned([r for r in rows["Windows"] if not any(r is n for n in named)])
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
        if not (found := shifts.get(name)):
            cure = suggest(name, shifts.entries) if shifts.entries else "List it on a sheet Shifts."
            row.blame("shift", f"there is no shift {brief(name)}. {cure}")
        return found or []

    def repeating(self, name: str, horizon: float) -> list[Window]:
        rows = self._roster.closest([row for row in self._open[name] if "weekly" in row.values])
        return joined(self._weekly_windows(rows, horizon))

    def openings(self) -> list[float]:
        """Return when each window begins that has no end."""
        rows = (row for own in (*self._open.values(), *self._roster.rows.values()) for row in own)
        return [row.get("from") or 0 for row in rows if "to" not in row.values]

    def closures(self) -> list[Window]:
        rows = (row for own in self._closed.values() for row in own if "weekly" not in row.values)
        return [_window(row, 0) for row in rows]

    def of(self, machine: Machine, horizon: float) -> list[Window] | None:
        """A row with neither end gives a machine that is never open."""
        rows, closures = self._open[machine.name], list(self._closures(machine, horizon))
        if not rows:
            return without([(0, horizon)], closures) if closures else None
        dated = [
            row for row in rows if "weekly" not in row.values and {"from", "to"} & row.values.keys()
        ]
        windows = [_window(row, horizon) for row in dated]
        if (repeating := self.repeating(machine.name, horizon)) or self._joins:
            windows = joined([*repeating, *windows])
        elif machine.breaks == "avoid" and any(a[1] >= b[0] for a, b in pairwise(sorted(windows))):
            self._tell(
                dated[0].sheet.within(f"machine {brief(machine.name)}"),
                "some windows touch, but a batch must fit into one row. To let it run from one "
                "into the next, make them one row, or add the setting join_windows with yes.",
            )
        return without(windows, closures) if closures else windows

    def _closures(self, machine: Machine, horizon: float) -> Iterator[Window]:
        rows = self._closed[machine.name]
        yield from self._weekly_windows([row for row in rows if "weekly" in row.values], horizon)
        for row in (row for row in rows if "weekly" not in row.values):
            if {"from", "to"} & row.values.keys() or row.has("from"):
                yield _window(row, math.inf)
            if machine.breaks == "run" and self._roster.closeness(row):
                self._tell(
                    row.place(""),
                    "the machine starts nothing in this downtime, but as its breaks are 'run', a "
                    "load may run on into it. To keep it empty, begin the downtime a load earlier.",
                )
        for row in self._roster.rows[machine.name]:
            if "weekly" not in row.values and {"from", "to"} & row.values.keys():
                yield from without([(0, math.inf)], [_window(row, math.inf)])

    def _weekly_windows(self, rows: Rows, horizon: float) -> Iterator[Window]:
        patterns: list[Weekly] = [row.get("weekly") for row in rows]
        for weekly in (weekly for weekly in patterns if weekly.closes < math.inf):
            yield from self._repeated(weekly, horizon)

    def _tell(self, place: str, message: str) -> None:
        if message not in self._has_told:
            self._has_told.add(message)
            notify(f"{place}: {message}")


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
