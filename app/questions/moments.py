"""Dates as a planner types them into a question, and as they are given back to be typed again."""

import re
from calendar import day_abbr, day_name, month_abbr
from datetime import datetime, time, timedelta

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number, show, tidy
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.plans.reading import time_of

_WEEKDAYS = {name.lower(): k for names in (day_abbr, day_name) for k, name in enumerate(names)}
_MONTHS = {name.lower(): k for k, name in enumerate(month_abbr) if k}
_SPOKEN = re.compile(
    r"([a-z]+)(?: (\d\d?) ([a-z]{3}))?(?: ([01]?\d|2[0-3]):([0-5]\d))?", re.IGNORECASE
)
_LENGTH = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]*)", re.IGNORECASE)
_SECONDS = {
    **dict.fromkeys(("s", "second", "seconds"), SECONDS_IN["s"]),
    **dict.fromkeys(("min", "minute", "minutes"), SECONDS_IN["min"]),
    **dict.fromkeys(("h", "hour", "hours"), SECONDS_IN["h"]),
    **dict.fromkeys(("d", "day", "days"), SECONDS_IN["d"]),
    **dict.fromkeys(("w", "week", "weeks"), 7 * SECONDS_IN["d"]),
}
_DAYS_AROUND = range(-60, 306)  # in which "Tue 5 Jan" is looked for


def moment_in(moment: object, problem: Problem, now: float, what: str) -> Number:
    """Beyond what a sheet may hold, "Tue 14:00" is the next from today, and "Tue 5 Jan" is read."""
    try:
        calendar, match = Dating.of(problem), _SPOKEN.fullmatch(" ".join(str(moment).split()))
        if calendar and match and match[1].lower() in _WEEKDAYS:
            moment = _spoken_date(match, calendar.date_of(now))
        if (found := time_of(moment, problem)) < 0:
            raise InputError(f"{brief(str(moment))} is before the plan starts. Give a later one.")
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return found


def _spoken_date(match: re.Match[str], today: datetime) -> datetime:
    weekday, day, month, hour, minute = match.groups()
    for ahead in _DAYS_AROUND if day else range(7):
        date = today + timedelta(days=ahead)
        is_named = not day or (date.day, date.month) == (int(day), _MONTHS.get(month.lower()))
        if is_named and date.weekday() == _WEEKDAYS[weekday.lower()]:
            return datetime.combine(date, time(int(hour or 0), int(minute or 0)))
    raise InputError(f"there is no {brief(match[0])} near the plan. Check the day of the week.")


def length_in(text: str, problem: Problem) -> Number:
    match = _LENGTH.fullmatch(text.strip())
    if match and float(match[1]) and not match[2] and not problem.time_unit:
        return tidy(float(match[1]))
    if match and float(match[1]) and problem.time_unit and match[2].lower() in _SECONDS:
        return tidy(float(match[1]) * _SECONDS[match[2].lower()] / SECONDS_IN[problem.time_unit])
    example = "8 h or 3 days" if problem.time_unit else "8, as the problem has no unit"
    raise InputError(f"{brief(text)} is no length of time. Write it as in {example}.")


def typed(moment: float, problem: Problem) -> str:
    if not (calendar := Dating.of(problem)):
        return show(moment, 15)
    date = calendar.date_of(moment)
    return date.isoformat(" ", "seconds" if date.second else "minutes")
