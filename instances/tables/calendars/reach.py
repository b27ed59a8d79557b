"""The stretches of time in which hours and prices are written out: those that work can reach.

Work may begin at each release, and at each date at which a machine opens or an order is due. From
there it gets the time that `horizon.py` allows. A date that lies far beyond all this stands for
"some day": nothing waits for it, unless it is a release or some step has no other machine. As that
may cost a plan its best earliness or bill, a notice says so.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from batchshop.core.numbers import tidy
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.links import linked_in_order
from batchshop.core.problem.shop import Job, Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.windows import joined, without
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.periods import Window
from batchshop.instances.tables.vocabulary.units import SECONDS

_FEWEST_WEEKS, _YEAR, _MOST_WEEKS = 6, 52, 520
_FAR = 50  # times as late as the work ends
_MOST_ROWS = 1_000_000  # windows and prices, of all machines


class Dates(NamedTuple):
    """What the sheets say of hours and prices, apart from their weekly patterns."""

    spells: Mapping[str, Sequence[Window]]
    """When each machine is in service. An open end is infinite."""
    openings: Collection[float]
    closures: Collection[Window]
    prices: Collection[float]
    rows_a_week: int
    has_open_ends: bool
    supplied: Mapping[str, Sequence[Window]] = {}
    """When no date cuts a resource short, for those that have any."""


class Reach:
    def __init__(
        self, jobs: Sequence[Job], machines: Sequence[Machine], dates: Dates, clock: Clock
    ) -> None:
        self._jobs, self._dates, self._clock = jobs, dates, clock
        self._uses = {machine.name: machine.uses or () for machine in machines}
        self._week = SECONDS["w"] / SECONDS[clock.unit] if clock.unit else 0
        self._repeats = bool(dates.rows_a_week and self._week)
        self._room = self._week * max(_FEWEST_WEEKS, _MOST_ROWS // max(1, dates.rows_a_week))
        self._most = min(self._room, _MOST_WEEKS * self._week) if self._repeats else math.inf
        self._releases = {job.release for job in jobs}
        self._marks = {*dates.openings, *(job.due for job in jobs if job.due)}

    def is_near(self, until: float) -> bool:
        return until <= self._most

    def stays(self, machine: str, release: float) -> bool:
        """Whether the machine is in service long after a release, so that work can count on it."""
        spells, time = self._dates.spells[machine], release + (_YEAR * self._week or MAX_NUMBER)
        return (index := _first_after(spells, time)) < len(spells) and spells[index][0] <= time

    def of_work(self, needed: float) -> list[Window]:
        """Where nothing says how far to plan."""
        time = min(needed, self._most)
        # Work gathers on both sides of a due date.
        dues = (job.due - time / 2 for job in self._jobs if job.due)
        stretches = self._within_room(self._stretches(time, {*self._dates.openings, *dues}))
        if needed > self._most:
            self._tell(stretches, "The work may need longer. To plan further, set plan_until.")
        else:
            self._tell_of_far_dates(stretches)
        return stretches

    def up_to(self, until: float, needed: float, certain: float) -> list[Window]:
        """For a `plan until` that is not near time 0.

        No optimum is lost within `certain` after the last date. A replan's freeze is a date that
        no sheet shows, so a year is left for it on top, and the notice names the end.
        """
        if until - max(self._releases) <= self._most:
            *earlier, (since, _) = self._stretches(min(needed, self._most), self._marks)
            stretches = [*earlier, (since, until)]
        else:
            marks = {*self._marks, *self._dates.prices}
            marks.update(end for closure in self._dates.closures for end in closure)
            time = max(needed, min(certain + _YEAR * self._week, self._most))
            stretches = self._stretches(min(time, self._room), marks)
        stretches = without(joined(stretches), [(until, math.inf)]) or [(0, 0)]
        if (stretches := self._within_room(stretches))[-1][1] < until:
            self._tell(
                stretches,
                "plan_until lies far beyond the work. Bounds and proofs hold for plans within "
                f"these dates. To plan or freeze later, set it within {self._most // self._week:g} "
                "weeks of the last release.",
            )
        else:
            self._tell_of_far_dates(stretches)
        return stretches

    def _stretches(self, time: float, marks: Collection[float]) -> list[Window]:
        stretches = self._after(self._releases, marks, time)
        if vital := self._awaited(stretches):
            stretches = self._after(self._releases | vital, marks, time)
        last, fewest = stretches[-1][1], _FEWEST_WEEKS * self._week
        if not self._repeats:
            return [(0, math.ceil(max(last, fewest)))]
        if last <= self._most:
            return [self._in_weeks(0, max(last, fewest))]
        # A setup or a stop may come before the release of the step that it is for.
        lead = min(time, _YEAR * self._week)
        return joined(self._in_weeks(max(0, a - lead), max(b, a + fewest)) for a, b in stretches)

    def _in_weeks(self, since: float, until: float) -> Window:
        week = self._week
        return tidy(week * math.floor(since / week)), tidy(week * math.ceil(until / week))

    def _far(self, end: float) -> float:
        return min(max(_YEAR * self._week, _FAR * end), self._most)

    def _after(self, starts: set[float], marks: Collection[float], time: float) -> list[Window]:
        """Leave the time after each start and each near mark, and add the closures on the way."""
        far = self._far(min(starts) + time)
        closures = joined(own for own in self._dates.closures if own[1] - own[0] < far)
        closed = [0, *accumulate(until - since for since, until in closures)]
        # The time that has been open when each closure begins.
        opened = [since - before for (since, _), before in zip(closures, closed, strict=False)]
        stretches: list[Window] = []
        for date in sorted({*starts, *marks}):
            is_near = stretches and date - stretches[-1][1] < far
            if is_near or date in starts:
                end = date - closed[_first_after(closures, date)] + time
                end += closed[bisect_left(opened, end)]
                stretches.append((stretches.pop()[0] if is_near else date, end))
        return stretches

    def _awaited(self, stretches: Sequence[Window]) -> set[float]:
        """Return when a step's first machine comes back if all have left, and each resource."""
        starts, supplied = [since for since, _ in stretches], self._dates.supplied
        needs, releases = set(), ready_times(self._jobs)
        for job in self._jobs:
            end = stretches[bisect_right(starts, releases[job.name]) - 1][1]
            needs |= {(False, tuple(step.times), end) for step in job.operations}
            used = {hold.resource for hold in job.holds}
            for step in job.operations if supplied else ():
                used.update(step.uses or (), *(self._uses[name] for name in step.times))
            needs |= {(True, (name,), end) for name in used if name in supplied}
        dates = set()
        for is_resource, names, end in needs:
            spells = ((supplied if is_resource else self._dates.spells)[name] for name in names)
            opens = (s[k][0] for s in spells if (k := _first_after(s, end)) < len(s))
            if (date := min(opens, default=0)) > end:
                dates.add(date)
        return dates

    def _within_room(self, stretches: list[Window]) -> list[Window]:
        left = self._room if self._repeats else math.inf
        for index, (since, until) in enumerate(stretches):
            if until - since > left:
                stretches = [*stretches[:index], (since, tidy(since + left))]
                self._tell(stretches, f"More would pass {_MOST_ROWS:,} rows. Plan fewer orders.")
                break
            left -= until - since
        return stretches

    def _tell_of_far_dates(self, stretches: Sequence[Window]) -> None:
        last = stretches[-1][1]
        ends = (until for since, until in self._dates.closures if since < last < until)
        far = [date for date in (*self._marks, *ends) if date > last]
        far += (date for date in self._dates.prices if date > last + self._far(last))
        if stretches[0][0] or stretches[1:]:
            self._tell(stretches, "The dates lie years apart. If that is a slip, mend them.")
        elif far and (self._repeats or self._dates.has_open_ends):
            self._tell(
                stretches,
                f"No plan waits for later dates such as {self._day(max(far))}, which count as "
                "'some day'. If that is a slip, mend it.",
            )

    def _tell(self, stretches: Sequence[Window], more: str) -> None:
        gaps = [(a, b) for (_, a), (b, _) in pairwise([(0, 0), *stretches]) if a < b]
        but = "".join(
            f", but not from {self._day(a)} to {self._day(b)}, where shifts are closed and the "
            "highest price holds"
            for a, b in gaps[:1]
        )
        notify(f"hours and prices run to {self._day(stretches[-1][1])}{but}. {more}")

    def _day(self, time: float) -> str:
        if not (calendar := self._clock.calendar):
            return f"time {time:,.0f}"
        try:
            return f"{calendar.date_of(time):%Y-%m-%d}"
        except OverflowError:
            return "the end of 9999"


def ready_times(jobs: Sequence[Job]) -> dict[str, float]:
    """Return the latest release among each job and all that it waits for."""
    times, by_name = {job.name: job.release for job in jobs}, {job.name: job for job in jobs}
    for name in linked_in_order(jobs):
        times[name] = max(times[other] for other in (name, *by_name[name].after))
    return times


def _first_after(windows: Sequence[Window], time: float) -> int:
    """Return the index of the first of these sorted, separate windows that ends after the time."""
    return bisect_right(windows, time, key=itemgetter(1))
