"""What the invented shops share: a calendar in minutes from a Monday, and their sizes' limits."""

from typing import NamedTuple

from batchshop.core.budget import whole_number
from batchshop.core.problem.limits import MAX_MACHINES, MAX_OPERATIONS, require_within_limits

HOUR, DAY, WEEK = 60, 1440, 7 * 1440
FIRST_MONDAY = "2027-01-04T00:00"
_TIGHTEST = 1000
_RUSH_EVERY, _RUSH_HOUR = 40, 10


class WorkingDays(NamedTuple):
    working_days: int
    days_a_week: int = 5

    def midnight(self, working_day: int) -> int:
        weeks, day = divmod(working_day, self.days_a_week)
        return weeks * WEEK + day * DAY

    def dates(self, earlier_orders: int, release: int, due: int, hour: int) -> tuple[int, int]:
        """A rush order is due sooner than it can be done, so that some lateness always remains."""
        if earlier_orders % _RUSH_EVERY == 0:
            due, hour = release, _RUSH_HOUR
        return self.midnight(release), self.midnight(due) + hour * HOUR

    def shifts(self, opens: int, closes: int) -> list[tuple[int, int]]:
        """Return each working day's window between two hours."""
        midnights = map(self.midnight, range(self.working_days))
        return [(day + opens * HOUR, day + closes * HOUR) for day in midnights]


def require_sizes(
    jobs: int, lines: int, tightness: int, *, machines: int, steps: int, choices: int
) -> None:
    """`machines` make a line. A job has at most so many `steps`, each with `choices` in a line."""
    whole_number("jobs", jobs, 1, MAX_OPERATIONS)
    whole_number("lines", lines, 1, MAX_MACHINES // machines)
    whole_number("tightness", tightness, 1, _TIGHTEST)
    require_within_limits(
        machines=lines * machines, operations=jobs * steps, options=jobs * steps * lines * choices
    )
