"""What a machine's hours cost."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.heuristics.rules.calendar import PAUSE, Calendar, Window, window_from
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table


class Rate(Row):
    since: float
    price: float
    total: float  # the price's integral up to `since`


def rates_of(flat: FlatProblem) -> Table[Rate]:
    since, price = flat.tariff.T
    total = np.append(0, np.cumsum(np.diff(since) * price[:-1]))
    return Table(Rate, len(since)).fill(since=since, price=price, total=total)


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
    windows: Table[Window], tariff: Table[Rate], calendar: Calendar, start: float, end: float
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
