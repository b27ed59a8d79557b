"""The shop, with the limits, calendars, resources and prices that tie batches to the clock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.timetable import Span
from batchshop.core.numbers import NOISE, loosened
from batchshop.heuristics.rules.shop import Shop, build_shop
from batchshop.heuristics.runtime.table import Row, Table

AVOID, RUN, PAUSE = range(3)


class Limits(Row):
    """An operation's. Passing `start_by` or `end_by` is a violation; the waits always hold."""

    min_wait: float
    max_wait: float
    start_by: float
    end_by: float
    firmness: float  # what a violation weighs
    tail: float
    planned_start: float
    planned_machine: int
    first: int  # of its job
    last: int


class Doubled(Row):
    """Time that two facts claim, and the price's integral over it."""

    time: float
    price: float


class Calendar(Row):
    first_window: int
    last_window: int
    breaks: int
    wears: bool  # a batch's length or stop depends on those before it
    has_setups: bool
    past_age: float
    past_end: float
    resumes: float
    stop_start: float  # of a stop that ends the frozen past
    stop_end: float
    doubled: Doubled
    doubled_by_stop: Doubled


class Opening(Row):
    opens: float
    closes: float
    limit: float  # `closes`, and the noise that a sum may have


class Rate(Row):
    since: float
    price: float
    total: float  # the price's integral up to `since`


class Site(NamedTuple):
    shop: Shop
    limits: Table[Limits]
    calendars: Table[Calendar]
    windows: Table[Opening]
    tariff: Table[Rate]
    uses: Table[float]  # a row of resources for each operation, and then for each machine
    capacities: Table[float]
    movable: Table[int]


def build_site(flat: FlatProblem, firmness: Floats | float = 1.0) -> Site:
    timetables, (since, price) = flat.timetables, flat.tariff.T
    lists = [[(0, np.inf)] if t.windows is None else t.windows or [(0, -1)] for t in timetables]
    opens, closes = np.concatenate(lists).T
    uses = np.vstack(
        [np.zeros(len(flat.resource_capacity)), flat.operations.uses, flat.machines.uses]
    )
    return Site(
        shop=build_shop(flat, []),
        limits=_limits(flat, firmness),
        calendars=_calendars(flat, np.cumsum([len(windows) for windows in lists]).tolist()),
        windows=Table(Opening, len(opens)).fill(opens=opens, closes=closes, limit=loosened(closes)),
        tariff=Table(Rate, len(since)).fill(
            since=since, price=price, total=np.append(0, np.cumsum(np.diff(since) * price[:-1]))
        ),
        uses=Table.of(float, uses.ravel()),
        capacities=Table.of(float, loosened(flat.resource_capacity) + NOISE),
        movable=Table.of(int, np.flatnonzero(np.isinf(flat.operations.start_by)) + 1),
    )


def _limits(flat: FlatProblem, firmness: Floats | float) -> Table[Limits]:
    """A wait that began in the past cannot pull its predecessor later, so it is a deadline."""
    operations = flat.operations
    waiting_since = np.where(operations.step > 0, np.roll(flat.frozen_end, 1), np.inf)
    return Table(Limits, flat.operation_count + 1).fill(
        1,
        min_wait=operations.min_wait,
        max_wait=np.where(np.isfinite(waiting_since), np.inf, operations.max_wait),
        start_by=loosened(waiting_since + operations.max_wait),
        end_by=loosened(operations.end_by),
        firmness=firmness,
        tail=flat.tail,
        planned_start=operations.planned_start,
        planned_machine=operations.planned_machine,
        first=flat.jobs.first[operations.job] + 1,
        last=flat.jobs.last[operations.job] + 1,
    )


def _calendars(flat: FlatProblem, window_ends: list[int]) -> Table[Calendar]:
    timetables, kinds = flat.timetables, {"avoid": AVOID, "run": RUN, "pause": PAUSE}
    pasts = [timetable.past for timetable in timetables]
    return Table(Calendar, len(timetables)).fill(
        first_window=[0, *window_ends[:-1]],
        last_window=np.subtract(window_ends, 1),
        breaks=[AVOID if t.windows is None else kinds[t.machine.breaks] for t in timetables],
        wears=np.isfinite(flat.machines.after) | flat.deteriorates,
        has_setups=[bool(timetable.changeovers) for timetable in timetables],
        past_age=[past.age for past in pasts],
        past_end=[past.last_end for past in pasts],
        resumes=[past.free for past in pasts],
        stop_start=[past.stop.start if past.stop else 0 for past in pasts],
        stop_end=[past.stop.end if past.stop else 0 for past in pasts],
        doubled=[_time_and_price(flat, past.doubled) for past in pasts],
        doubled_by_stop=[_time_and_price(flat, past.doubled_by_stop) for past in pasts],
    )


def _time_and_price(flat: FlatProblem, spans: Sequence[Span]) -> tuple[float, float]:
    since, price = flat.tariff.T
    until = np.append(since[1:], np.inf)
    parts = (price @ (until.clip(start, end) - since.clip(start, end)) for start, end in spans)
    return sum(end - start for start, end in spans), float(sum(parts))
