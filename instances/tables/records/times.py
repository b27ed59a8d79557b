"""Decides a file's time 0 and its unit of time, and gives each row's times on that scale."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.core.zones import zone_named
from batchshop.instances.tables.cells.grids import Timed
from batchshop.instances.tables.cells.notation import Span
from batchshop.instances.tables.cells.weekdays import EVERY_DAY
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.rows import Cell, Parsed, Row, filled
from batchshop.instances.tables.records import clocks
from batchshop.instances.tables.records.hours import HOURS_COLUMNS, Hours, hours_in, later
from batchshop.instances.tables.records.offsets import PlantClock, plant_clock
from batchshop.instances.tables.records.periods import Period
from batchshop.instances.tables.records.record import Record, Value
from batchshop.instances.tables.records.time_units import review_time_units
from batchshop.instances.tables.vocabulary.units import SECONDS, TIME_UNITS, split_rate

_NO_START = "Add --starts-at DATE, or a column 'release' or 'starts_at' with that date."
_WITH_HOURS = ("Windows", "Downtime", "Tariff", "Machines")
_DEADLINES = ("due", "finish_by")
_HOUR = timedelta(hours=1)


class _Listed(NamedTuple):
    since: float
    until: float | None
    is_skipped: bool


class Times:
    def __init__(self, book: Book) -> None:
        self._book, settings = book, book.settings
        zero, unit = _stated_zero(book), settings.text("time_unit")
        counts_seconds = not book.is_export and any(
            clocks.own_unit(cell) == "s" for cell in filled(book.rows, "duration", "moment")
        )
        may_guess = not (counts_seconds or any(s.layout.name == "Settings" for s in book.sheets))
        rows = clocks.with_dates(book.rows, zero, may_guess)
        self._originals = dict(zip(rows, book.rows, strict=True))
        self._hours = {
            self._originals[own.row]: own
            for kind in _WITH_HOURS
            for own in hours_in([row for row in rows if row.sheet.layout.name == kind], book)
        }
        self._cells = {row: list(self._cells_of(own)) for own, row in self._originals.items()}
        cells = [cell for row in book.rows for cell in self._every_cell(row)]
        weekly = [own for own in self._hours.values() if own.weekly]
        zone = settings.text("time_zone")
        self.zone, offset = PlantClock(zone) if zone else plant_clock(cells, zero, bool(weekly))
        zero = zero or _earliest(cells)
        has_rates = any("throughput" in row.values for row in rows)
        # A saved problem may have a date but no unit, and says so with an empty setting.
        is_needed = bool(weekly or has_rates or (zero and "time_unit" not in settings.fields))
        bare_unit = unit or clocks.unit_of_bare_times(cells, is_needed)
        if bare_unit and not unit:
            unit = "min" if book.is_export else bare_unit if bare_unit in SECONDS_IN else "d"
        self.clock = clocks.Clock(zero, unit, zone_named(self.zone) if self.zone else None)
        self._scale = clocks.TimeScale(
            self.clock, bare_unit, _NO_START, settings.clock_times, offset
        )
        self._priced: set[datetime] = set()
        for hours in weekly:
            if not zero or hours.row.sheet.layout.name != "Tariff":
                _guess_every_day(hours, zero)
        review_time_units(book)

    @property
    def starts_at(self) -> str | None:
        zero, stated = self.clock.zero, self._book.settings.text("starts_at")
        if stated or not zero:
            return stated
        is_short = self._book.is_export and not (zero.second or zero.microsecond)
        return zero.isoformat(timespec="minutes" if is_short else "auto")

    def _cells_of(self, row: Row) -> Iterator[Cell]:
        """Yield the times that are not part of a row's hours."""
        has_hours = row.sheet.layout.name in _WITH_HOURS
        for cell in filled([row], "duration", "moment"):
            if cell.column != "starts_at" and not (has_hours and cell.column in HOURS_COLUMNS):
                yield self._in_its_zone(self._at_its_hour(cell))

    def _every_cell(self, row: Row) -> list[Cell]:
        hours = self._hours.get(row)
        return [*self._cells[row], *map(self._in_its_zone, hours.cells if hours else ())]

    def _at_its_hour(self, cell: Cell) -> Cell:
        (row, column, date), settings = cell, self._book.settings
        if column not in _DEADLINES or not isinstance(date, datetime) or date.time() != time():
            return cell
        if (hour := settings.due_at) is not None:
            amount, unit = hour[:2] if isinstance(hour, Span) else (hour, "h")
            return Cell(row, column, later(date, amount * SECONDS[unit]))
        if not (isinstance(date, Timed) or settings.are_saved):
            what = "a due date without a time means the start of that day."
            row.sheet.reports.guess(row.place(column), what, setting("due at"), "00:00")
        return cell

    def _in_its_zone(self, cell: Cell) -> Cell:
        row, column, date = cell
        titled = row.sheet.header.unit_of(column) or row.sheet.header.unit_of("hours")
        if titled not in ("utc", "gmt") or not isinstance(date, datetime) or date.tzinfo:
            return cell
        if self._book.settings.text("time_zone"):
            return Cell(row, column, date.replace(tzinfo=UTC))
        what = "the title says UTC, so the plant's clocks are taken to show that too."
        row.sheet.reports.guess(row.place(column), what, setting("time zone"), "UTC")
        return cell

    def values_of(self, row: Row) -> Mapping[str, Value]:
        values = {cell.column: self._scale.number(cell) for cell in self._cells[row]}
        if row.sheet.layout.name in ("Orders", "Routings"):
            if (values.get("due") or 0) < 0:
                row.remark(
                    "due",
                    "this is due before the plan starts, and its lateness counts from then.",
                )
            values = {column: time and max(0, time) for column, time in values.items()}
        since = row.values.get("from") if row.sheet.layout.name == "Levels" else None
        if isinstance(since, Span) and since.is_clock:
            row.blame("from", "levels do not repeat. Give a date, or list the hours under Shifts.")
        if isinstance(rate := row.values.get("throughput"), int | float):
            values["throughput"] = self._time_for_one(row, rate)
        return values

    def _time_for_one(self, row: Row, rate: float) -> float | None:
        per = TIME_UNITS.get(split_rate(row.sheet.header.unit_of("throughput"))[1])
        if per and rate and self.clock.unit:
            return SECONDS[per] / SECONDS[self.clock.unit] / rate
        cure = "Give more than 0." if per else "Give its unit in the title, as in (pcs/h)."
        row.blame("throughput", f"this is no throughput. {cure}")
        return None

    def has_hours(self, row: Row) -> bool:
        hours = self._hours.get(row)
        return bool(hours and (hours.weekly or hours.cells))

    def period_of(self, record: Record) -> Period | None:
        """Asked in the sheet's order. None if the row is at fault, or lies in a skipped hour."""
        if not (hours := self._hours.get(record.row)):
            return None
        row, weekly, is_price = record.row, hours.weekly, record.sheet.layout.name == "Tariff"
        if weekly and weekly.days != EVERY_DAY and not self.clock.zero:
            cure = "Add --starts-at DATE, or the setting starts_at."
            fault = f"days of the week need the plan's first date. {cure}"
            row.sheet.reports.fault(row.sheet.within("column 'days'"), fault)
        ends = {cell.column: self._scale.number(self._in_its_zone(cell)) for cell in hours.cells}
        if None in ends.values():
            return None
        since, until, duration = ends.get("from"), ends.get("to"), record.values.get("duration")
        if weekly and weekly.closes == math.inf and not is_price:
            if not (length := record.number("duration")):
                record.has("to")
                return None
            seconds = length * SECONDS[self.clock.unit or "s"]
            weekly = weekly._replace(closes=weekly.opens + seconds)
        elif since is not None and (until is None or tidy(until - since) == duration):
            length = record.number("duration")
            until = None if length is None else since + length
        calendar = self.clock.calendar if is_price and self.clock.zone else None
        if calendar and (listed := self._in_price_list(hours, calendar)):
            if listed.is_skipped:
                row.remark("from", "the clocks skip this time, so the row is not used.")
                return None
            since, until = listed.since, listed.until
        if since is not None and until is not None and until < since and not is_price:
            row.blame("to", "the window ends before it begins. Over midnight, give the next date.")
            return None
        return Period(record, weekly, since, until, hours.has_whole_days)

    def _in_price_list(self, hours: Hours, calendar: Dating) -> _Listed | None:
        """A list of prices has a row for the hour that spring skips, and two for autumn's."""
        first: Parsed = self._in_its_zone(Cell(hours.row, "from", hours.since)).value
        if not isinstance(first, datetime) or first.tzinfo or first.year == datetime.max.year:
            return None
        since = calendar.time_of(first.replace(fold=first in self._priced))
        self._priced.add(first)
        if hours.until is not None and not (
            isinstance(hours.until, datetime) and hours.until.replace(tzinfo=None) - first <= _HOUR
        ):
            return None
        is_skipped = calendar.date_of(since) != first.replace(microsecond=0)
        if not isinstance(hours.until, datetime):
            return _Listed(since, None, is_skipped)
        length = (hours.until.replace(tzinfo=None) - first).total_seconds()
        return _Listed(since, tidy(since + length / SECONDS[calendar.unit]), is_skipped)


def _stated_zero(book: Book) -> datetime | None:
    stated = book.settings.text("starts_at")
    zero = datetime.fromisoformat(stated) if stated else None
    for row in (row for row in book.rows if row.values.get("starts_at") is not None):
        if not (date := clocks.date_in(Cell(row, "starts_at", row.values["starts_at"]))):
            row.blame("starts_at", "this is no date. Give one such as 2027-03-04 06:00.")
        elif date != (zero := zero or date):
            other = "the settings give" if stated else "an earlier row gives"
            row.blame("starts_at", f"{other} another date. Keep one.")
    return zero


def _earliest(cells: Sequence[Cell]) -> datetime | None:
    """Return the date of time 0 where none is set. Plain moments then have no meaning."""
    beginnings = {("Orders", "release"), ("Windows", "from")}
    dates = [
        date
        for row, column, date in cells
        if isinstance(date, datetime) and (row.sheet.layout.name, column) in beginnings
    ]
    for cell in clocks.holding(cells, int, float) if dates else ():
        if cell.value and clocks.is_moment(cell):
            cure = "Give a date, or set starts_at."
            cell.row.blame(cell.column, f"found {brief(cell.value)} among dates. {cure}")
    return min(dates, key=lambda d: d if d.tzinfo else d.replace(tzinfo=UTC), default=None)


def _guess_every_day(hours: Hours, zero: datetime | None) -> None:
    sheet = hours.row.sheet
    if "days" not in sheet.columns:
        what = (
            f"these hours hold on every day{'' if zero else ', and the plan starts at midnight'}."
        )
        line = "defaults", sheet.layout.name_in_profile, "days"
        sheet.reports.guess(hours.row.place("from"), what, line, "daily")
