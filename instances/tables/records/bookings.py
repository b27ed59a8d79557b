"""The floor's confirmations, in the times and units of a problem that is known already."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time

from batchshop.core.booking import Booking
from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.cells.notation import Amount, Notation, Span
from batchshop.instances.tables.columns.date_orders import near_the_problem
from batchshop.instances.tables.columns.rows import Row, filled, notation_of, rows_of, step_number
from batchshop.instances.tables.columns.sheets import Sheet, is_no_value, text_in
from batchshop.instances.tables.records.clocks import Clock, TimeScale, with_dates
from batchshop.instances.tables.records.record import Record, Value
from batchshop.instances.tables.vocabulary.units import LOAD_UNITS, ratio, size_unit_of


def timed_records(rows: Sequence[Row], problem: Problem) -> Iterator[Record]:
    """Moments become the problem's times, and all else is text."""
    calendar = Dating.of(problem)
    clock = Clock(*calendar) if calendar else Clock(None, problem.time_unit)
    offset = calendar.zero.tzinfo if calendar and not calendar.zone else None
    scale = TimeScale(clock, problem.time_unit, "Give a number.", offset=offset)
    for row in with_dates(rows, clock.zero, may_guess=False) if clock.zero else rows:
        values: dict[str, Value] = {c: row.text(c) for c in row.values if c != "value"}
        yield Record(row, values | {c.column: scale.number(c) for c in filled([row], "moment")})


def bookings_in(sheet: Sheet, problem: Problem, habits: Mapping[str, str]) -> list[Booking]:
    """`habits` are the settings on dates and numbers. Faults go to the sheet's reports."""
    notation = near_the_problem(notation_of([sheet], habits), [sheet], problem)
    good, lost = (notation.for_column(sheet.cells_under(own)) for own in ("quantity", "scrap"))
    bookings = []
    for record in timed_records(rows_of(sheet, notation), problem):
        row, key = record.row, "job" if "job" in sheet.columns else "lot"
        if not record.has(key) or (Dating.of(problem) and not _has_times_of_day(row)):
            continue
        order, lot = record.text(key) or "", _name(row, "lot") if key == "job" else None
        lot = f"{order}/{lot}" if lot and lot.isdecimal() else lot
        quantity, size = _amount(row, "quantity", good, problem)
        scrap = next((own for own in _amount(row, "scrap", lost, problem) if own), 0)
        start, end = record.number("start"), record.number("end")
        if "date" in row.values and start is not None and end is not None and end < start:
            end = tidy(
                end + SECONDS_IN["d"] / SECONDS_IN[problem.time_unit or "d"]
            )  # a night shift
        bookings.append(
            Booking(
                lot if lot and lot.startswith(f"{order}/") else order,
                _step(row, notation) or _name(row, "operation"),
                _name(row, "machine") or _name(row, "work_centre"),
                start,
                end,
                quantity and abs(quantity),
                size and abs(size),
                abs(scrap),
                is_final=row.values.get("final") is True,
                is_reversal=row.values.get("reversal") is True or (quantity or size or 0) < 0,
                place=sheet.within(f"row {row.number}"),
            )
        )
    return bookings


def _name(row: Row, column: str) -> str | None:
    cell = row.cell(column)
    return None if cell is None or is_no_value(cell) else text_in(cell)


def _step(row: Row, notation: Notation) -> str | None:
    """Its label is what the export's reader would make of the same cell."""
    text = _name(row, "step")
    return number.label if text and (number := step_number(text, notation)) else text


def _has_times_of_day(row: Row) -> bool:
    """Midnight, or hours from the plan's start, would pass for facts."""
    for column in ("start", "end"):
        value, cell = row.values.get(column), row.cell(column)
        is_midnight = isinstance(value, datetime) and value.time() == time()
        if is_midnight and isinstance(cell, str) and ":" not in cell:
            row.blame(column, f"{brief(cell)} has no time of day. Add it, or empty the cell.")
            return False
        if isinstance(value, Span) and value.is_clock:
            row.blame(
                column, "this time of day has no date. Add the date, here or in a column 'date'."
            )
            return False
    return True


def _amount(
    row: Row, column: str, notation: Notation, problem: Problem
) -> tuple[Number | None, Number | None]:
    """Return it as a quantity, or else as a size. A minus sign, before or after, reverses it."""
    if (cell := row.cell(column)) is None or is_no_value(cell):
        return None, None
    is_negative = isinstance(cell, int | float) and cell < 0
    if isinstance(cell, str) and cell != (bare := cell.strip("-− ")):
        cell, is_negative = bare, True
    try:
        value = notation.quantity(-cell if is_negative and isinstance(cell, int | float) else cell)
    except InputError as error:
        row.blame(column, str(error))
        return None, None
    word = row.sheet.header.unit_of(column) or row.text("unit") or ""
    number, word = value if isinstance(value, Amount) else (value, word)
    number, unit = -number if is_negative else number, size_unit_of(word)
    target = size_unit_of(problem.size_unit or "")
    if unit and unit in LOAD_UNITS and target and (scales := ratio(unit, target)):
        return None, tidy(number * scales[0] / scales[1])
    return number, None
