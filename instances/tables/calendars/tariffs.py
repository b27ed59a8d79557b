"""Prices by the hours of the day or the week, or in a dated list."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from statistics import fmean

from batchshop.core.numbers import Number, tidy
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.periods import require_calendar
from batchshop.instances.tables.calendars.shifts import DAY, Weekly, Window, without
from batchshop.instances.tables.cells.weekdays import WEEK
from batchshop.instances.tables.columns.sheets import Row, and_more
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Rows

Tariff = list[tuple[Number, Number]]
_Stretch = tuple[Window, Row]


def tariff_in(rows: Rows, clock: Clock, reach: Sequence[Window]) -> Tariff | None:
    """A dated row overrides weekly ones, which override daily ones and a row without hours."""
    rows = [row for row in rows if row.has("price")]
    dated = [row for row in rows if "weekly" not in row.values and row.get("from") is not None]
    if not rows:
        return None
    if len(dated) == len(rows) and not any("to" in row.values for row in rows):
        return _ending_well(_listed(dated), rows, None)
    for row in rows:
        require_calendar(row, clock)
    # 22:00 to 06:00 on Mon-Fri may be those days' own nights, or run into the next morning.
    faults: list[tuple[Row, str]] = []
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
        row.blame("price", fault)
    return None


def _listed(rows: Rows) -> Tariff:
    prices: dict[Number, Number] = {}
    twice = [r for r in rows if prices.setdefault(r.get("from"), r.get("price")) != r.get("price")]
    if twice:
        notify(
            f"{twice[0].place('from')}: this time has two prices, as when the clocks go back, and "
            f"the first is used.{and_more(twice)}"
        )
    times = sorted(prices)
    first = max((time for time in times if time <= 0), default=times[0])
    if first > 0:
        notify(f"{rows[0].place('from')}: the first price is also used before its time.")
    elif first == times[-1] and times[1:]:
        notify(
            f"{rows[-1].place('from')}: the prices end before the plan starts. The last is used."
        )
    return [(0, prices[first]), *((time, prices[time]) for time in times if time > first)]


def _dated(rows: Rows) -> Iterator[_Stretch]:
    starts = sorted({*(row.get("from") for row in rows), math.inf})
    for row in rows:
        following = starts[bisect_left(starts, row.get("from")) + 1]
        yield (row.get("from"), following if row.get("to") is None else row.get("to")), row


def _weekly(
    rows: Rows, clock: Clock, reach: Sequence[Window], stays_in_day: bool
) -> Iterator[_Stretch]:
    patterns: list[tuple[Weekly, Row]] = [(r.get("weekly"), r) for r in rows if r.get("weekly")]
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
        if not {"weekly", "from"} & row.values.keys():
            yield (0, row.values.get("to") or reach[-1][1]), row


def _beyond(rows: Rows, reach: Sequence[Window]) -> Iterator[_Stretch]:
    """Where prices no longer repeat the highest holds, so that no plan gains by going there."""
    if any(row.get("weekly") for row in rows):
        undated = (row for row in rows if row.get("weekly") or "from" not in row.values)
        dearest = max(undated, key=lambda row: row.get("price"))
        yield from ((gap, dearest) for gap in without([(0, math.inf)], reach))


def _rank(row: Row) -> int:
    if weekly := row.get("weekly"):
        return 1 + (len(weekly.days) < WEEK)
    return 3 if "from" in row.values else 0


def _laid_over(
    stretches: list[_Stretch], rows: Rows, end: float, clock: Clock
) -> tuple[Tariff, list[tuple[Row, str]]]:
    def worded(time: float) -> str:
        calendar = clock.calendar
        is_dated = calendar and calendar.reaches(time)
        return f"{calendar.date_of(time):%a %d %b %H:%M}" if calendar and is_dated else str(time)

    cuts = sorted({0, end, *(time for window, _ in stretches for time in window if 0 < time < end)})
    owners: list[Row | None] = [None] * (len(cuts) - 1)
    faults = []
    furthest: dict[int, tuple[float, Number]] = {}
    for (opens, closes), row in sorted(stretches, key=lambda own: (-_rank(own[1]), own[0][0])):
        # What an equal row has covered needs no second look, however many overlap.
        covered, price = furthest.get(_rank(row), (opens, None))
        if closes > covered:
            furthest[_rank(row)] = closes, row.get("price")
        opens = max(opens, covered) if price == row.get("price") else opens
        for k in range(bisect_left(cuts, opens), min(bisect_left(cuts, closes), len(owners))):
            other = owners[k] = owners[k] or row
            is_rival = _rank(other) == _rank(row) and other.get("price") != row.get("price")
            # A dated list repeats an hour when the clocks go back.
            if is_rival and (row.get("weekly") or other.get("from") != row.get("from")):
                first, second = sorted((other, row), key=lambda row: row.number)
                cure = f"Row {first.number} gives {worded(cuts[k])} another. Keep one."
                return [], [(second, f"the price is given twice. {cure}")]
    tariff: Tariff = []
    is_weekly = any(row.get("weekly") for row in rows)
    for (since, _), owner in zip(pairwise(cuts), owners, strict=True):
        if owner is None and is_weekly:
            cure = "Add a row for it, or one with a price alone for all other hours."
            faults.append((rows[0], f"no row gives a price for {worded(since)}. {cure}"))
        elif owner and (not tariff or tariff[-1][1] != owner.get("price")):
            tariff.append((since if tariff else 0, owner.get("price")))
    if not is_weekly and (None in owners or end <= 0):
        notify(f"{rows[0].place('price')}: some times have no price, and take the one before.")
    return tariff or [(0, rows[-1].get("price"))], faults


def _ending_well(tariff: Tariff, rows: Rows, end: float | None) -> Tariff:
    """The last price holds for ever, so a negative one would pay for endless waiting."""
    if tariff[-1][1] >= 0:
        return tariff
    last, usual = tariff[-1][0], tidy(max(0, fmean(price for _, price in tariff)))
    if end is None or not last < end < math.inf:
        end = tidy(2 * last - tariff[-2][0]) if tariff[1:] else 0
    if not end:
        rows[-1].blame("price", "the last price is negative, and holds for ever. Add a later one.")
        return tariff
    notify(f"{rows[-1].place('price')}: after the last, negative price, {usual:.4g} is assumed.")
    return [*tariff, (end, usual)]
