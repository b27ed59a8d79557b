"""When a machine can work: its windows under each kind of break, and the state that the past left.

`fit` and `work_end` let work overrun the last window, so that a search can work its way back.
`first_starts` and `end_of` return infinity instead.
"""

import math
from collections.abc import Sequence

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.timetable import Span
from batchshop.core.numbers import NOISE, SPACING, loosened
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table

AVOID, RUN, PAUSE = range(3)


class Window(Row):
    opens: float
    closes: float
    limit: float  # `closes`, and the noise that a sum may have


class Doubled(Row):
    """Time that two facts claim, and the price's integral over it."""

    time: float
    price: float


class Calendar(Row):
    """A machine without windows has one that never closes."""

    first_window: int
    last_window: int
    wall_count: int  # downtime that no batch may run into follows its windows in their table
    breaks: int
    initial_family: int
    frozen: int  # so many of its first batches are
    wears: bool  # a batch's length or stop depends on those before it
    has_setups: bool
    ends_with_stop: bool  # the frozen past does
    needs_follower: bool
    resumes: float
    past_age: float
    past_end: float
    stop_start: float
    stop_end: float
    doubled: Doubled
    doubled_by_stop: Doubled


def calendars_of(flat: FlatProblem) -> tuple[Table[Calendar], Table[Window]]:
    timetables, kinds = flat.timetables, {"avoid": AVOID, "run": RUN, "pause": PAUSE}
    pasts = [timetable.past for timetable in timetables]
    # A machine that never opens gets a window that everything overruns.
    lists = [[(0, np.inf)] if t.windows is None else t.windows or [(0, -1)] for t in timetables]
    walls = np.array([len(timetable.walls) for timetable in timetables])
    lists = [[*own, *timetable.walls] for own, timetable in zip(lists, timetables, strict=True)]
    ends, (opens, closes) = np.cumsum(list(map(len, lists))), np.concatenate(lists).T
    calendars = Table(Calendar, len(timetables)).fill(
        first_window=np.append(0, ends[:-1]),
        last_window=ends - 1 - walls,
        wall_count=walls,
        breaks=[AVOID if t.windows is None else kinds[t.machine.breaks] for t in timetables],
        initial_family=[timetable.initial_family for timetable in timetables],
        frozen=[past.positions for past in pasts],
        wears=np.isfinite(flat.machines.after) | flat.deteriorates,
        has_setups=[bool(timetable.changeovers) for timetable in timetables],
        ends_with_stop=[past.stop is not None for past in pasts],
        needs_follower=[timetable.needs_follower for timetable in timetables],
        resumes=[past.free for past in pasts],
        past_age=[past.age for past in pasts],
        past_end=[past.last_end for past in pasts],
        stop_start=[past.stop.start if past.stop else 0 for past in pasts],
        stop_end=[past.stop.end if past.stop else 0 for past in pasts],
        doubled=[_time_and_price(flat, past.doubled) for past in pasts],
        doubled_by_stop=[_time_and_price(flat, past.doubled_by_stop) for past in pasts],
    )
    windows = Table(Window, len(opens)).fill(opens=opens, closes=closes, limit=loosened(closes))
    return calendars, windows


def _time_and_price(flat: FlatProblem, spans: Sequence[Span]) -> tuple[float, float]:
    if not spans:
        return 0.0, 0.0
    since, price = flat.tariff.T
    until = np.append(since[1:], np.inf)
    parts = (price @ (until.clip(start, end) - since.clip(start, end)) for start, end in spans)
    return sum(end - start for start, end in spans), float(sum(parts))


@inlined
def window_at(windows: Table[Window], calendar: Calendar, time: float) -> int:
    """Return the last window that has opened by then, or else the first."""
    window, count = int(calendar.first_window), calendar.last_window - calendar.first_window + 1
    while count > 1:
        half = count >> 1
        window += half * (windows[window + half].opens <= time)
        count -= half
    return window


@inlined
def window_from(windows: Table[Window], calendar: Calendar, time: float) -> int:
    """Return the first window that has not closed by then; past the last if there is none."""
    window, count = int(calendar.first_window), calendar.last_window - calendar.first_window + 1
    while count > 0:
        half = count >> 1
        is_over = windows[window + half].limit < time
        window += (half + 1) * is_over
        count = count - half - 1 if is_over else half
    return window


@kernel
def hours_at(windows: Table[Window], calendar: Calendar, time: float) -> tuple[bool, float, float]:
    """Return whether the machine is open just after this time, since when, and until when."""
    index = window_at(windows, calendar, time + NOISE)
    opens, closes = windows[index].opens, windows[index].closes
    if time + NOISE < closes:
        return (True, opens, closes) if opens <= time + NOISE else (False, 0.0, opens)
    return False, closes, windows[index + 1].opens if index < calendar.last_window else math.inf


@kernel
def _next_wall(windows: Table[Window], calendar: Calendar, start: float) -> tuple[float, float]:
    for index in range(calendar.last_window + 1, calendar.last_window + 1 + calendar.wall_count):
        if windows[index].closes > start + NOISE:
            return windows[index].opens, windows[index].closes
    return math.inf, math.inf


@kernel
def _past_walls(
    windows: Table[Window],
    calendar: Calendar,
    window: int,
    start: float,
    setup: float,
    length: float,
) -> tuple[int, float]:
    down, up = _next_wall(windows, calendar, start)
    while start + length > down + NOISE:
        start = up
        while start > windows[window].limit and window < calendar.last_window:
            window += 1
            start = max(up, windows[window].opens + setup)
        down, up = _next_wall(windows, calendar, start)
    return window, start


@kernel
def _paused_start(windows: Table[Window], calendar: Calendar, end: float, length: float) -> float:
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
def start_for(windows: Table[Window], calendar: Calendar, end: float, length: float) -> float:
    """Return the first start from which so much work can end at `end` or later."""
    if calendar.breaks == PAUSE:
        return _paused_start(windows, calendar, end, length)
    return end - length


@inlined
def stretched_end(windows: Table[Window], calendar: Calendar, end: float, least: float) -> float:
    """Paused work that is done at a window's close may just as well end at the next opening."""
    if calendar.breaks == PAUSE and least > end:
        window = window_from(windows, calendar, least)
        least -= NOISE + 2 * SPACING * least  # It is a difference of two times.
        if window <= calendar.last_window and windows[window].opens >= least:
            return windows[window].opens
    return end


@kernel
def _paused_end(windows: Table[Window], calendar: Calendar, start: float, length: float) -> float:
    for window in range(window_from(windows, calendar, start), calendar.last_window + 1):
        start = max(start, windows[window].opens)
        if start + length <= windows[window].limit or window == calendar.last_window:
            break
        length -= windows[window].closes - start
    return start + length


@inlined
def work_end(windows: Table[Window], calendar: Calendar, start: float, length: float) -> float:
    if calendar.breaks == PAUSE and length > 0:
        return _paused_end(windows, calendar, start, length)
    return start + length


@inlined
def end_of(windows: Table[Window], calendar: Calendar, start: float, length: float) -> float:
    if calendar.breaks == PAUSE and length > 0:
        end = _paused_end(windows, calendar, start, length)
        return end if end <= windows[calendar.last_window].limit else math.inf
    return start + length


@inlined
def overrun_by(windows: Table[Window], calendar: Calendar, end: float, length: float) -> float:
    """Return by how much a batch passes the last window; if negative, the room that it has."""
    return (end - length if calendar.breaks == RUN else end) - windows[calendar.last_window].limit


@inlined
def fit(
    windows: Table[Window],
    calendar: Calendar,
    window: int,
    free: float,
    ready: float,
    setup: float,
    length: float,
) -> tuple[int, float]:
    """Return the first window from this one on that has room for a batch, and its start."""
    if calendar.breaks == PAUSE:
        ready, setup = max(ready, work_end(windows, calendar, free, setup)), 0.0
    inside = length if calendar.breaks == AVOID else 0.0
    ready = max(ready, free + setup)
    start = max(ready, windows[window].opens + setup)
    while start + inside > windows[window].limit and window < calendar.last_window:
        window += 1
        start = max(ready, windows[window].opens + setup)
    if calendar.wall_count:
        return _past_walls(windows, calendar, window, start, setup, length)
    return window, start


@inlined
def earliest_start(
    windows: Table[Window],
    calendar: Calendar,
    free: float,
    ready: float,
    setup: float,
    length: float,
) -> float:
    window = window_at(windows, calendar, max(free, ready - setup))
    return fit(windows, calendar, window, free, ready, setup, length)[1]


@kernel
def first_starts(
    windows: Table[Window],
    calendar: Calendar,
    free: float,
    ready: float,
    setup: float,
    length: float,
) -> tuple[float, float]:
    """Return the first start that the windows allow, and the last in the same window."""
    inside = length if calendar.breaks == AVOID else 0.0
    window = window_from(windows, calendar, max(ready, free + setup) + inside)
    if window > calendar.last_window:
        return math.inf, math.inf
    window, start = fit(windows, calendar, window, free, ready, setup, length)
    if start + inside > windows[window].limit:
        return math.inf, math.inf
    last = windows[window].closes - inside
    if calendar.wall_count:
        last = min(last, _next_wall(windows, calendar, start)[0] - length)
    return start, max(start, last)
