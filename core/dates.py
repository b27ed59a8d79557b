"""Between a problem's times and dates."""

from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.zones import zone_named

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}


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
        return 1 - self.zero.year <= years < 9990 - self.zero.year
