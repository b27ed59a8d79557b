"""When work can start and when it ends, under each kind of break, and what its hours cost."""

import math

from batchshop.heuristics.engines.timetabling.site import AVOID, PAUSE, Calendar, Opening, Rate
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Table


@inlined
def window_from(windows: Table[Opening], calendar: Calendar, time: float) -> int:
    """Return the first window that has not closed by then; past the last if there is none."""
    window, count = int(calendar.first_window), calendar.last_window - calendar.first_window + 1
    while count > 0:
        half = count >> 1
        is_over = windows[window + half].limit < time
        window += (half + 1) * is_over
        count = count - half - 1 if is_over else half
    return window


@kernel
def _paused_end(windows: Table[Opening], calendar: Calendar, start: float, length: float) -> float:
    for window in range(window_from(windows, calendar, start), calendar.last_window + 1):
        start = max(start, windows[window].opens)
        if start + length <= windows[window].limit:
            return start + length
        length -= windows[window].closes - start
    return math.inf


@inlined
def end_of(windows: Table[Opening], calendar: Calendar, start: float, length: float) -> float:
    if calendar.breaks == PAUSE and length > 0:
        return _paused_end(windows, calendar, start, length)
    return start + length


@kernel
def _paused_start(windows: Table[Opening], calendar: Calendar, end: float, length: float) -> float:
    window = window_from(windows, calendar, end)
    if window > calendar.last_window:
        return math.inf
    end = max(end, windows[window].opens)
    while window >= calendar.first_window:
        if end - length > windows[window].opens:
            return end - length
        length -= end - windows[window].opens
        window -= 1
        end = windows[max(window, 0)].closes
    return 0.0


@inlined
def start_for(windows: Table[Opening], calendar: Calendar, end: float, length: float) -> float:
    """Return the first start from which so much work can end at `end` or later."""
    if calendar.breaks == PAUSE:
        return _paused_start(windows, calendar, end, length)
    return end - length


@inlined
def stretched_end(windows: Table[Opening], calendar: Calendar, end: float, least: float) -> float:
    """Paused work that is done at a window's close may just as well end at the next opening."""
    if calendar.breaks == PAUSE and least > end:
        window = window_from(windows, calendar, least)
        if window <= calendar.last_window and windows[window].opens >= least:
            return windows[window].opens
    return end


@kernel
def first_starts(
    windows: Table[Opening],
    calendar: Calendar,
    free: float,
    ready: float,
    setup: float,
    length: float,
) -> tuple[float, float]:
    """Return the first start that the windows allow, and the last in the same window."""
    if calendar.breaks == PAUSE:
        ready, setup = max(ready, end_of(windows, calendar, free, setup)), 0.0
    inside = length if calendar.breaks == AVOID else 0.0
    ready = max(ready, free + setup)
    for window in range(window_from(windows, calendar, ready + inside), calendar.last_window + 1):
        start = max(ready, windows[window].opens + setup)
        if start + inside <= windows[window].limit:
            return start, max(start, windows[window].closes - inside)
    return math.inf, math.inf


@inlined
def rate_at(tariff: Table[Rate], time: float) -> int:
    index, count = 0, len(tariff)
    while count > 1:
        half = count >> 1
        index += half * (tariff[index + half].since <= time)
        count -= half
    return index


@kernel
def price_until(tariff: Table[Rate], time: float) -> float:
    rate = tariff[rate_at(tariff, time)]
    return rate.total + rate.price * (time - rate.since)


@kernel
def price_of_work(
    windows: Table[Opening], tariff: Table[Rate], calendar: Calendar, start: float, end: float
) -> float:
    """Return the price's integral over the time in which the machine works."""
    total = price_until(tariff, end) - price_until(tariff, start)
    if calendar.breaks == PAUSE:
        window = window_from(windows, calendar, start)
        while window < calendar.last_window and windows[window].limit < end:
            total -= price_until(tariff, windows[window + 1].opens)
            total += price_until(tariff, windows[window].closes)
            window += 1
    return total
