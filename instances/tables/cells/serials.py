"""A workbook holds dates, times and durations alike as days. Only the format tells them apart."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from batchshop.instances.tables.cells.grids import Broken

_Kind = Literal["number", "duration", "date", "yearless"]
# Built in for East Asia and Thailand (ECMA-376, 18.8.30), and unknown to openpyxl.
LOCAL_FORMATS = {
    **dict.fromkeys([*range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81], "yyyy-mm-dd"),
    **dict.fromkeys([*range(32, 36), 75, 76, 78, 80], "h:mm:ss"),
    79: "[h]:mm:ss",
}
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
_FIRST_YEAR_DAYS = 367  # A format with a year shows so many days as a date in 1900, or 1904.
_LONGEST_DAYS = 20_000  # As a date, that is in 1954.


def serial_value(number: float, number_format: str, epoch: datetime) -> object:
    """A duration is not read by way of a date: Excel's calendar has a 29 February 1900."""
    if (kind := _kind_of(number_format)) == "number":
        return number
    try:
        if kind == "duration" or number < (_FIRST_YEAR_DAYS if kind == "date" else _LONGEST_DAYS):
            span = timedelta(milliseconds=round(number * 86_400_000))
            return span if kind == "duration" or span.days else _time_of_day(span)
        return from_excel(number, epoch)
    except (OverflowError, ValueError):
        return Broken(f"{number} is beyond any date. Mend it, or format the cell as a number.")


def _time_of_day(span: timedelta) -> time:
    return (datetime.min + span).time()


@lru_cache(maxsize=1024)
def _kind_of(number_format: str) -> _Kind:
    if is_timedelta_format(number_format) or re.match(r"\[d+\]", number_format, re.IGNORECASE):
        return "duration"
    if not is_date_format(number_format):
        return "number"
    return "date" if "y" in _LITERAL.sub("", number_format).lower() else "yearless"
