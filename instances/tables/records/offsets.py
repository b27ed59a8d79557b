"""Finds the plant's clock from dates that carry offsets, where nobody has named its zone."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.rows import Cell

_USUAL_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "America/Chicago"),
    *("America/Denver", "America/Los_Angeles", "Australia/Sydney", "Asia/Kolkata"),
)
_HOUR = timedelta(hours=1)


class PlantClock(NamedTuple):
    zone: str | None = None
    offset: tzinfo | None = None


def plant_clock(cells: Sequence[Cell], zero: datetime | None, has_shifts: bool) -> PlantClock:
    """Offsets that change as a zone's do give that zone. Else the start's offset is the plant's."""
    dates = [(cell, cell.value) for cell in cells if isinstance(cell.value, datetime)]
    aware = [(cell, date) for cell, date in dates if date.tzinfo and date.year < datetime.max.year]
    if not aware:
        return PlantClock()
    stated = [zero] if zero and zero.tzinfo else []
    every = [*stated, *(date for _, date in aware)]
    cell, offsets = aware[0][0], {date.utcoffset() for date in every}
    place, reports = cell.row.place(cell.column), cell.row.sheet.reports
    if len(offsets) > 1 and (zone := _zone_of(every)):
        what = f"the offsets change as the clocks of {zone} do, so those are the plant's."
        reports.guess(place, what, setting("time zone"), zone)
        return PlantClock(zone)
    beginnings = [date for own, date in aware if own.column in ("release", "from")]
    first = min(stated or beginnings or every)
    offset = first.utcoffset() or timedelta()
    if has_shifts or len(aware) < len(dates) or (zero and not stated):
        hours, rest = divmod(offset, _HOUR)
        name = _zone_of([first]) if rest else f"Etc/GMT{-hours:+}" if hours else "UTC"
        what = f"the plant's clocks are taken to stay at {timezone(offset)}."
        reports.guess(place, what, setting("time zone"), name or "UTC")
    return PlantClock(None, timezone(offset))


def _zone_of(dates: Sequence[datetime]) -> str | None:
    distinct = list({(date, date.utcoffset()): date for date in dates}.values())

    def fits(name: str) -> bool:
        zone = ZoneInfo(name)
        return all(date.astimezone(zone).utcoffset() == date.utcoffset() for date in distinct)

    if usual := next(filter(fits, _USUAL_ZONES), None):
        return usual
    # Two offsets that no usual zone has are more likely two ways to write one clock.
    if any(not date.utcoffset() for date in distinct):
        return None
    return next(filter(fits, sorted(name for name in available_timezones() if "/" in name)), None)
