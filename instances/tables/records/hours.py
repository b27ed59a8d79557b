"""Tells hours that repeat from dated ones, before there is a time 0 to count from."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple

from batchshop.instances.tables.cells.grids import Timed
from batchshop.instances.tables.cells.notation import Amount, Span
from batchshop.instances.tables.cells.weekdays import EVERY_DAY
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.rows import Cell, Parsed, Row, StepNumber
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.records.clocks import EXCLUDED, INCLUDED, guess_unit, own_unit
from batchshop.instances.tables.records.periods import DAY, Weekly
from batchshop.instances.tables.vocabulary.units import SECONDS, squeezed

HOURS_COLUMNS = frozenset({"from", "to", "days", "date", "hours"})
_HOUR, _MINUTE = SECONDS["h"], SECONDS["min"]
_DOTTED = re.compile(r"\d\d?[.,]([0-4][05]|55)")


class Hours(NamedTuple):
    row: Row
    weekly: Weekly | None = None
    since: Parsed = None
    until: Parsed = None
    has_whole_days: bool = False

    @property
    def cells(self) -> list[Cell]:
        ends = Cell(self.row, "from", self.since), Cell(self.row, "to", self.until)
        return [cell for cell in ends if cell.value is not None]


class _Habits(NamedTuple):
    """What a plain number is among one kind of sheet's ends."""

    are_clocks: bool
    """An hour of the day, even where no days are named."""
    are_fractions: bool
    are_dotted: bool
    are_offsets: bool
    """A time such as 32:00 shows that they count from the plan's start."""


def is_called(sheet: Sheet, *words: str) -> bool:
    return any(word in squeezed(sheet.grid.kind or sheet.grid.name) for word in words)


def is_holiday(sheet: Sheet) -> bool:
    return is_called(sheet, "holiday", "closure", "shutdown")


def hours_in(rows: Sequence[Row], book: Book) -> list[Hours]:
    """For the rows of one kind of sheet. Those with a faulty cell are left out."""
    rows = [row for row in rows if all(row.values.get(c, 0) is not None for c in HOURS_COLUMNS)]
    habits = _habits(rows, book) if rows else None
    found = (_hours(row, habits) for row in rows if habits)
    is_saved = book.settings.are_saved
    return [_to_the_end(_with_last_day(own, is_saved), is_saved) for own in found if own]


def _ends(row: Row) -> tuple[Parsed, Parsed]:
    period = row.values.get("hours")
    if isinstance(period, tuple) and not isinstance(period, Span | Amount | StepNumber):
        if row.values.keys() & {"from", "to"}:
            row.remark("hours", "this overrides the row's from and to.")
        return period[0], period[1]
    return row.values.get("from"), row.values.get("to")


def _habits(rows: Sequence[Row], book: Book) -> _Habits:
    ends = [end for row in rows for end in _ends(row) if end]
    sheet, said = rows[0].sheet, book.settings.shift_numbers
    has_unit = book.settings.text("time_unit")
    are_clocks = book.is_export and sheet.layout.name != "Machines" and not has_unit
    are_fractions = all(_is_number(end, 1) for end in ends)
    cells = [row.cell(end) for row in rows for end in ("from", "to") if end in row.values]
    are_dotted = bool(cells) and all(isinstance(c, str) and _DOTTED.fullmatch(c) for c in cells)
    are_hours = not are_fractions and all(_is_number(end, DAY / _HOUR) for end in ends)
    is_open = are_hours and not are_clocks and {"days", "date"}.isdisjoint(sheet.columns)
    is_daily = is_open and is_called(sheet, "shift", "hours") and not has_unit
    is_daily = is_daily and any(
        isinstance(v, datetime) for r in book.rows for v in r.values.values()
    )
    are_dotted = are_dotted and are_hours and (is_daily or not is_open)
    if not said and (is_daily or (are_dotted and not all(_is_whole(end) for end in ends))):
        what = f"numbers such as {'6.30' if are_dotted else 6} are read as times of day."
        meaning = "clock" if are_dotted else "hours"
        sheet.reports.guess(rows[0].place("from"), what, setting("shift numbers"), meaning)
    return _Habits(
        said != "offsets" and bool(are_clocks or is_daily or (said and are_hours)),
        are_fractions and not said,
        said == "clock" if said else are_dotted,
        any(isinstance(end, Span) and end.amount > DAY and end.is_clock for end in ends),
    )


def _is_number(value: object, most: float) -> bool:
    return isinstance(value, int | float) and value <= most


def _is_whole(value: object) -> bool:
    return isinstance(value, int)


def _hours(row: Row, habits: _Habits) -> Hours | None:
    (since, until), days, day = _ends(row), row.values.get("days"), row.values.get("date")
    if isinstance(days, datetime):
        if day not in (None, days):
            row.remark("date", "the row has another date too, which holds.")
        day, days = days, None
    weekdays = days if isinstance(days, frozenset) else None
    ends = Cell(row, "from", since), Cell(row, "to", until)
    opens, closes = (_time_of_day(end, habits, bool(weekdays), day is not None) for end in ends)
    if opens is not None and closes is not None and closes <= opens:
        closes += DAY
    first = day or since
    if weekdays and isinstance(first, datetime) and first.weekday() not in weekdays:
        row.remark("days", "the date is on another day of the week, and it holds.")
    if day is not None:
        return _on_date(Hours(row, None, since, until), day, opens, closes)
    if weekdays and since is None and until is None:
        return Hours(row, Weekly(weekdays, 0, DAY), has_whole_days=True)
    if opens is not None and (weekdays or not habits.are_offsets):
        if closes is not None or until is None:
            return Hours(row, Weekly(weekdays or EVERY_DAY, opens, closes or math.inf))
        row.blame("to", "this is no time of day, as the start is. Give one such as 14:00.")
    elif weekdays and not isinstance(since, datetime):
        row.blame("from", "this is no time of day. Give one such as 06:00.")
    elif weekdays and len(weekdays) > 1:
        row.blame("days", "days of the week need times of day, without dates. Drop either.")
    else:
        return Hours(row, None, since, until)
    return None


def _time_of_day(cell: Cell, habits: _Habits, has_days: bool, has_date: bool) -> float | None:
    value = cell.value
    if isinstance(value, Span):
        seconds = value.amount * SECONDS[value.unit]
        is_clock = value.is_clock or has_days or has_date
        return seconds if is_clock and seconds <= DAY + DAY * has_days else None
    if (
        not isinstance(value, int | float)
        or value > DAY / _HOUR
        or own_unit(cell) not in (None, "h")
    ):
        return None
    if not (habits.are_clocks or has_days or has_date):
        return None
    if habits.are_dotted:
        hours, minutes = divmod(round(value * 100), 100)
        return hours * _HOUR + minutes * _MINUTE if minutes < _MINUTE else None
    # 6.3 may be half past six, so only quarters of an hour are clear.
    if habits.are_fractions or value % 0.25 == 0:
        return round(value * (DAY if habits.are_fractions else _HOUR) / _MINUTE) * _MINUTE
    return None


def _on_date(hours: Hours, day: Parsed, opens: float | None, closes: float | None) -> Hours | None:
    """A date is a whole day, unless the row also has times."""
    row, _, since, until, _ = hours
    if not isinstance(day, datetime):
        row.blame("date", "this is no date. Give one such as 2027-03-04.")
        return None
    is_whole = since is None and until is None and day.time() == time()
    if is_whole := is_whole and "duration" not in row.values:
        closes = DAY
    since = day if since is None else since if opens is None else later(day, opens)
    return Hours(row, None, since, until if closes is None else later(day, closes), is_whole)


def later(date: datetime, seconds: float) -> datetime:
    """ERP systems write 31 December 9999 for "until further notice"."""
    return date + min(timedelta(seconds=seconds), datetime.max - date.replace(tzinfo=None))


def _with_last_day(hours: Hours, is_saved: bool) -> Hours:
    """A holiday from the 24th to the 26th includes the 26th, and downtime until 00:00 does not."""
    row, _, since, until, _ = hours
    sheet = row.sheet
    if not isinstance(until, datetime) or until.time() != time() or row.values.get("exact"):
        return hours
    if until is not row.values.get("to") or sheet.layout.name == "Tariff":
        return hours
    are_days = not isinstance(since, datetime) or since.time() == time()
    is_closure = sheet.layout.name == "Downtime" and are_days
    is_exact = isinstance(until, Timed) and since != until and not is_holiday(sheet)
    way = INCLUDED if is_closure and not is_exact else EXCLUDED
    if (said := sheet.header.unit_of("to")) in (INCLUDED, EXCLUDED):
        way = INCLUDED if since == until and is_closure else said
    elif is_closure or not (isinstance(until, Timed) or is_saved):
        what = "closes the whole of that day" if way == INCLUDED else "means the start of that day"
        end = "an end at 00:00" if isinstance(until, Timed) else "an end without a time"
        guess_unit(Cell(row, "to", until), f"{end} {what}.", way)
    until = later(until, DAY) if way == INCLUDED else until
    return hours._replace(until=until, has_whole_days=are_days)


def _to_the_end(hours: Hours, is_saved: bool) -> Hours:
    """Systems that cannot write 24:00 end a day at 23:59, and a shift at 13:59:59."""
    row, weekly, _, until, _ = hours
    if weekly and weekly.closes < math.inf:
        if (rest := -weekly.closes % _HOUR) == 1 or rest == _MINUTE:
            hours = hours._replace(weekly=weekly._replace(closes=weekly.closes + rest))
    elif isinstance(until, datetime) and not is_saved and not row.values.get("exact"):
        rest = -(until.hour * _HOUR + until.minute * _MINUTE + until.second) % DAY
        if rest in (1, _MINUTE) and until.year < datetime.max.year:
            hours = hours._replace(until=later(until.replace(microsecond=0), rest))
    else:
        return hours
    if rest == _MINUTE:
        row.remark("to", "an end such as 23:59 includes that last minute.")
    return hours
