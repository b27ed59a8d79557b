"""A row of hours, in the problem's times. It is weekly or dated, for a machine or a resource."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.instances.tables.cells.weekdays import WEEK
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.vocabulary.units import SECONDS

Window = tuple[Number, Number]
DAY = SECONDS["d"]
ALWAYS = ((0, math.inf),)
HOURS = "hours"
"""The value that a record has for its period, to be taken when that is used."""


class Weekly(NamedTuple):
    """On the clock, in seconds from the midnight that begins each day. It may end on the next."""

    days: frozenset[int]
    opens: float
    closes: float

    def windows(self, clock: Clock, horizon: float, since: float = 0) -> list[Window]:
        calendar, length = clock.calendar, SECONDS[clock.unit or "s"]
        zero = calendar.date_of(0) if calendar else clock.zero or datetime.min
        midnight = zero.replace(hour=0, minute=0, second=0)
        since_midnight = (zero - midnight).total_seconds()

        def passed(seconds: float) -> float:
            if not (calendar and clock.zone and calendar.reaches(seconds / length)):
                return seconds - since_midnight
            return round(calendar.time_of(midnight + timedelta(seconds=seconds)) * length)

        days = range(
            int(since * length // DAY) - 2, math.ceil((horizon * length + since_midnight) / DAY) + 1
        )
        spans = (
            (passed(day * DAY + self.opens), passed(day * DAY + self.closes))
            for day in days
            if (zero.weekday() + day) % WEEK in self.days
        )
        return [
            (tidy(max(since, opens / length)), tidy(closes / length))
            for opens, closes in spans
            if closes > max(since * length, opens) and opens < horizon * length
        ]


class Period(NamedTuple):
    """With neither `weekly` nor an end, the row gives no hours."""

    record: Record
    weekly: Weekly | None
    since: Number | None
    until: Number | None
    has_whole_days: bool

    @property
    def is_dated(self) -> bool:
        return self.since is not None or self.until is not None

    def window(self, horizon: float = math.inf) -> Window:
        """An empty end is open."""
        opens = self.since or 0
        return max(0, opens), max(0, max(opens, horizon) if self.until is None else self.until)


Periods = Sequence[Period]


def dated(periods: Iterable[Period]) -> list[Period]:
    return [period for period in periods if period.is_dated]


def patterns(periods: Iterable[Period]) -> set[Weekly]:
    return {period.weekly for period in periods if period.weekly}


def weekly_count(periods: Iterable[Period]) -> int:
    return sum(len(weekly.days) for weekly in patterns(periods))


def used(periods: Periods) -> Periods:
    for period in periods:
        period.record.take(HOURS)
    return periods
