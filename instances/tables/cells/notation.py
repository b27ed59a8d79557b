"""Numbers, amounts, durations and dates as people write them. One file keeps to one habit."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.instances.tables.cells.date_texts import (
    date_in,
    likely_years,
    shows_day_first,
    with_full_year,
)
from batchshop.instances.tables.cells.grids import Labelled, Timed
from batchshop.instances.tables.cells.scalars import plain
from batchshop.instances.tables.cells.weekdays import weekdays_in
from batchshop.instances.tables.vocabulary.settings import DAY_FIRST, YEAR_FIRST
from batchshop.instances.tables.vocabulary.units import (
    PACKS,
    POWER_UNITS,
    SECONDS,
    SIZE_UNITS,
    TIME_UNITS,
)

_NARROW = str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_THOUSAND_OR_DECIMAL = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    decimal: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{decimal}\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_HALF_DAY_CLOCK = re.compile(r"(0?[1-9]|1[0-2])(?::([0-5]\d))?(?::([0-5]\d))? ?([ap])\.?m\.?", re.I)
_PART = re.compile(r"([\d.,]*\d) ?([a-z]+)\.?(?:,? and |, | |)", re.IGNORECASE)
_WITH_UNIT = re.compile(r"([\d.,]*\d) ?((?:sq\.? |cu\.? )?[^\W\d]\w*)\.?")
_MARKS: dict[str | None, str] = {"point": ".", "comma": ","}
_MONEY = re.compile(r"([$€£¥]?) ?([-−]?) ?([$€£¥]?)([\d.,]*\d(?:[eE][+-]?\d+)?) ?(\D*)")


class Span(NamedTuple):
    """A duration that names its own unit. One written like a clock's time is in seconds."""

    amount: float
    unit: str
    is_clock: bool = False
    is_unclear: bool = False
    """1:30 might also be minutes and seconds."""


class Amount(NamedTuple):
    """A size, power or price whose cell names its unit."""

    value: Number
    unit: str


def _plain(text: str) -> str:
    """Drop the spaces between thousands, and narrow East Asian digits."""
    return _GROUPING.sub("", text).translate(_NARROW)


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
    is_year_first: bool = False
    weekdays: tuple[str, ...] = ()
    is_order_stated: bool = False
    is_mark_stated: bool = False

    @classmethod
    def of(cls, cells: Iterable[object], has_points: bool) -> "Notation":
        marks, orders, years = set(), set(), set()
        for text in {cell.strip() for cell in cells if isinstance(cell, str)}:
            digits = _GROUPING.sub("", text)
            if len(own := _marks(m[1] if (m := _WITH_UNIT.fullmatch(digits)) else digits)) == 1:
                marks.add(own[0])
            elif not own:
                orders.add(shows_day_first(text))
                years.add(likely_years(text))
        orders.discard(None)
        short = list(filter(None, years))
        return cls(
            marks.pop() if len(marks) == 1 else None,
            orders.pop() if len(orders) == 1 else None,
            has_points and "," not in marks,
            all(first for first, _ in short) and not all(last for _, last in short),
        )

    def as_stated(
        self, date_order: str | None, decimal_mark: str | None, weekdays: tuple[str, ...]
    ) -> "Notation":
        mark = _MARKS.get(decimal_mark, self.decimal_mark)
        stated = replace(
            self, decimal_mark=mark, weekdays=weekdays, is_mark_stated=bool(decimal_mark)
        )
        if date_order is None:
            return stated
        is_year_first = date_order == YEAR_FIRST
        return replace(
            stated,
            is_day_first=self.is_day_first if is_year_first else date_order == DAY_FIRST,
            is_year_first=is_year_first,
            is_order_stated=not is_year_first,
        )

    def for_column(self, cells: Iterable[object]) -> "Notation":
        """Among such as 360 and 740, 1.600 is no clear decimal, whatever other columns have."""
        texts = {cell for cell in cells if isinstance(cell, str)}
        unclear = {
            text: match[1] for text in texts if (match := _THOUSAND_OR_DECIMAL.fullmatch(text))
        }
        others, mark = texts - unclear.keys(), self.decimal_mark or "." * self.has_points
        are_whole = not any(_marks(text) and not text.isdecimal() for text in others)
        has_hundreds = any(len(text) == 3 and text.isdecimal() for text in others)
        if mark in unclear.values() and are_whole and has_hundreds and not self.is_mark_stated:
            return replace(self, decimal_mark=None, has_points=False)
        return self

    def number(self, cell: object) -> Number:
        value = math.nan
        if isinstance(cell, str):
            value = self._number_in(_plain(cell))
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
                f'or {text}0, or add the setting "decimal mark" = "point" or "comma".'
            )
        with suppress(ValueError):
            return float(text.replace("." if mark == "," else ",", "").replace(",", "."))
        return math.nan

    cost = number

    def size(self, cell: object) -> Number | Amount:
        return self._with_unit(cell, SIZE_UNITS)

    def quantity(self, cell: object) -> Number | Amount:
        return self._with_unit(cell, SIZE_UNITS | {word: word for word in PACKS})

    def share(self, cell: object) -> Number | Amount:
        if isinstance(cell, str) and cell.endswith("%"):
            return Amount(self.number(cell[:-1].strip()), "%")
        return self.number(cell)

    def power(self, cell: object) -> Number | Amount:
        return self._with_unit(cell, POWER_UNITS)

    def amount(self, cell: object) -> Number | Amount:
        return self._with_unit(cell, SIZE_UNITS | POWER_UNITS)

    def _with_unit(self, cell: object, units: dict[str, str]) -> Number | Amount:
        match = _WITH_UNIT.fullmatch(_plain(cell)) if isinstance(cell, str) else None
        word = match[2] if match else cell.unit if isinstance(cell, Labelled) else ""
        if (word := re.sub("[ .]", "", unicodedata.normalize("NFKC", word).lower())) in units:
            return Amount(self.number(match[1] if match else cell), word)
        return self.number(cell)

    def price(self, cell: object) -> Number | Amount:
        """Unlike any other number, it may be negative."""
        if isinstance(cell, str) and (match := _MONEY.fullmatch(_plain(cell))):
            value = self.number(match[4]) * (-1 if match[2] else 1)
            unit = match[1] + match[3] + match[5].lower()
            return Amount(value, unit) if unit else value
        if isinstance(cell, Real | Decimal) and cell < 0:
            return -self.number(-cell)
        return self.number(cell)

    def duration(self, cell: object) -> Number | Span:
        if isinstance(cell, Labelled) and (unit := TIME_UNITS.get(cell.unit.strip(" ."))):
            return Span(self.number(cell), unit)
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
        elif isinstance(cell, datetime) and cell.year <= 1900:
            # Other readers make a day in 1900 of Excel's time of over 24 hours. From March on
            # they have skipped Excel's 29 February.
            zero = datetime(1899, 12, 30 if cell.year == 1900 and cell.month > 2 else 31)
            cell = cell.replace(tzinfo=None)
            cell -= min(cell, zero).replace(hour=0, minute=0, second=0)
        if isinstance(cell, timedelta):
            return Span(self.number(cell.total_seconds()), "s", is_clock=True)
        return (isinstance(cell, str) and self._span_in(cell)) or self.number(cell)

    def _span_in(self, text: str) -> Span | None:
        if match := _CLOCK.fullmatch(text):
            seconds = float((match[3] or "0").replace(",", "."))
            return Span(
                int(match[1]) * 3600 + int(match[2]) * 60 + seconds, "s", True, not match[3]
            )
        text = " ".join(_GROUPING.sub("", text).split())
        if re.fullmatch(r"P(\d+[WD])*(T([\d.]+[HMS])+)?", text):  # ISO 8601, but for months
            text = text[1:].replace("T", "")
        parts, position = [], 0
        while (part := _PART.match(text, position)) and part[2].lower() in TIME_UNITS:
            parts.append(Span(self.number(part[1]), TIME_UNITS[part[2].lower()]))
            position = part.end()
        if not parts:
            return None
        if rest := text[position:]:  # as in "1h30" and "1 day, 2:00:00"
            is_minutes = parts[-1].unit == "h" and re.fullmatch(r"[0-5]\d", rest)
            last = (
                Span(int(rest), "min")
                if is_minutes
                else _CLOCK.fullmatch(rest) and self._span_in(rest)
            )
            if not last:
                return None
            parts.append(last)
        total = sum(amount * SECONDS[unit] for amount, unit, *_ in parts)
        return Span(total, "s") if parts[1:] else parts[0]

    def moment(self, cell: object) -> Number | Span | datetime:
        if not isinstance(cell, Timed | Labelled):
            cell = plain(cell)  # `starts_at` and `freeze_until` come straight from the caller.
        if isinstance(cell, date) and cell.year > 1900:
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if not isinstance(cell, str) or _marks(_GROUPING.sub("", cell)) or cell.startswith("-"):
            return self.duration(cell)
        if match := _HALF_DAY_CLOCK.fullmatch(text := " ".join(cell.split())):
            hour = int(match[1]) % 12 + 12 * (match[4].lower() == "p")
            return self.duration(time(hour, int(match[2] or 0), int(match[3] or 0)))
        return self._span_in(text) or self._date_in(text)

    def _date_in(self, text: str) -> datetime:
        text = with_full_year(text) if self.is_year_first else text
        if self.is_order_stated and shows_day_first(text) not in (None, self.is_day_first):
            raise InputError(f'{brief(text)} goes against the setting "date order". Mend either.')
        return date_in(text, self.is_day_first)

    def days(self, cell: object) -> frozenset[int] | datetime:
        """Days of the week, or one date."""
        if isinstance(cell, date) or re.search(r"\d\d\D+\d|\d\D+\d\d", str(cell)):
            with suppress(InputError):
                if isinstance(day := self.moment(cell), datetime):
                    return day
        return weekdays_in(str(cell).removesuffix(".0"), self.weekdays)

    def period(self, cell: object) -> tuple[object, object]:
        """Both ends in one cell, as in 06:00-14:00."""
        ends = re.split(r" (?:[-–—]|to) ", str(cell))
        ends = ends if len(ends) == 2 else re.split(r"[-–—]", str(cell))
        if len(ends) != 2:
            raise InputError(f"found {brief(cell)}. Give both ends, as in 06:00-14:00.")
        return self.moment(ends[0].strip()), self.moment(ends[1].strip())
