"""Dates written as text. Whether the day or the month comes first is never guessed."""

import re
from calendar import day_abbr
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from dateutil import parser

from batchshop.core.errors import InputError, brief
from batchshop.instances.tables.cells.grids import Timed

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?")
_DAY_AND_MONTH = re.compile(
    r"(?<![\d/.:-])(\d{1,2})(\. ?|[/ -])(\d{1,2})(?:\. ?|[/-]|,? )(\d{4}|\d\d)(?![\d:])"
)
_PLAIN = re.compile(r"(\d\d?)/(\d\d?)/(2\d{3})(?: (\d\d?):(\d\d)(?::(\d\d))?)?")
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)", re.IGNORECASE)
_LEADING_WORD = re.compile(r"^[^\W\d]+[., ]+(?=\d)")
_END_OF_DAY = re.compile(r"(?<=[ T])24:00(:00)?$")
_SHORT = re.compile(r"(?<![\d/.:-])(\d\d)([/.-])(\d\d?)\2(\d\d)(?![\d:])")
_ZONE_BEFORE_OFFSET = re.compile(r"\(?\b(?:UTC|GMT) ?(?=[+-]\d)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d:\d\d|\d ?[ap]\.?m\b", re.IGNORECASE)
_ANY_DAY = re.compile(r"\d{1,4}([./-])\d\d?\1\d{2,4}")
_HOURS_AHEAD: dict[str | None, int] = {
    **{"WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
_MONTHS, _DAYS, _CENTURY = 12, 31, 2000
LIKELY_YEARS = range(2015, 2045)


def likely_years(text: str) -> tuple[bool, bool] | None:
    """For a date such as 27/03/01, return whether its first and its last number may be the year."""
    if not (match := _SHORT.search(text)):
        return None
    first, month, last = map(int, match.group(1, 3, 4))
    may_lead = _CENTURY + first in LIKELY_YEARS and 1 <= month <= _MONTHS and 1 <= last <= _DAYS
    return may_lead, _CENTURY + last in LIKELY_YEARS


def with_full_year(text: str) -> str:
    return _SHORT.sub(lambda m: f"{_CENTURY + int(m[1])}-{m[3]:0>2}-{m[4]}", text, count=1)


def shows_day_first(text: str) -> bool | None:
    """Return the order that a date can only have, by its numbers or its weekday."""
    if _ISO.fullmatch(text) or not (match := _DAY_AND_MONTH.search(text)):
        return None
    first, second = int(match[1]), int(match[3])
    if max(first, second) > _MONTHS:
        return first > _MONTHS
    if weekday := _WEEKDAY.search(text):
        dates = {order: _parsed(text, order) for order in (True, False)}
        named = weekday[1].title()
        orders = [order for order, d in dates.items() if d and day_abbr[d.weekday()] == named]
        return orders[0] if len(orders) == 1 else None
    return None


@lru_cache(maxsize=4096)
def date_in(text: str, is_day_first: bool | None) -> datetime:
    """`is_day_first` is the habit of the other dates, if they show one."""
    # dateutil reads UTC+1 as POSIX does, which is an hour behind.
    plain, count = _ZONE_BEFORE_OFFSET.subn("", text)
    date = _date_in(plain.rstrip(")") if count else text, is_day_first)
    is_timed = bool(_TIME_OF_DAY.search(text))
    # dateutil takes the rest of a range for a time and an offset.
    if _ANY_DAY.findall(text)[1:] or (date.tzinfo and not is_timed and "T" not in text):
        raise InputError(f"found {brief(text)}. Give one date, and a range under from and to.")
    return Timed.of(date) if is_timed else date


def _date_in(text: str, is_day_first: bool | None) -> datetime:
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            if (date := datetime.fromisoformat(text)).year > 1900:
                return date
    match = _DAY_AND_MONTH.search(text)
    if match:
        if (own := shows_day_first(text)) is not None:
            is_day_first = own
        elif "." in match[2] or int(match[1]) == int(match[3]):
            is_day_first = True
        if is_day_first is None:
            raise InputError(
                f"in {brief(text)} the day or the month may come first. Write it as 2027-03-04, "
                'or add the setting "date order" = "day first" or "month first".'
            )
    if found := _parsed(text, bool(match and is_day_first)):
        return found
    raise InputError(
        f"found {brief(text)}. Give a number, or a whole date such as 2027-03-04 14:30."
    )


def _parsed(text: str, is_day_first: bool) -> datetime | None:
    if _DAY_AND_MONTH.search(text):
        # The word is a weekday, in any language.
        text = _DAY_AND_MONTH.sub(r"\1/\3/\4", _LEADING_WORD.sub("", text), count=1)
    if plain := _PLAIN.fullmatch(text):  # A year of prices is too much for dateutil's pace.
        one, other, year, hour, minute, second = (int(part or 0) for part in plain.groups())
        with suppress(ValueError):
            day, month = (one, other) if is_day_first else (other, one)
            return datetime(year, month, day, hour, minute, second)
    text, days = _END_OF_DAY.subn("00:00", text)
    with suppress(ValueError, OverflowError):
        # A date that changes with the default lacks its year, month or day.
        first: datetime
        first, again = (
            parser.parse(text, default=default, dayfirst=is_day_first, tzinfos=_zone)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
        )
        if first == again and first.year > 1900:
            return first + timedelta(days=days)
    return None


def _zone(name: str | None, offset: int | None) -> timezone | None:
    """Any other bare name is taken for the plant's own clock."""
    if offset is None and name in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[name]))
    return None if offset is None else timezone(timedelta(seconds=offset))
