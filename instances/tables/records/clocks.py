"""Brings a file's durations and dates onto one scale of plain numbers."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

from batchshop.core.dates import Dating
from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Span
from batchshop.instances.tables.columns.sheets import Row, Sheet, and_more
from batchshop.instances.tables.vocabulary.units import SECONDS, TIME_UNITS, split_rate

Cell = tuple[Row, str]
_EXCEL_EPOCH = datetime(1899, 12, 30)
_LIKELY_YEARS = range(2015, 2045)
_ROUGH_DECIMALS = 5
_NEAR = timedelta(days=730)


class Clock(NamedTuple):
    """The date of time 0 and the unit of times, as far as the problem has them."""

    zero: datetime | None
    unit: str | None

    @property
    def calendar(self) -> Dating | None:
        return Dating(self.zero, self.unit) if self.zero and self.unit else None


def time_cells(sheets: Iterable[Sheet]) -> list[Cell]:
    cells = (cell for sheet in sheets for cell in sheet.filled("duration", "moment"))
    return [cell for cell in cells if cell[1] != "starts_at"]


def holding(cells: Iterable[Cell], *kinds: type) -> list[Cell]:
    return [(row, column) for row, column in cells if isinstance(row.get(column), kinds)]


def own_unit(row: Row, column: str) -> str | None:
    """Return the unit that a plain number's title gives it, or else its row."""
    if titled := row.sheet.units.get(column):
        titled = TIME_UNITS.get(split_rate(titled)[0])
    if titled or row.sheet.kinds[column].kind == "moment":
        return titled or None
    # In a column that may as well hold a quantity's unit, "m" is a metre.
    named = str(row.get("time_unit") or (row.get("unit") if row.get("unit") != "m" else ""))
    return TIME_UNITS.get(named.lower().rstrip("."))


def unit_of_bare_times(cells: Sequence[Cell], is_needed: bool) -> str | None:
    """Return the first unit that is named, or else minutes if there must be one."""
    unit = next(filter(None, (own_unit(*cell) for cell in cells)), None)
    if not (unit or is_needed or holding(cells, Span, datetime)):
        return None
    unit = unit or "min"
    bare = [(r, c) for r, c in holding(cells, int, float) if r.get(c) and not own_unit(r, c)]
    for row, column in bare[:1]:
        notify(
            f"{row.place(column)}: times without a unit are read as {unit!r}. "
            f"If that is wrong, give the unit in the title, as in '{column} (h)'."
        )
    return unit


def date_of_number(number: object) -> datetime | None:
    """Read a number as Excel counts days, or as 20270304, if that gives a likely year."""
    with suppress(ValueError, OverflowError):
        if isinstance(number, int | float):
            is_compact = number > 10**7 and isinstance(number, int)
            date = (
                datetime.strptime(str(number), "%Y%m%d")
                if is_compact
                else _EXCEL_EPOCH + timedelta(seconds=_seconds_in(number))
            )
            return date if date.year in _LIKELY_YEARS else None
    return None


def _seconds_in(days: float) -> int:
    """With few decimals, a day's fraction stands for the nearest minute."""
    seconds = days * SECONDS["d"]
    minutes = round(seconds / SECONDS["min"]) * SECONDS["min"]
    return round(seconds) if len(f"{days}".partition(".")[2]) > _ROUGH_DECIMALS else minutes


def restore_dates(cells: Sequence[Cell], zero: datetime | None, may_guess: bool) -> None:
    """A date that has lost its format is a number. Tell it by the file's other moments."""
    moments = [(row, c) for row, c in cells if row.sheet.kinds[c].kind == "moment"]
    numbers = [(r, c) for r, c in holding(moments, int, float) if r.get(c) and not own_unit(r, c)]
    dates = [date_of_number(row.get(column)) for row, column in numbers]
    if not (found := list(filter(None, dates))) or len(found) < len(dates):
        return
    anchor = zero or next((row.get(c) for row, c in holding(moments, datetime)), None)
    if anchor:
        is_sure = all(abs(date - anchor.replace(tzinfo=None)) < _NEAR for date in found)
    else:
        is_sure = may_guess and any(column in ("release", "from") for _, column in numbers)
    row, column = numbers[0]
    what = f"{row.place(column)}: {row.get(column)}"
    if not is_sure:
        cure = "If it is one, format the column as dates."
        notify(f"{what} is read as a time, but may be the date {found[0]:%Y-%m-%d}. {cure}")
        return
    notify(
        f"{what} is read as the date {found[0]:%Y-%m-%d}, and so are the others. If they are "
        f"times, give the unit in the title, as in '{column} (min)'."
    )
    for (row, column), date in zip(numbers, found, strict=True):
        row.values[column] = date


def earliest(beginnings: Sequence[Cell], cells: Sequence[Cell]) -> datetime | None:
    """Return the date of time 0 where none is set. Plain moments then have no meaning."""
    dates: list[datetime] = [row.get(column) for row, column in holding(beginnings, datetime)]
    for row, column in holding(cells, int, float) if dates else ():
        if row.sheet.kinds[column].kind == "moment" and row.get(column):
            cure = "Give a date, or set starts_at."
            row.blame(column, f"found {brief(row.get(column))} among dates. {cure}")
    return min(dates, key=lambda d: d if d.tzinfo else d.replace(tzinfo=UTC), default=None)


def settle_times(cells: Sequence[Cell], clock: Clock, bare_unit: str | None, cure: str) -> None:
    """Turn every time into a number, negative if it is before time 0. `cure` is for dates."""
    (zero, unit), calendar = clock, clock.calendar
    plain, spans, dates = (holding(cells, *kinds) for kinds in ((int, float), [Span], [datetime]))
    durations = (cell for cell in spans if cell[0].get(cell[1]).is_unclear)
    if unclear := next(durations, None):
        notify(f"{unclear[0].place(unclear[1])}: times such as 1:30 are read as hours and minutes.")
    for row, column in plain:
        own = own_unit(row, column) or bare_unit
        if unit and own and own != unit:
            row.values[column] = _converted(row.get(column), own, unit)
    for row, column in spans:
        span, is_moment = row.get(column), row.sheet.kinds[column].kind == "moment"
        row.values[column] = None
        if unit is None:
            row.blame(column, "the problem has no time_unit. Give a plain number.")
        elif is_moment and span.is_clock and zero and zero.time() != time():
            row.blame(column, "this may be a time of day, or a time from the start. Add the date.")
        else:
            row.values[column] = _converted(span.amount, span.unit, unit)
    for row, column in dates:
        row.values[column] = calendar.time_of(row.get(column)) if calendar else None
    for row, column in dates[:1] if not calendar else ():
        row.blame(column, f"this is a date, but nothing says when the plan starts. {cure}")


def _converted(amount: float, unit: str, target: str) -> float:
    """Not rounded: a time per piece is yet to be multiplied."""
    exact = amount * SECONDS[unit] / SECONDS[target]
    return tidy(exact) if abs(tidy(exact) - exact) <= 1e-13 * exact else exact


def notify_of_bare_dates(cells: Sequence[Cell], column: str, what: str) -> None:
    dated = [row for row, own in holding(cells, datetime) if own == column]
    if dated and all(row.get(column).time() == time() for row in dated):
        notify(f"{dated[0].place(column)}: {what} without a time means the start of that day.")


def count_from_zero(cells: Sequence[Cell]) -> None:
    """Move whatever lies before the plan's start to that start."""
    early = [(row, column) for row, column in cells if (row.get(column) or 0) < 0]
    for row, column in early:
        row.values[column] = 0
    if overdue := [row for row, column in early if column == "due"]:
        notify(
            f"{overdue[0].place('due')}: this is due before the plan starts, and its lateness is "
            f"counted from the start.{and_more(overdue)}"
        )
