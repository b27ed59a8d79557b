"""Between a problem's times and dates."""

from datetime import datetime, timedelta
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}


class Dating(NamedTuple):
    """Dates are those of a clock that never changes for the summer."""

    zero: datetime
    unit: str

    @classmethod
    def of(cls, problem: Problem) -> "Dating | None":
        if problem.starts_at and problem.time_unit:
            return cls(datetime.fromisoformat(problem.starts_at), problem.time_unit)
        return None

    def time_of(self, date: datetime) -> Number:
        # Python would subtract two times of one zone by their clocks, across a change of those.
        passed = date.replace(tzinfo=None) - self.zero.replace(tzinfo=None)
        if date.tzinfo and self.zero.tzinfo:
            passed -= (date.utcoffset() or timedelta()) - (self.zero.utcoffset() or timedelta())
        return tidy(passed.total_seconds() / SECONDS_IN[self.unit])

    def date_of(self, time: float) -> datetime:
        """To the second. Raises OverflowError past the year 9999."""
        return self.zero.replace(tzinfo=None) + timedelta(
            seconds=round(float(time) * SECONDS_IN[self.unit])
        )

    def reaches(self, time: float) -> bool:
        years = float(time) * SECONDS_IN[self.unit] / (365 * SECONDS_IN["d"])
        return 1 - self.zero.year <= years < 9990 - self.zero.year
