"""A shift belongs to the day on which it begins: for holidays, and for shifts with a date."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate

from batchshop.instances.tables.calendars.windows import joined, without
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.hours import is_called, is_holiday
from batchshop.instances.tables.records.periods import DAY, Period, Periods, Window, dated, patterns
from batchshop.instances.tables.vocabulary.columns import PLACES
from batchshop.instances.tables.vocabulary.units import SECONDS

Reach = Sequence[Window]


class Days:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._length = clock, DAY / SECONDS[clock.unit or "d"]
        self._repeated = cache(lambda weekly, since, until: weekly.windows(clock, until, since))
        self._shifts = cache(self._shifts_of)

    def weekly(self, periods: Periods, reach: Reach) -> list[Window]:
        stretches = ((weekly, stretch) for weekly in patterns(periods) for stretch in reach)
        return [window for weekly, own in stretches for window in self._repeated(weekly, *own)]

    def closed(self, periods: Periods, shifts: Periods, reach: Reach) -> list[Window]:
        """A holiday spares the night shift before it, and takes all of its own."""
        holidays = [period for period in periods if is_day_off(period) and patterns(shifts)]
        others = [period for period in periods if not (holidays and is_day_off(period))]
        windows = [*self.weekly(others, reach), *(own.window() for own in dated(others))]
        days = [(own.since or 0, own.until or 0) for own in dated(holidays)]
        for since, until in joined([*days, *self.weekly(holidays, reach)]):
            opens, ends = self._shifts(frozenset(patterns(shifts)), tuple(reach))
            first, last = bisect_left(opens, since), bisect_left(opens, until)
            since = max(since, ends[first - 1] if first else since)
            if last > first:
                until = max(until, min(ends[last - 1], opens[last] if opens[last:] else math.inf))
            windows += [(max(0, since), until)] * (until > max(0, since))
        return joined(windows)

    def _shifts_of(
        self, weeklies: frozenset[object], reach: Reach
    ) -> tuple[list[float], list[float]]:
        """Return when they begin, and when the last of those so far ends."""
        stretches = ((w, since - self._length, until) for w in weeklies for since, until in reach)
        windows = sorted(window for own in stretches for window in self._repeated(*own))
        return [opens for opens, _ in windows], list(accumulate((end for _, end in windows), max))

    def single(self, periods: Periods) -> Iterator[Period]:
        """Yield the dated shifts, which last a day at most."""
        for period in dated(periods):
            if period.until is not None and period.until - (period.since or 0) <= self._length:
                yield period

    def left_by(self, singles: Periods, windows: list[Window], way: str | None) -> list[Window]:
        """Return the weekly windows that no dated shift replaces.

        One that lies within the usual hours can only be meant to shorten its day.
        """
        usual, replaced = joined(windows), set()
        for period in singles:
            extra = without([window := period.window()], usual)
            if not way and extra != [window] and window[1]:
                meaning = "add" if extra else "replace"
                what = "adds to" if extra else "replaces"
                period.record.sheet.reports.guess(
                    period.record.place("hours"),
                    f"a shift with a date {what} the weekly ones of that day.",
                    setting("dated shifts"),
                    meaning,
                )
            if way == "replace" or not (way or extra):
                replaced.add(self._day_of(period.since or 0))
        return [own for own in windows if not replaced or self._day_of(own[0]) not in replaced]

    def _day_of(self, time: float) -> int:
        if (calendar := self._clock.calendar) and calendar.reaches(time):
            return calendar.date_of(time).toordinal()
        return math.floor(time / self._length)


def is_day_off(period: Period) -> bool:
    """A machine's repair is none, whatever its hours."""
    sheet = period.record.sheet
    is_for_all = not period.record.has_any(PLACES) and not is_called(sheet, "downtime")
    is_closure = sheet.layout.name == "Downtime" and period.has_whole_days
    return is_closure and (is_holiday(sheet) or is_for_all)
