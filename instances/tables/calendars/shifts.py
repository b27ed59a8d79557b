"""Hours that repeat every day or week, and the windows that they come to."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from operator import itemgetter
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.notation import Span
from batchshop.instances.tables.cells.weekdays import EVERY_DAY, WEEK
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.clocks import Clock, own_unit
from batchshop.instances.tables.records.facts import Rows
from batchshop.instances.tables.vocabulary.units import SECONDS

Window = tuple[Number, Number]
DAY = SECONDS["d"]
_HOUR = SECONDS["h"]


class Weekly(NamedTuple):
    """In seconds from the midnight that begins each of the days. It may end on the next."""

    days: frozenset[int]
    opens: float
    closes: float

    def windows(self, clock: Clock, horizon: float, since: float = 0) -> list[Window]:
        zero, length = clock.zero or datetime.min, SECONDS[clock.unit or "s"]
        since_midnight = (zero - zero.replace(hour=0, minute=0, second=0)).total_seconds()
        days = range(
            int(since * length // DAY) - 1, math.ceil((horizon * length + since_midnight) / DAY)
        )
        starts = (
            d * DAY - since_midnight for d in days if (zero.weekday() + d) % WEEK in self.days
        )
        return [
            (tidy(max(since, (start + self.opens) / length)), tidy((start + self.closes) / length))
            for start in starts
            if start + self.closes > since * length and start + self.opens < horizon * length
        ]


def recognise_hours(rows: Rows, are_clocks: bool) -> None:
    """Leave each row with `weekly`, or with `from` and `to` as moments.

    With `are_clocks`, plain numbers up to 24 are hours of the day even where no days are named.
    """
    for row in rows:
        if period := row.values.pop("hours", None):
            row.values["from"], row.values["to"] = period
            row.sheet.kinds |= {end: row.sheet.layout.columns[end] for end in ("from", "to")}
        if isinstance(row.get("days"), datetime):
            row.values["date"] = row.values.pop("days")
    are_fractions = all(
        _is_number(r.get(end), 1) for r in rows for end in ("from", "to") if r.get(end)
    )
    # A time such as 32:00 shows that these count from the plan's start.
    are_offsets = any(
        isinstance(span := row.get(end), Span) and span.amount > DAY and span.is_clock
        for row in rows
        for end in ("from", "to")
    )
    for row in rows:
        is_dated, has_days = "date" in row.values, "days" in row.values
        hour = (DAY if are_fractions else _HOUR) * (are_clocks or is_dated or has_days)
        opens, closes = (_time_of_day(row, end, hour) for end in ("from", "to"))
        is_whole_day = not {"from", "to"} & row.values.keys()
        if opens is not None and closes is not None and closes <= opens:
            closes += DAY
        if is_dated and row.get("date") is not None:
            _date_hours(row, opens, closes)
        elif has_days and is_whole_day:
            row.values["weekly"] = Weekly(row.values.pop("days") or EVERY_DAY, 0, DAY)
        elif opens is not None and (has_days or not are_offsets):
            closes = math.inf if closes is None else closes
            row.values["weekly"] = Weekly(row.values.pop("days", 0) or EVERY_DAY, opens, closes)
            row.values.pop("from")
            if closes < math.inf:
                row.values.pop("to")
            elif row.get("to") is not None:
                row.blame("to", "this is no time of day, as the start is. Give one such as 14:00.")
        elif has_days and not isinstance(row.get("from"), datetime | None):
            row.blame("from", "this is no time of day. Give one such as 06:00.")
        elif has_days and isinstance(row.get("from"), datetime) and len(row.get("days") or ()) > 1:
            row.blame("days", "days of the week need times of day, without dates. Drop either.")


def _is_number(value: object, most: float) -> bool:
    return isinstance(value, int | float) and value <= most


def _time_of_day(row: Row, column: str, hour: float) -> float | None:
    value = row.get(column)
    if isinstance(value, Span):
        seconds = value.amount * SECONDS[value.unit]
        is_clock = value.is_clock or "days" in row.values or "date" in row.values
        return seconds if is_clock and seconds <= DAY + DAY * ("days" in row.values) else None
    if hour and _is_number(value, DAY / _HOUR) and own_unit(row, column) in (None, "h"):
        # 6.30 may be half past six, so only whole and half hours are clear.
        return round(value * hour / 60) * 60 if hour == DAY or value % 0.25 == 0 else None
    return None


def _date_hours(row: Row, opens: float | None, closes: float | None) -> None:
    """A date is a whole day, unless the row also has times."""
    day = row.values.pop("date")
    if not isinstance(day, datetime):
        row.blame("date", "this is no date. Give one such as 2027-03-04.")
        return
    row.sheet.kinds |= {end: row.sheet.layout.columns[end] for end in ("from", "to")}
    if "from" not in row.values and "to" not in row.values and day.time() == time():
        closes = DAY if "duration" not in row.values else None
    for column, seconds in (("from", opens if "from" in row.values else 0), ("to", closes)):
        if seconds is not None:
            row.values[column] = _later(day, seconds)


def _later(date: datetime, seconds: float) -> datetime:
    """ERP systems write 31 December 9999 for "until further notice"."""
    return date + min(timedelta(seconds=seconds), datetime.max - date.replace(tzinfo=None))


def include_last_days(rows: Rows) -> None:
    """A holiday from the 24th to the 26th includes the 26th."""
    ends = [row for row in rows if isinstance(row.get("to"), datetime)]
    whole = [
        row
        for row in ends
        if row.get("to").time() == time()
        and (not isinstance(row.get("from"), datetime) or row.get("from").time() == time())
    ]
    for row in whole:
        row.values["to"] = _later(row.get("to"), DAY)
    if whole:
        notify(f"{whole[0].place('to')}: a date without a time closes the whole of that day.")


def joined(windows: Iterable[Window]) -> list[Window]:
    whole: list[Window] = []
    for opens, closes in sorted(windows):
        if whole and opens <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(whole[-1][1], closes)
        else:
            whole.append((opens, closes))
    return whole


def without(windows: Sequence[Window], closures: Iterable[Window]) -> list[Window]:
    gaps = [gap for gap in joined(closures) if gap[0] < gap[1]]
    left = []
    for opens, closes in windows:
        first = bisect_right(gaps, opens, key=itemgetter(1))
        for since, until in gaps[first : bisect_left(gaps, closes, key=itemgetter(0))]:
            left += [(opens, since)] * (opens < since)
            opens = until
        left += [(opens, closes)] * (opens < closes or not gaps)
    return left
