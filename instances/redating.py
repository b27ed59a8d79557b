"""Keeps a plan's dates when its problem's time 0 has moved, as it does from export to export."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.numbers import Number, tidy
from batchshop.core.result import ResultData
from batchshop.instances.notices import notify

Saved = TypeVar("Saved", bound=ResultData)
Retiming = Callable[[float], Number]


def redated(result: Saved, old: Dating | None, new: Dating | None) -> Saved:
    """Count the result's times from the new calendar's zero. Its values stay as they were.

    Calendars that both know their offset from UTC agree on instants, and others on the clock.
    """
    if not (old and new):
        return result
    shift, scale = new.time_of(old.instant_of_zero), SECONDS_IN[old.unit] / SECONDS_IN[new.unit]
    if (old.zone or new.zone) and not (old.instant_of_zero.tzinfo and new.instant_of_zero.tzinfo):
        moved = _retimed(result, cache(partial(_by_the_clock, old, new)))
        if moved == result:
            return result
    elif shift or scale != 1:
        moved = _retimed(result, lambda time: tidy(shift + scale * time))
    else:
        return result
    notify(
        f"the plan counts its times from {_beginning(old, new)}, and the problem from "
        f"{_beginning(new, old)}. The plan's dates are kept."
    )
    return moved


def _beginning(own: Dating, other: Dating) -> str:
    clocks = f" in {own.zone}" if own.zone else " without a time zone"
    return f"{own.date_of(0):%Y-%m-%d %H:%M}" + clocks * (own.zone != other.zone)


def _by_the_clock(old: Dating, new: Dating, time: float) -> Number:
    scale = SECONDS_IN[old.unit] / SECONDS_IN[new.unit]
    if not old.reaches(time):
        return tidy(new.time_of(old.date_of(0)) + scale * time)
    date = old.date_of(time)
    found = new.time_of(date)
    if skipped := (new.date_of(found) - date).total_seconds() / SECONDS_IN[new.unit]:
        # The clocks never showed it. The moment of their jump keeps the plan's order.
        return next(new.changes_between(found - skipped, found), found)
    return tidy(found + scale * (time - old.time_of(date)))  # with its part of a second


def _retimed(result: Saved, retime: Retiming) -> Saved:
    def moved(record: Any, *fields: str) -> Any:
        times = {field: getattr(record, field) for field in fields}
        return record.replace(**{f: retime(t) for f, t in times.items() if t is not None})

    def moved_span(span: Any) -> Any:
        start, end = retime(span.start), retime(span.end)
        # By the clock, what runs while it is put back may end before it starts.
        return span.replace(start=start, end=max(start, end) if span.start <= span.end else end)

    solutions = [
        solution.replace(
            batches=list(map(moved_span, solution.batches)),
            maintenance=list(map(moved_span, solution.maintenance)),
            history=list(map(moved_span, solution.history)),
            changes=[moved(change, "old_time", "new_time") for change in solution.changes],
        )
        for solution in result.solutions
    ]
    return moved(result, "frozen_until").replace(solutions=solutions, certificates=())  # type: ignore[no-any-return]
