"""Blocks for a machine's hours, and for what its batches do about the breaks between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from batchshop.core.numbers import loosened
from batchshop.models.data.curves import Span, work_clock
from batchshop.models.data.model_data import Choice
from batchshop.models.mip.variables import Rows, Slot, Variables


def add_work_clocks(v: Variables) -> None:
    """Choose the window of each start. Where work pauses, also that of each end."""
    model, windows = v.model, _windows(v)
    slots = [(m, r) for m, r in v.slots if m in windows]
    pausing = [(m, r) for m, r in slots if v.data.breaks(m) == "pause"]
    for name, rule, own in (("inside", "one_window", slots), ("ends_inside", "one_end", pausing)):
        chosen = v.binary(name, ((w, m, r) for m, r in own for w in windows[m]))
        v.require(
            rule,
            (
                ((m, r), model.used[m, r] == sum(chosen[w, m, r] for w in windows[m]))
                for m, r in own
            ),
        )
    for m, r in pausing:
        clock = work_clock(v.data.windows(m) or ())
        lags = {w: opens - clock.at(opens) for w, (opens, _) in windows[m].items()}
        before, after = (_weighed(own, (m, r), lags) for own in (model.inside, model.ends_inside))
        v.work_starts[m, r], v.pauses[m, r] = model.batch_start[m, r] - before, after - before
    v.require("ends_after_start", ((slot, v.pauses[slot] >= 0) for slot in pausing))


def add_windows(v: Variables) -> None:
    """The setup and the start lie in one window, and the end too unless work runs on or pauses."""
    model, horizon, windows = v.model, v.data.horizon, _windows(v)

    def after_opening(chosen: Any, slot: Slot, time: Any, earliest: float) -> Any:
        delays = {w: max(0, opens - earliest) for w, (opens, _) in windows[slot[0]].items()}
        return time >= earliest + _weighed(chosen, slot, delays)

    def before_closing(chosen: Any, slot: Slot, time: Any) -> Any:
        margins = {w: horizon - closes for w, (_, closes) in windows[slot[0]].items()}
        return time <= horizon - _weighed(chosen, slot, margins)

    openings, closings = [], []
    for m, r in (slot for slot in v.slots if slot[0] in windows):
        begins = last = model.batch_start[m, r]
        earliest, breaks = v.opens[m], v.data.breaks(m)
        if breaks != "pause":
            begins = begins - model.setup[m, r]
            earliest -= max((c.time for c in v.flat.timetables[m].changeovers.values()), default=0)
        if breaks == "avoid":
            last = v.batch_end(m, r)
        openings.append(((m, r), after_opening(model.inside, (m, r), begins, earliest)))
        closings.append(((m, r), before_closing(model.inside, (m, r), last)))
    v.require("after_opening", openings)
    v.require("before_closing", closings)

    def ends_in_window() -> Rows:
        for m, r in v.pauses:
            end = v.batch_end(m, r)
            yield (m, r, 0), after_opening(model.ends_inside, (m, r), end, v.opens[m])
            yield (m, r, 1), before_closing(model.ends_inside, (m, r), end)

    v.require("ends_in_window", ends_in_window())


def add_downtime(v: Variables) -> None:
    """A batch that may run on through breaks ends before each downtime, or starts after it."""
    model, horizon = v.model, v.data.horizon
    walls = {(k, m, r): wall for m, r in v.slots for k, wall in enumerate(v.data.walls(m))}
    follows = v.binary("after_downtime", walls)

    def avoids() -> Rows:
        for (k, m, r), (down, up) in walls.items():
            excuse = follows[k, m, r] + 1 - model.used[m, r]
            yield (k, m, r, 0), v.batch_end(m, r) <= down + (horizon - down) * excuse
            delay = (up - v.opens[m]) * follows[k, m, r]
            yield (k, m, r, 1), model.batch_start[m, r] >= v.opens[m] + delay

    v.require("downtime", avoids())


def add_operation_windows(v: Variables) -> None:
    """Without positions, an operation chooses among the ranges in which it can start."""
    model, start = v.model, v.model.start
    limited = [(c, m) for m in v.plain if v.data.windows(m) is not None for c in v.choices[m]]
    ranges = {(c.operation, m): list(_start_ranges(v, m, c)) for c, m in limited}
    chosen = v.binary(
        "starts_in", ((k, *key) for key, own in ranges.items() for k in range(len(own)))
    )
    v.require(
        "one_range",
        (
            (key, model.runs_on[key] == sum(chosen[k, *key] for k in range(len(own))))
            for key, own in ranges.items()
        ),
    )
    picks = defaultdict(list)
    for k, o, m in chosen:
        picks[o].append((*ranges[o, m][k], chosen[k, o, m]))

    def in_range() -> Rows:
        for o, own in picks.items():
            first, last = start[o].bounds
            yield (o, 0), start[o] >= first + sum((since - first) * x for since, _, _, x in own)
            yield (o, 1), start[o] <= last - sum((last - until) * x for _, until, _, x in own)

    v.require("in_range", in_range())
    v.own_pauses = {o: sum(pause * x for *_, pause, x in own if pause) for o, own in picks.items()}


def _start_ranges(v: Variables, machine: int, choice: Choice) -> Iterator[tuple[float, ...]]:
    """Yield ranges of starts, each with the time for which the operation then pauses."""
    windows, breaks = v.data.windows(machine) or [], v.data.breaks(machine)
    (first, last), clock = v.model.start[choice.operation].bounds, work_clock(windows)
    for index, (opens, closes) in enumerate(windows):
        for again, until in windows[index:] if breaks == "pause" else [(opens, closes)]:
            pause = again - opens - (clock.at(again) - clock.at(opens))
            since, latest = max(first, opens, again - pause - choice.time), min(last, closes)
            if since > loosened(latest):
                break
            if breaks != "run":
                latest = min(latest, until - pause - choice.time)
            if since <= loosened(latest):
                yield since, max(since, latest), pause


def _windows(v: Variables) -> dict[int, dict[int, Span]]:
    """Number each machine's windows, and leave out those that close before it has any work."""
    return {
        m: {w: span for w, span in enumerate(own) if v.opens[m] <= loosened(span[1])}
        for m in v.positions
        if (own := v.data.windows(m)) is not None
    }


def _weighed(chosen: Any, slot: Slot, amounts: dict[int, float]) -> Any:
    return pyo.quicksum(amount * chosen[w, *slot] for w, amount in amounts.items())
