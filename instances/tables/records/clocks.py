"""Brings a file's durations and dates onto one scale of plain numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

from batchshop.core.dates import Dating
from batchshop.core.numbers import Number, tidy
from batchshop.instances.tables.cells.books.assembling import epoch_of
from batchshop.instances.tables.cells.notation import Span
from batchshop.instances.tables.cells.serial_dates import date_of_number
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.rows import Cell, Row, filled
from batchshop.instances.tables.vocabulary.units import (
    HOURS_POINT_MINUTES,
    MINUTES_AND_SECONDS,
    SECONDS,
    TIME_UNITS,
    split_rate,
)

INCLUDED, EXCLUDED = "included", "excluded"
"""In a title's brackets, they say whether the last day counts."""
_DATES = frozenset({"date", INCLUDED, EXCLUDED})
_NEAR = timedelta(days=730)


class Clock(NamedTuple):
    """The date of time 0, the unit of times and the plant's zone, as far as there are any."""

    zero: datetime | None
    unit: str | None
    zone: tzinfo | None = None

    @property
    def calendar(self) -> Dating | None:
        return Dating(self.zero, self.unit, self.zone) if self.zero and self.unit else None


def is_moment(cell: Cell) -> bool:
    return cell.row.sheet.layout.columns[cell.column].kind == "moment"


def holding(cells: Iterable[Cell], *kinds: type) -> list[Cell]:
    return [cell for cell in cells if isinstance(cell.value, kinds)]


def titled_unit(row: Row, column: str) -> str | None:
    word = split_rate(row.sheet.header.unit_of(column))[0]
    return "min" if word in MINUTES_AND_SECONDS else TIME_UNITS.get(word)


def row_unit(row: Row) -> str | None:
    # In a column that may as well hold a quantity's unit, "m" is a metre.
    named = row.text("time_unit") or (row.text("unit") if row.text("unit") != "m" else "")
    return TIME_UNITS.get(named.lower().rstrip(".")) if named else None


def own_unit(cell: Cell) -> str | None:
    """Return the unit that a plain number's title gives it, or else its row."""
    if cell.row.sheet.header.unit_of(cell.column) in HOURS_POINT_MINUTES:
        return "h"
    titled = titled_unit(cell.row, cell.column)
    return titled if titled or is_moment(cell) else row_unit(cell.row)


def guess_unit(cell: Cell, what: str, unit: str) -> None:
    sheet, column = cell.row.sheet, cell.column
    if column in sheet.columns:
        per = split_rate(sheet.header.unit_of(column))[1] or "size"
        title = f"time per {per}" if column == "time_per_size" else column.replace("_", " ")
        sheet.reports.guess(cell.row.place(column), what, sheet.line(column), f"{title} ({unit})")


def unit_of_bare_times(cells: Sequence[Cell], is_needed: bool) -> str | None:
    """Return the first unit that is named, or else minutes if there must be one."""
    unit = next(filter(None, map(own_unit, cells)), None)
    if not (unit or is_needed or holding(cells, Span, datetime)):
        return None
    unit = unit or "min"
    bare = (cell for cell in holding(cells, int, float) if cell.value and not own_unit(cell))
    what = f"times without a unit are read as {unit!r}."
    for cell in {(c.row.sheet, c.column): c for c in reversed(list(bare))}.values():
        sheet = cell.row.sheet
        if "time_unit" in sheet.columns and not (is_moment(cell) or cell.row.text("time_unit")):
            # A unit in the title would overrule the rows that do give theirs.
            line = "defaults", sheet.layout.name_in_profile, "time unit"
            sheet.reports.guess(cell.row.place(cell.column), what, line, unit)
        else:
            guess_unit(cell, what, unit)
    return unit


def date_in(cell: Cell) -> datetime | None:
    if isinstance(cell.value, datetime):
        return cell.value
    return date_of_number(cell.value, epoch_of(cell.row.sheet.grid))


def with_dates(rows: Sequence[Row], zero: datetime | None, may_guess: bool) -> Sequence[Row]:
    """A date that has lost its format is a number. Tell it by the file's other moments."""
    moments = [cell for cell in filled(rows, "moment") if cell.column != "starts_at"]
    numbers = [cell for cell in holding(moments, int, float) if cell.value and not own_unit(cell)]
    dates = [(cell, date) for cell in numbers if (date := date_in(cell))]
    said = [(c, date) for c, date in dates if c.row.sheet.header.unit_of(c.column) in _DATES]
    if dates and len(said) < len(dates) == len(numbers):
        known = (cell.value for cell in moments if isinstance(cell.value, datetime))
        if anchor := zero or next(known, None) or next((date for _, date in said), None):
            is_sure = all(abs(date - anchor.replace(tzinfo=None)) < _NEAR for _, date in dates)
        else:
            is_sure = may_guess and any(cell.column in ("release", "from") for cell in numbers)
        for cell, date in dates:
            if is_sure and cell.row.sheet.header.unit_of(cell.column) not in _DATES:
                what = f"{cell.value} is read as the date {date:%Y-%m-%d}, and so are the others."
                guess_unit(cell, what, "date")
        if not is_sure:
            (row, column, number), date = dates[0]
            cure = f"If it is one, format the column as dates, or call it '{column} (date)'."
            row.remark(column, f"{number} is read as a time, but may be the date {date:%F}. {cure}")
        said = dates if is_sure else said
    changes: dict[Row, dict[str, datetime]] = {}
    for cell, date in said:
        changes.setdefault(cell.row, {})[cell.column] = date
    return [row.changed(changes[row]) if row in changes else row for row in rows]


@dataclass(frozen=True)
class TimeScale:
    clock: Clock
    bare_unit: str | None
    cure: str
    """For a date where nothing says when the plan starts."""
    clock_times: str | None = None
    offset: tzinfo | None = None
    """The plant's, if dates have offsets and it has no zone."""

    def number(self, cell: Cell) -> Number | None:
        """Negative if it is before time 0, and None if it is at fault."""
        row, column, value = cell
        if isinstance(value, datetime):
            return self._date(cell, value)
        if isinstance(value, Span):
            return self._span(cell, value)
        if not isinstance(value, int | float):
            return None
        if row.sheet.header.unit_of(column) in HOURS_POINT_MINUTES:
            hours, minutes = divmod(round(value * 100), 100)
            return self._span(cell, Span(hours * 60 + minutes, "min"))
        own, unit = own_unit(cell) or self.bare_unit, self.clock.unit
        return converted(value, own, unit) if unit and own and own != unit else value

    def _date(self, cell: Cell, date: datetime) -> Number | None:
        if calendar := self.clock.calendar:
            return calendar.time_of(local(date, self.offset))
        fault = f"these are dates, but nothing says when the plan starts. {self.cure}"
        cell.row.blame(cell.column, fault)
        return None

    def _span(self, cell: Cell, span: Span) -> Number | None:
        (row, column, _), (zero, unit, _) = cell, self.clock
        if unit is None:
            row.blame(column, "the problem has no time_unit. Give a plain number.")
        elif is_moment(cell) and span.is_clock and zero and zero.time() != time():
            row.blame(column, "this may be a time of day, or a time from the start. Add the date.")
        elif self._counts_minutes(cell, span):
            return converted(span.amount / SECONDS["min"], "s", unit)
        else:
            return converted(span.amount, span.unit, unit)
        return None

    def _counts_minutes(self, cell: Cell, span: Span) -> bool:
        """Whether what looks like hours and minutes is minutes and seconds."""
        row, column, _ = cell
        titled = row.sheet.header.unit_of(column)
        if titled in MINUTES_AND_SECONDS:
            # A spreadsheet stores a typed 12:30 as hours and minutes, whatever the title says.
            is_typed = not isinstance(row.cell(column), str) and not span.amount % SECONDS["min"]
            if is_typed := is_typed and span.is_clock and span.amount >= SECONDS["h"]:
                row.remark(column, "it is stored as hours and minutes, but read as its title says.")
            return span.is_unclear or is_typed
        if not span.is_unclear or re.match(r"h+(:m|$)", titled) or is_moment(cell):
            return False
        if self.clock_times is None:
            what = "times such as 1:30 are read as hours and minutes."
            row.sheet.reports.guess(row.place(column), what, setting("clock times"), "h:mm")
        return self.clock_times == "m:ss"


def local(date: datetime, offset: tzinfo | None) -> datetime:
    """The year 9999 stands for "some day", and may not bear a shift."""
    is_movable = offset and date.tzinfo and date.year < datetime.max.year
    return date.astimezone(offset) if is_movable else date


def converted(amount: float, unit: str, target: str) -> Number:
    """Not rounded: a time per piece is yet to be multiplied."""
    exact = amount * SECONDS[unit] / SECONDS[target]
    return tidy(exact) if abs(tidy(exact) - exact) <= 1e-13 * exact else exact
