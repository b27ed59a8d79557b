"""Brings a file's durations and dates onto one scale of plain numbers."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, time

from batchshop.core.dates import SECONDS_IN, Calendar
from batchshop.core.errors import brief
from batchshop.core.numbers import tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.notation import UNITS, Span
from batchshop.instances.tables.sheets import Row, Sheet

_Cell = tuple[Row, str]
_BEGINNINGS = ("release", "from")


def _time_cells(sheets: Iterable[Sheet]) -> Iterator[_Cell]:
    for sheet in sheets:
        kinds = sheet.layout.columns
        columns = [
            c for c in sheet.columns if kinds[c][0] in ("duration", "moment") and c != "starts_at"
        ]
        yield from ((row, c) for row in sheet.rows for c in columns if row.get(c) is not None)


def settle_times(
    sheets: Iterable[Sheet], zero: datetime | None, unit: str | None, may_choose: bool = True
) -> tuple[datetime | None, str | None]:
    """Turn every time into a number. Return the date of time 0 and the unit, as given or found."""
    cells = list(_time_cells(sheets))
    dates = [(row, c) for row, c in cells if isinstance(row.get(c), datetime)]
    spans = [(row, c) for row, c in cells if isinstance(row.get(c), Span)]
    plain = [(row, c) for row, c in cells if isinstance(row.get(c), int | float)]
    if may_choose:
        unit = unit or _unit_of(cells, plain, spans, bool(dates))
        zero = zero or _zero_of(dates, plain)
    if clock := next((cell for cell in spans if cell[0].get(cell[1]).is_clock), None):
        notify(f"{clock[0].place(clock[1])}: times such as 1:30 are read as hours and minutes.")
    for row, column in plain:
        own = UNITS.get(row.sheet.units[column], unit)
        if unit and own and own != unit:
            row.values[column] = tidy(row.get(column) * SECONDS_IN[own] / SECONDS_IN[unit])
    for row, column in spans:
        span, is_moment = row.get(column), row.sheet.layout.columns[column][0] == "moment"
        row.values[column] = None
        if unit is None:
            row.blame(column, "the problem has no time_unit. Give a plain number.")
        elif is_moment and span.unit == "s" and zero and zero.time() != time():
            row.blame(column, "this may be a time of day, or a time from the start. Add the date.")
        else:
            row.values[column] = tidy(span.amount * SECONDS_IN[span.unit] / SECONDS_IN[unit])
    _count_from(Calendar(zero, unit) if zero and unit else None, dates, may_choose)
    return zero, unit


def _unit_of(
    cells: list[_Cell], plain: list[_Cell], spans: list[_Cell], is_dated: bool
) -> str | None:
    titled = (UNITS.get(row.sheet.units[column]) for row, column in cells)
    unit = next(filter(None, titled), None)
    if not (unit or spans or is_dated):
        return None
    unit = unit or "min"
    bare = [(row, column) for row, column in plain if row.sheet.units[column] not in UNITS]
    if bare:
        row, column = bare[0]
        notify(
            f"{row.place(column)}: times without a unit are read as {unit!r}. "
            f"If that is wrong, give the unit in the title, as in '{column} (h)'."
        )
    return unit


def _zero_of(dates: list[_Cell], plain: list[_Cell]) -> datetime | None:
    beginnings = [row.get(column) for row, column in dates if column in _BEGINNINGS]
    if not beginnings:
        return None
    zero: datetime = min(
        beginnings, key=lambda date: date if date.tzinfo else date.replace(tzinfo=UTC)
    )
    for row, column in plain:
        if row.sheet.layout.columns[column][0] == "moment" and row.get(column):
            row.blame(
                column,
                f"found {brief(row.get(column))} among dates. Give a date, or set starts_at.",
            )
    return zero


def _count_from(calendar: Calendar | None, dates: list[_Cell], is_problem: bool) -> None:
    dues = [(row, column) for row, column in dates if column == "due"]
    if calendar and dues and all(row.get("due").time() == time() for row, _ in dues):
        notify(f"{dues[0][0].place('due')}: a due date without a time means the start of that day.")
    if dates and not calendar:
        cure = (
            "Add a column 'release' or 'starts_at' with that date."
            if is_problem
            else "Give a number."
        )
        dates[0][0].blame(
            dates[0][1], f"this is a date, but nothing says when the plan starts. {cure}"
        )
    overdue = []
    for row, column in dates:
        value = calendar.time_of(row.get(column)) if calendar else None
        if is_problem and value is not None and value < 0:
            overdue += [row] * (column == "due")
            value = 0
        row.values[column] = value
    if overdue:
        notify(
            f"{overdue[0].place('due')}: this and {len(overdue) - 1} more are due before the plan "
            "starts. Their lateness is counted from its start."
        )
