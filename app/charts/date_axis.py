"""Labels a time axis with what the plant's clocks show."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes

from batchshop.core.dates import SECONDS_IN, Dating

# For ticks of years, months, days, hours, minutes and seconds, and for the first of each.
_DATE_FORMATS = {
    "formats": ["%Y", "%b", "%a %d %b", "%H:%M", "%H:%M", "%H:%M:%S"],
    "zero_formats": ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"],
}
_LEAST_GAP = 1 / 25  # of the axis, between a tick and its repetition
_dates: Any = dates  # It has no annotations.


def show_dates(axes: Axes, calendar: Dating, span: float) -> None:
    changes, second = list(calendar.changes_between(0, span)), 1 / SECONDS_IN[calendar.unit]
    shown = [calendar.date_of(t) for t in (0, span, *changes, *(t - second for t in changes))]
    first, last = _dates.date2num([min(shown), max(shown)])
    if last <= first:
        return
    locator = _dates.AutoDateLocator()
    stamps = [s for s in locator.tick_values(*_dates.num2date([first, last])) if first <= s <= last]
    labels = _dates.ConciseDateFormatter(locator, **_DATE_FORMATS).format_ticks(stamps)
    ticks = sorted(
        (time, label + f"\n{calendar.name_at(time)}" * calendar.comes_twice(time))
        for stamp, label in zip(stamps, labels, strict=True)
        for time in _times_showing(calendar, _dates.num2date(stamp).replace(tzinfo=None), span)
    )
    axes.set_xticks([time for time, _ in ticks], [label for _, label in ticks])
    zone = f" ({calendar.zone})" if calendar.zone else ""
    axes.set_xlabel(f"from {calendar.date_of(0):%a %d %b %Y, %H:%M}{zone}")


def _times_showing(calendar: Dating, date: datetime, span: float) -> Iterator[float]:
    """None in the hour that is skipped, unless the day begins with it."""
    once, again = (calendar.time_of(date.replace(fold=fold)) for fold in (0, 1))
    if again < once and (date.hour or date.minute):
        return
    times = [once, again] if again - once >= _LEAST_GAP * span else [once]
    yield from (time for time in times if not calendar.zone or 0 <= time <= span)
