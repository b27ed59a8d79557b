"""What one cell looks like, before its column has a meaning."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple

from batchshop.core.errors import InputError
from batchshop.instances.tables.cells.date_texts import date_in
from batchshop.instances.tables.cells.grids import Broken, Labelled, tidied
from batchshop.instances.tables.drafting.plain_words import flag_in, weekdays_named
from batchshop.instances.tables.vocabulary.units import (
    POWER_UNITS,
    SECONDS,
    SIZE_UNITS,
    TIME_UNITS,
)

Shape = Literal["number", "span", "clock", "period", "date", "weekdays", "flag", "text"]
DATE_ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}
"""Where the year, the month and the day stand."""
_NO_VALUE = frozenset({"", "-", "–", "—", "n/a", "null", "none", "nan"})
_LONGEST_KEY = 200
_NUMBER = re.compile(r"[$€£]? ?(-?\d[\d.,' ]{0,18}?|[.,]\d{1,9}) ?([a-z%€$£]+[23]?)?")
_SPAN = re.compile(r"(\d+([.,]\d+)? ?[dhms][a-z]* ?){1,4}(\d\d)?|p(\d+d)?t(\d+[hms])+")
_CLOCK = re.compile(r"(\d{1,3})(?::(\d\d)(?::\d\d)?|(?= ?[ap]))( ?[ap]\.?m\.?)?")
_PERIOD = re.compile(r"\d\d?:\d\d( ?[ap]m)? ?([-–—]|to) ?\d\d?:\d\d( ?[ap]m)?")
_DATE = re.compile(r"(?:[^\W\d]{2,10}[., ]+)?(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\b(.*)")
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]*\d")


class Look(NamedTuple):
    """`amount` is a number, the minutes of a span or a clock, or a date's day."""

    shape: Shape
    amount: float | None = None
    unit: str = ""


def key_of(cell: object) -> str:
    """Return what a name is matched by: neither its case nor leading zeros count."""
    if cell is None or isinstance(cell, Broken):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    key = tidied(str(cell)[:_LONGEST_KEY]).casefold()
    return "" if key in _NO_VALUE else key.lstrip("0") or "0" if key.isdecimal() else key


def look_of(cell: object, date_order: str = "day first") -> Look:
    if isinstance(cell, timedelta):
        return Look("clock", cell.total_seconds() / 60)
    if isinstance(cell, time) or (isinstance(cell, datetime) and cell.year <= 1900):
        return Look("clock", cell.hour * 60 + cell.minute)
    if isinstance(cell, date):
        return Look("date", cell.toordinal() + getattr(cell, "hour", 0) / 24)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e18:
        unit = cell.unit.lower() if isinstance(cell, Labelled) else ""
        return _measured(float(cell), unit) or Look("number", float(cell))
    return _look_of_text(key_of(cell), date_order)


def _look_of_text(text: str, date_order: str) -> Look:
    if (day := _day_in(text, date_order)) is not None:
        return Look("date", day)
    if (match := _NUMBER.fullmatch(text)) and (number := _number_in(match[1])) is not None:
        return _measured(number, match[2] or "") or Look("text")
    if match := _CLOCK.fullmatch(text):
        hour = int(match[1]) % 12 + 12 * ("p" in match[3]) if match[3] else int(match[1])
        return Look("clock", hour * 60 + int(match[2] or 0))
    if _PERIOD.fullmatch(text):
        return Look("period")
    if _SPAN.fullmatch(text) and not text.endswith("mm"):
        return Look("span")
    if flag_in(text) is not None:
        return Look("flag")
    return Look("weekdays" if weekdays_named(text) else "text")


def _measured(number: float, unit: str) -> Look | None:
    if unit in TIME_UNITS:
        return Look("span", number * SECONDS[TIME_UNITS[unit]] / 60)
    known = SIZE_UNITS.get(unit) or POWER_UNITS.get(unit) or unit * (unit in "%€$£")
    return Look("number", number, known) if known or not unit else None


def _number_in(text: str) -> float | None:
    """Only magnitudes matter here, so 1,200 is taken for thousands without asking."""
    text = re.sub(r"[' ](?=\d{3})", "", text)
    if re.fullmatch(r"[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+,\d+)", text):
        text = text.replace(re.findall("[.,]", text)[0], "")
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return None


def date_parts(text: str) -> tuple[str, str, str] | None:
    match = _DATE.fullmatch(text)
    if match and match[5][:1] in ("", " ", ",") and max(len(match[1]), len(match[4])) > 1:
        return match[1], match[3], match[4]
    return None


def day_of(parts: tuple[str, str, str], order: str) -> int | None:
    year, month, day = (parts[k] for k in DATE_ORDERS[order])
    with suppress(ValueError):
        if len(year) == 2 or year.startswith(("20", "9999")):
            return date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    return None


def possible_orders(dates: Collection[tuple[str, str, str]]) -> list[str]:
    """The likeliest comes first: a plant's dates lie close together."""
    spans = {}
    for order in DATE_ORDERS:
        days = [day for parts in dates if (day := day_of(parts, order))]
        if days and len(days) >= 0.98 * len(dates):
            spans[order] = max(days) - min(days)
    return sorted(spans, key=spans.__getitem__)


def _day_in(text: str, order: str) -> float | None:
    if parts := date_parts(re.sub(r"(?<=\d)t(?=\d\d:)", " ", text)):
        day = next(filter(None, (day_of(parts, own) for own in (order, *DATE_ORDERS))), None)
        clock = re.search(r"(\d\d?):\d\d", text)
        return day and day + (int(clock[1]) / 24 if clock else 0)
    if len(text) < 40 and _MONTH.search(text):
        with suppress(InputError):
            return date_in(text, True).toordinal()
    return None
