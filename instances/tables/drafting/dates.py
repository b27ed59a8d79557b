"""The settings that an export's dates need: their order, their zone and time 0."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import available_timezones

from batchshop.instances.tables.drafting.series import Series
from batchshop.instances.tables.drafting.shapes import (
    date_parts,
    key_of,
    look_of,
    possible_orders,
)
from batchshop.instances.tables.drafting.sheet_kinds import ORDERS
from batchshop.instances.tables.drafting.sources import Source
from batchshop.instances.tables.drafting.support import Plant
from batchshop.instances.tables.drafting.wording import wording_of

_ZONE = re.compile(r"\b[A-Z][a-z]+/[A-Z][\w/-]+")
_OFFSET = re.compile(r"\d\d:\d\d(?::\d\d)? ?([+-]\d\d):?(\d\d)$")
_DATE_IN_TEXT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( \d\d?:\d\d)?")
_ZONES_BY_OFFSETS = {
    ("+0000", "+0100"): "Europe/London",
    ("+0100", "+0200"): "Europe/Berlin",
    ("+0200", "+0300"): "Europe/Helsinki",
    ("-0400", "-0500"): "America/New_York",
    ("-0500", "-0600"): "America/Chicago",
    ("-0600", "-0700"): "America/Denver",
    ("-0700", "-0800"): "America/Los_Angeles",
}
_MOST_NOTES = 30


class Setting(NamedTuple):
    """Without a value, there is only the remark."""

    name: str
    value: str | None
    remark: str = ""


def date_settings(plant: Plant) -> Iterator[Setting]:
    dated = [
        spot.column
        for fit in plant.fits.values()
        for spot, cast in fit.casts.items()
        if cast.role and spot.column.shape == "date"
    ]
    if dated:
        order = _date_order(dated)
        notes = [row for source in plant.fits for row in _notes(source, plant)]
        yield from filter(None, [order])
        yield _zone(dated, notes)
        if not plant.has_settings:
            yield from _start(plant, notes, order.value if order and order.value else "day first")


def _date_order(columns: Sequence[Series]) -> Setting | None:
    texts = {key: parts for c in columns for key in c.distinct if (parts := date_parts(key))}
    texts = {key: parts for key, parts in texts.items() if len(parts[0]) < 4}
    if not (orders := possible_orders(set(texts.values()))):
        return None
    if all("." in key for key in texts) and "day first" in orders:
        return Setting("date order", "day first")
    doubt = f"unsure: may be {orders[1]}, but so the dates lie closer" if orders[1:] else ""
    return Setting("date order", orders[0], doubt)


def _notes(source: Source, plant: Plant) -> Sequence[Sequence[object]]:
    """Title rows, and small sheets that are not read, may tell of the plant as a whole."""
    is_note = not plant.fits[source].kind and len(source.grid.rows) <= _MOST_NOTES
    return source.grid.rows if is_note else source.preamble[:_MOST_NOTES]


_zones = cache(available_timezones)


def _zone(columns: Sequence[Series], notes: Sequence[Sequence[object]]) -> Setting:
    named = (zone for row in notes for cell in row for zone in _ZONE.findall(str(cell)[:200]))
    if zone := next((zone for zone in named if zone in _zones()), None):
        return Setting("time zone", zone)
    offsets = {m[1] + m[2] for c in columns for key in c.distinct if (m := _OFFSET.search(key))}
    if zone := _ZONES_BY_OFFSETS.get((min(offsets, default=""), max(offsets, default=""))):
        return Setting("time zone", zone, "unsure: one of the zones with the dates' offsets")
    return Setting("time zone", None, 'If the clocks change, add "time zone" = "Europe/Berlin".')


def _start(plant: Plant, notes: Sequence[Sequence[object]], order: str) -> Iterator[Setting]:
    """Time 0 is the earliest release, unless the export names one or has no releases."""
    dated = [(label, day) for row in notes for label, day in _labelled_dates(row, order)]
    if starts := [day for label, day in dated if wording_of(label).has("start")]:
        yield Setting("starts at", starts[0], "unsure: a note in the export names this start")
        return
    for fit in plant.of_kind(ORDERS):
        if (due := fit.spot("due")) and due.column.shape == "date" and not fit.spot("release"):
            first = date.fromordinal(int(min(due.column.amounts.values(), default=1)))
            day, why = (
                (dated[0][1], "the export's date") if dated else (str(first), "the first due")
            )
            yield Setting("starts at", day, f"unsure: no order has a release, so this is {why}")


def _labelled_dates(row: Sequence[object], order: str) -> Iterator[tuple[str, str]]:
    for before, cell in pairwise(["", *row]):
        text = key_of(cell)
        if isinstance(cell, datetime) and cell.year > 1900:
            yield str(before), f"{cell:%Y-%m-%d %H:%M}"
        elif match := _DATE_IN_TEXT.search(text):
            look = look_of(match[0], order)
            if look.shape == "date" and look.amount:
                day = date.fromordinal(int(look.amount))
                yield text[: match.start()] or str(before), f"{day}{match[1] or ''}"
