"""Prices by the hours of the day or the week, or in a dated list."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from statistics import fmean
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.windows import without
from batchshop.instances.tables.cells.weekdays import WEEK
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.periods import DAY, Periods, Weekly, Window, used
from batchshop.instances.tables.records.record import Record

Tariff = list[tuple[Number, Number]]
_TWICE = (
    "this time has two prices, as when the clocks go back, and the first is used. The setting "
    '"time zone" tells them apart.'
)


class _Price(NamedTuple):
    record: Record
    price: Number
    weekly: Weekly | None
    since: Number | None
    until: Number | None


_Prices = Sequence[_Price]
_Stretch = tuple[Window, _Price]


def _prices_in(periods: Periods) -> Iterator[_Price]:
    has_prices = any("price" in period.record for period in periods)
    for record, weekly, since, until, _ in used(periods):
        if since is not None and "price" not in record and has_prices:
            record.remark(
                "price", "the row has no price, as when the clocks skip it, and is not used."
            )
        elif record.has("price"):
            yield _Price(record, record.number("price") or 0, weekly, since, until)


def tariff_in(periods: Periods, clock: Clock, reach: Sequence[Window]) -> Tariff | None:
    """A dated row overrides weekly ones, which override daily ones and a row without hours."""
    if not (rows := list(_prices_in(periods))):
        return None
    dated = [(row.since, row) for row in rows if row.since is not None]
    if len(dated) == len(rows) and all(row.until is None for row in rows):
        return _ending_well(_listed(dated), rows, None)
    # 22:00 to 06:00 on Mon-Fri may be those days' own nights, or run into the next morning.
    faults: list[tuple[_Price, str]] = []
    for stays_in_day in (True, False):
        stretches = [*_weekly(rows, clock, reach, stays_in_day), *_dated(dated)]
        end = reach[-1][1] if len(dated) < len(rows) else max(own[1] for own, _ in stretches)
        if beyond := list(_beyond(rows, reach)):
            stretches = [*(own for own in stretches if own[0][0] < end), *beyond]
            end += 1  # so that the last price is the one beyond the end
        tariff, own = _laid_over(stretches, rows, end, clock)
        if not own:
            return _ending_well(tariff, rows, end)
        faults = faults or own
    for row, fault in faults[:1]:
        row.record.blame("price", fault)
    return None


def _listed(rows: Sequence[tuple[Number, _Price]]) -> Tariff:
    prices: dict[Number, Number] = {}
    for since, row in rows:
        if prices.setdefault(since, row.price) != row.price:
            row.record.remark("from", _TWICE)
    times = sorted(prices)
    first = max((time for time in times if time <= 0), default=times[0])
    if first > 0:
        rows[0][1].record.remark("from", "the first price is also used before its time.")
    elif first == times[-1] and times[1:]:
        rows[-1][1].record.remark(
            "from", "the prices end before the plan starts. The last is used."
        )
    return [(0, prices[first]), *((time, prices[time]) for time in times if time > first)]


def _dated(rows: Sequence[tuple[Number, _Price]]) -> Iterator[_Stretch]:
    starts = sorted({*(since for since, _ in rows), math.inf})
    for since, row in rows:
        following = starts[bisect_left(starts, since) + 1]
        yield (since, following if row.until is None else row.until), row


def _weekly(
    rows: _Prices, clock: Clock, reach: Sequence[Window], stays_in_day: bool
) -> Iterator[_Stretch]:
    patterns: list[tuple[Weekly, _Price]] = [(r.weekly, r) for r in rows if r.weekly]
    beginnings = defaultdict(list)
    for weekly, _ in sorted(patterns, key=lambda pattern: pattern[0].opens):
        beginnings[weekly.days].append(weekly.opens)
    for weekly, row in patterns:
        if weekly.closes == math.inf:  # It lasts until the next one begins.
            others = beginnings[weekly.days]
            days, index = divmod(bisect_right(others, weekly.opens), len(others))
            weekly = weekly._replace(closes=others[index] + days * DAY)
        parts = [weekly]
        if stays_in_day and weekly.closes > DAY:
            parts = [weekly._replace(closes=DAY), Weekly(weekly.days, 0, weekly.closes - DAY)]
        for part, (since, until) in product(parts, reach):
            windows = part.windows(clock, until, since)
            yield from (((opens, min(closes, until)), row) for opens, closes in windows)
    for row in rows:
        if not row.weekly and row.since is None:
            yield (0, row.until or reach[-1][1]), row


def _beyond(rows: _Prices, reach: Sequence[Window]) -> Iterator[_Stretch]:
    """Where prices no longer repeat the highest holds, so that no plan gains by going there."""
    if any(row.weekly for row in rows):
        undated = (row for row in rows if row.since is None)
        dearest = max(undated, key=lambda row: row.price)
        yield from ((gap, dearest) for gap in without([(0, math.inf)], reach))


def _rank(row: _Price) -> int:
    if weekly := row.weekly:
        return 1 + (len(weekly.days) < WEEK)
    return 0 if row.since is None else 3


def _laid_over(
    stretches: list[_Stretch], rows: _Prices, end: float, clock: Clock
) -> tuple[Tariff, list[tuple[_Price, str]]]:
    def worded(time: float) -> str:
        calendar = clock.calendar
        is_dated = calendar and calendar.reaches(time)
        return f"{calendar.date_of(time):%a %d %b %H:%M}" if calendar and is_dated else str(time)

    cuts = sorted({0, end, *(time for window, _ in stretches for time in window if 0 < time < end)})
    owners: list[_Price | None] = [None] * (len(cuts) - 1)
    faults = []
    furthest: dict[int, tuple[float, Number]] = {}
    for (opens, closes), row in sorted(stretches, key=lambda own: (-_rank(own[1]), own[0][0])):
        # What an equal row has covered needs no second look, however many overlap.
        covered, price = furthest.get(_rank(row), (opens, None))
        if closes > covered:
            furthest[_rank(row)] = closes, row.price
        opens = max(opens, covered) if price == row.price else opens
        for k in range(bisect_left(cuts, opens), min(bisect_left(cuts, closes), len(owners))):
            other = owners[k] = owners[k] or row
            is_rival = _rank(other) == _rank(row) and other.price != row.price
            # A dated list repeats an hour when the clocks go back.
            if is_rival and not row.weekly and other.since == row.since:
                row.record.remark("from", _TWICE)
            elif is_rival:
                first, second = sorted((other, row), key=lambda row: row.record.row.number)
                cure = f"Row {first.record.row.number} gives {worded(cuts[k])} another. Keep one."
                return [], [(second, f"the price is given twice. {cure}")]
    tariff: Tariff = []
    is_weekly = any(row.weekly for row in rows)
    for (since, _), owner in zip(pairwise(cuts), owners, strict=True):
        if owner is None and is_weekly:
            cure = "Add a row for it, or one with a price alone for all other hours."
            faults.append((rows[0], f"no row gives a price for {worded(since)}. {cure}"))
        elif owner and (not tariff or tariff[-1][1] != owner.price):
            tariff.append((since if tariff else 0, owner.price))
    if not is_weekly and (None in owners or end <= 0):
        notify(
            f"{rows[0].record.place('price')}: some times have no price, and take the one before."
        )
    return tariff or [(0, rows[-1].price)], faults


def _ending_well(tariff: Tariff, rows: _Prices, end: float | None) -> Tariff:
    """The last price holds for ever, so a negative one would pay for endless waiting."""
    if tariff[-1][1] >= 0:
        return tariff
    last, usual = tariff[-1][0], tidy(max(0, fmean(price for _, price in tariff)))
    if end is None or not last < end < math.inf:
        end = tidy(2 * last - tariff[-2][0]) if tariff[1:] else 0
    if not end:
        rows[-1].record.blame(
            "price", "the last price is negative, and holds for ever. Add a later one."
        )
        return tariff
    notify(
        f"{rows[-1].record.place('price')}: after the last, negative price, {usual:.4g} is assumed."
    )
    return [*tariff, (end, usual)]
