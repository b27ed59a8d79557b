"""A workbook holds dates, times and durations alike as days. Only the format tells them apart."""

from datetime import datetime, time, timedelta

from batchshop.instances.tables.cells.books.number_formats import shown_by
from batchshop.instances.tables.cells.grids import Broken, Labelled, Timed

_FIRST_YEAR_DAYS = 367  # A format with a year shows so many days as a date in 1900, or 1904.
_LONGEST_DAYS = 20_000  # As a date, that is in 1954.
_MOST_EXACT = 2**53


def serial_value(number: float, number_format: str, epoch: datetime, implied: str = "") -> object:
    """`implied` is the format of a value that the file itself calls a date or a time.

    A duration is not read by way of a date: Excel's calendar has a 29 February 1900.
    """
    shown = shown_by(number_format)
    if shown.kind == "number" and implied:
        shown = shown_by(implied)
    if shown.kind == "number":
        if shown.digits and type(number) is int:
            return str(number).zfill(shown.digits)
        return Labelled.of(number, shown.unit) if shown.unit else number
    try:
        span = timedelta(milliseconds=round(number * 86_400_000))
        if shown.kind == "duration":
            return span
        if number < (_FIRST_YEAR_DAYS if shown.kind == "date" else _LONGEST_DAYS):
            return span if span.days else _time_of_day(span)
        return Timed.of(epoch + span) if shown.has_time else epoch + span
    except (OverflowError, ValueError):
        return Broken(f"{number} is beyond any date. Mend it, or format the cell as a number.")


def whole_if_exact(number: float) -> float:
    """Some formats store every number as a float, and an order 12 is not called 12.0."""
    return int(number) if abs(number) < _MOST_EXACT and number == int(number) else number


def _time_of_day(span: timedelta) -> time:
    return (datetime.min + span).time()
