"""Between a problem's times and dates."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.zones import zone_named

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
_SHORTEST_SEASON = 6 * SECONDS_IN["d"]  # Clocks do not change and change back within it.


class Dating(NamedTuple):
    """Times count what really passes. Without a zone, the clocks never change for the summer."""

    zero: datetime
    unit: str
    zone: tzinfo | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Dating | None":
        if problem.starts_at and problem.time_unit:
            zone = zone_named(problem.time_zone) if problem.time_zone else None
            return cls(datetime.fromisoformat(problem.starts_at), problem.time_unit, zone)
        return None

    def _offset(self, date: datetime) -> timedelta | None:
        return (date if date.tzinfo else date.replace(tzinfo=self.zone)).utcoffset()

    @property
    def instant_of_zero(self) -> datetime:
        """With its offset from UTC, if that is known."""
        return self.zero if self.zero.tzinfo else self.zero.replace(tzinfo=self.zone)

    def time_of(self, date: datetime) -> Number:
        """A clock time that comes twice is the first, unless its fold or offset says otherwise."""
        # Python would subtract two times of one zone by their clocks, across a change of those.
        passed = date.replace(tzinfo=None) - self.zero.replace(tzinfo=None)
        own, first = self._offset(date), self._offset(self.zero)
        if own is not None and first is not None:
            passed -= own - first
        return tidy(passed.total_seconds() / SECONDS_IN[self.unit])

    def date_of(self, time: float) -> datetime:
        """What the plant's clocks show, to the second. Raises OverflowError past the year 9999."""
        passed = timedelta(seconds=round(float(time) * SECONDS_IN[self.unit]))
        date = self.zero.replace(tzinfo=None) + passed
        if self.zone is None:
            return date
        universal = date - (self._offset(self.zero) or timedelta())
        return universal.replace(tzinfo=UTC).astimezone(self.zone).replace(tzinfo=None)

    def reaches(self, time: float) -> bool:
        years = float(time) * SECONDS_IN[self.unit] / (365 * SECONDS_IN["d"])
        return 1 + bool(self.zone) - self.zero.year <= years < 9990 - self.zero.year

    def zoned_date_of(self, time: float) -> datetime:
        return self.date_of(time).replace(tzinfo=self.zone)

    def offset_at(self, time: float) -> timedelta:
        return self.zoned_date_of(time).utcoffset() or timedelta()

    def name_at(self, time: float) -> str:
        """As in "CEST"."""
        return self.zoned_date_of(time).tzname() or ""

    def comes_twice(self, time: float) -> bool:
        """Whether the clocks show the same at another time, as they are put back."""
        if self.zone is None:
            return False
        date = self.zoned_date_of(time)
        return date.utcoffset() != date.replace(fold=1 - date.fold).utcoffset()

    def changes_between(self, first: float, last: float) -> Iterator[Number]:
        """Yield each time after the first, and up to the last, from which the clocks differ."""
        length = SECONDS_IN[self.unit]
        begin, end = round(first * length), round(last * length)
        for since in range(begin, end, _SHORTEST_SEASON) if self.zone else ():
            seconds = range(since, min(since + _SHORTEST_SEASON, end) + 1)
            if (after := self.offset_at(seconds[-1] / length)) != self.offset_at(since / length):
                found = bisect_left(
                    seconds, True, key=lambda second: self.offset_at(second / length) == after
                )
                yield tidy(seconds[found] / length)
