"""Numbers, durations and dates as people write them. One file keeps to one habit."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from dateutil import parser

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number
from batchshop.core.problem.limits import MAX_NUMBER

UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds",
        "min": "m min mins minute minutes",
        "h": "h hr hrs hour hours",
        "d": "d day days",
    }.items()
    for word in words.split()
}
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_THOUSAND_OR_DECIMAL = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{decimal}\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]+)\s*([a-z]+)\.?", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2\d{2,4}(?!\d)")


class Span(NamedTuple):
    """A duration that names its own unit. A `clock` such as 1:30 is in seconds."""

    amount: float
    unit: str
    is_clock: bool = False


def _marks(text: str) -> list[str]:
    """Return the decimal marks under which the text is a number."""
    return [
        mark for mark, form in _FORMS.items() if form.fullmatch(text) and re.search(r"\d", text)
    ]


@dataclass(frozen=True)
class Notation:
    """What a file's clear cells tell about its unclear ones; None where they tell nothing."""

    decimal_mark: str | None
    is_day_first: bool | None
    has_points: bool

    @classmethod
    def of(cls, cells: Iterable[object], has_points: bool) -> "Notation":
        marks, orders = set(), set()
        for text in {cell.strip() for cell in cells if isinstance(cell, str)}:
            if len(own := _marks(_GROUPING.sub("", text))) == 1:
                marks.add(own[0])
            elif match := _DAY_AND_MONTH.match(text):
                day, month = int(match[1]), int(match[3])
                orders.update([day > 12] if max(day, month) > 12 else [])
        return cls(
            marks.pop() if len(marks) == 1 else None,
            orders.pop() if len(orders) == 1 else None,
            has_points and "," not in marks,
        )

    def number(self, cell: object) -> Number:
        value = math.nan
        if isinstance(cell, str):
            value = self._number_in(_GROUPING.sub("", cell))
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            with suppress(OverflowError):
                value = float(cell)
        if not 0 <= value <= MAX_NUMBER:
            shown = brief(cell if isinstance(cell, str | Real) else str(cell))
            raise InputError(f"found {shown}. Give a number from 0 to {MAX_NUMBER:g}.")
        return int(value) if value.is_integer() else value

    def _number_in(self, text: str) -> float:
        if not (marks := _marks(text)):
            return math.nan
        mark: str | None = marks[0]
        if match := _THOUSAND_OR_DECIMAL.fullmatch(text):
            mark = self.decimal_mark or ("." if self.has_points and match[1] == "." else None)
        if mark is None:
            raise InputError(
                f"{text!r} may be thousands or a decimal. Write {re.sub('[.,]', '', text)} "
                f"or {text}0."
            )
        with suppress(ValueError):
            return float(text.replace("." if mark == "," else ",", "").replace(",", "."))
        return math.nan

    def duration(self, cell: object) -> Number | Span:
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
        elif isinstance(cell, datetime) and cell.year <= 1900:
            # Excel shows a time of over 24 hours as a day in January 1900.
            cell -= datetime(1899, 12, 31)
        if isinstance(cell, timedelta):
            return Span(self.number(cell.total_seconds()), "s")
        if isinstance(cell, str) and (match := _CLOCK.fullmatch(cell)):
            seconds = float((match[3] or "0").replace(",", "."))
            return Span(int(match[1]) * 3600 + int(match[2]) * 60 + seconds, "s", not match[3])
        if (
            isinstance(cell, str)
            and (match := _WITH_UNIT.fullmatch(cell))
            and match[2].lower() in UNITS
        ):
            return Span(self.number(match[1]), UNITS[match[2].lower()])
        return self.number(cell)

    def moment(self, cell: object) -> Number | Span | datetime:
        if isinstance(cell, date) and cell.year > 1900:
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if not isinstance(cell, str) or _marks(_GROUPING.sub("", cell)) or cell.startswith("-"):
            return self.duration(cell)
        with suppress(InputError):
            return self.duration(cell)
        return _date_in(cell, self.is_day_first)


def _zone(name: str | None, offset: int | None) -> timezone | None:
    """A zone's bare name, such as CET, is taken for the plant's own clock."""
    return None if offset is None else timezone(timedelta(seconds=offset))


@lru_cache(maxsize=4096)
def _date_in(text: str, is_day_first: bool | None) -> datetime:
    if not (match := _DAY_AND_MONTH.match(text)):
        is_day_first = False
    elif match[2] == "." or int(match[1]) > 12:
        is_day_first = True
    elif int(match[3]) > 12 or int(match[1]) == int(match[3]):
        is_day_first = False
    if is_day_first is None:
        raise InputError(
            f"in {brief(text)} the day or the month may come first. Write it as 2027-03-04."
        )
    with suppress(ValueError, OverflowError):
        # A date that changes with the default lacks its year, month or day.
        first: datetime
        first, second = (
            parser.parse(text, default=default, dayfirst=is_day_first, tzinfos=_zone)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
        )
        if first == second and first.year > 1900:
            return first
    raise InputError(
        f"found {brief(text)}. Give a number, or a whole date such as 2027-03-04 14:30."
    )
