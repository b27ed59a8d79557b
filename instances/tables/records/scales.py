"""Decides a file's time 0 and its units, and turns every cell into a number on those scales."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from batchshop.core.dates import SECONDS_IN
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.shifts import include_last_days, recognise_hours
from batchshop.instances.tables.cells.notation import Span
from batchshop.instances.tables.cells.weekdays import EVERY_DAY
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.records import amounts, clocks
from batchshop.instances.tables.records.capacities import settle_capacities
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Rows
from batchshop.instances.tables.records.settings import stated_zero
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.units import TIME_UNITS, split_rate

_NO_START = "Add --starts-at DATE, or a column 'release' or 'starts_at' with that date."
_WITH_HOURS = ("Windows", "Downtime", "Tariff", "Machines")


def settle_amounts(sheets: Sequence[Sheet], settings: dict[str, Any]) -> None:
    settings["size_unit"] = amounts.settle_sizes(sheets, sheets[0], settings.get("size_unit"))
    settle_capacities(sheets)
    power_unit = amounts.settle_powers(sheets, settings.get("power_unit"))
    settings["power_unit"], settings["currency"] = amounts.settle_prices(
        sheets, power_unit, settings.get("currency")
    )


def settle_clock(
    sheets: Sequence[Sheet], rows: Mapping[str, Rows], settings: dict[str, Any], is_export: bool
) -> Clock:
    zero, unit = stated_zero(settings, rows["Orders"]), settings.get("time_unit")
    cells = clocks.time_cells(sheets)
    counts_seconds = any(clocks.own_unit(*cell) == "s" for cell in cells) and not is_export
    clocks.restore_dates(cells, zero, may_guess=not (rows["Settings"] or counts_seconds))
    ends = [(row, "to") for row in rows["Windows"] if "date" not in row.values]
    clocks.notify_of_bare_dates(ends, "to", "an end")
    include_last_days([row for row in rows["Downtime"] if not row.get("exact")])
    for row in rows["Levels"]:
        if isinstance(since := row.get("from"), Span) and since.is_clock:
            row.blame("from", "levels do not repeat. Give a date, or list the hours under Shifts.")
    for kind in _WITH_HOURS:
        recognise_hours(rows[kind], are_clocks=is_export and kind != "Machines" and not unit)
    cells = clocks.time_cells(sheets)
    clocks.notify_of_bare_dates(cells, "due", "a due date")
    beginnings = [(row, "release") for row in rows["Orders"]]
    zero = zero or clocks.earliest([*beginnings, *((r, "from") for r in rows["Windows"])], cells)
    weekly = [row for kind in _WITH_HOURS for row in rows[kind] if "weekly" in row.values]
    # A saved problem may have a date but no unit, and says so with an empty setting.
    is_needed = bool(weekly or (zero and "time_unit" not in settings))
    bare_unit = unit or clocks.unit_of_bare_times(cells, is_needed)
    if bare_unit and not unit:
        unit = "min" if is_export else bare_unit if bare_unit in SECONDS_IN else "d"
    clocks.settle_times(cells, clock := Clock(zero, unit), bare_unit, _NO_START)
    clocks.count_from_zero([c for c in cells if c[0].sheet.layout.name in ("Orders", "Routings")])
    for row in weekly[:1] if not is_export or not zero else ():
        if row.get("weekly").days == EVERY_DAY and "days" not in row.sheet.columns:
            midnight = "" if zero else ", and the plan starts at midnight"
            notify(f"{row.place('from')}: these hours hold on every day{midnight}.")
    for sheet in sheets:
        _notify_of_odd_units(sheet)
    settings["time_unit"] = unit
    settings["starts_at"] = settings.get("starts_at") or _written(zero, is_export)
    return clock


def _written(zero: datetime | None, is_export: bool) -> str | None:
    is_short = is_export and zero and not (zero.second or zero.microsecond)
    return zero.isoformat(timespec="minutes" if is_short else "auto") if zero else None


def _notify_of_odd_units(sheet: Sheet) -> None:
    for column, unit in sheet.units.items():
        amount, per = split_rate(unit)
        is_duration = column in sheet.kinds and sheet.kinds[column].kind == "duration"
        is_told = {"time_unit", "unit"} & sheet.columns.keys() or ":" in unit
        if is_duration and amount and amount not in TIME_UNITS and not is_told:
            notify(f"{sheet.within('the header')}: {unit!r} is no unit of time, and is not used.")
        elif (
            is_duration
            and per
            and column not in TIME_COLUMNS[1:]
            and per not in ("load", "batch", "lot")
        ):
            cure = "Give it per load or per piece, with a column 'base quantity' for so many."
            sheet.faults.add(sheet.within("the header"), f"the {column} is per {per!r}. {cure}")
