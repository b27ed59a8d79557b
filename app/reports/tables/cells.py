"""How a plan's times, values and details are put into cells."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from functools import cache
from typing import Literal

from batchshop.core.dates import SECONDS_IN
from batchshop.core.errors import printable
from batchshop.core.numbers import show, tidy
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.wording import Wording
from batchshop.instances.tables.cells.grids import quoted, tidied
from batchshop.reports.timeline import Timeline
from batchshop.reports.verdicts import calendar_for

Medium = Literal["workbook", "csv", "page", "frames"]
_LONGEST_NUMBER = 9
_MOST_DAYS = 2_958_465  # Excel shows neither a longer duration nor a negative one.


class Cells:
    """People get words and units. Data frames are for programs, and keep the problem's numbers."""

    def __init__(self, timeline: Timeline, medium: Medium) -> None:
        problem = timeline.problem
        self.words, self._medium = Wording(problem), medium
        self._calendar = calendar_for(problem, timeline.makespan)
        self._unit, self.name = problem.time_unit, cache(quoted)
        self._longest = _MOST_DAYS * SECONDS_IN["d"] / SECONDS_IN[self._unit or "d"]
        self.moment, self.duration = cache(self._moment), cache(self._duration)
        self._detail = cache(lambda text: text and printable(tidied(text)))

    def _moment(self, time: float | None) -> object:
        if time is not None and self._medium == "page":
            return self.words.moment(time)
        if time is None or not (self._calendar and self._calendar.reaches(time)):
            return time
        if self._medium == "frames":
            return self._calendar.zoned_date_of(time)
        if self._calendar.comes_twice(time):  # A date cell has no room for the offset.
            return self._calendar.zoned_date_of(time).isoformat(" ")
        return self._calendar.date_of(time)

    def deadline(self, time: float | None) -> object:
        """Empty for one so far off that a column of dates could not hold it."""
        is_shown = time is not None and (not self._calendar or self._calendar.reaches(time))
        return self.moment(time) if is_shown else None

    def _duration(self, time: float | None) -> object:
        if time is None or not self._unit or self._medium == "frames":
            return time
        if self._medium == "workbook" and self._calendar and 0 <= time < self._longest:
            return timedelta(seconds=time * SECONDS_IN[self._unit])
        return self.words.duration(time)

    def duration_title(self, title: str) -> str:
        return f"{title} ({self._unit})" if self._unit and self._medium == "frames" else title

    def size_title(self, title: str) -> str:
        return f"{title} ({quoted(self.words.size_unit)})" if self.words.size_unit else title

    def value(self, objective: str, value: float) -> object:
        worded = self.words.value(objective, value)
        return tidy(value) if self._medium == "frames" or worded == show(value, 7) else worded

    def label(self, label: str) -> object:
        """A number where that loses nothing, so that it sorts and filters as one."""
        is_number = label.isdecimal() and len(label) <= _LONGEST_NUMBER and str(int(label)) == label
        return int(label) if is_number else self.name(label)

    def details(
        self, titles: Sequence[str], job: Job, step: Operation | None = None
    ) -> list[object]:
        if not titles:
            return []
        return self.texts(titles, {**(job.details or {}), **((step and step.details) or {})})

    def texts(self, titles: Sequence[str], details: Mapping[str, str]) -> list[object]:
        return [self._detail(details.get(title)) for title in titles]


def detail_titles(owners: Iterable[Job | Operation]) -> list[str]:
    return list(dict.fromkeys(title for owner in owners for title in owner.details or ()))


def with_details(header: Sequence[str], titles: Iterable[str]) -> list[str]:
    """Append the titles. One that is taken already is told apart."""
    whole = list(header)
    taken = {"item", "value", *(title.casefold() for title in header)}  # a CSV file's summary
    for title in (printable(tidied(title)) or "detail" for title in titles):
        while title.casefold() in taken:
            title = f"own {title}"
        taken.add(title.casefold())
        whole.append(title)
    return whole
