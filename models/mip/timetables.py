"""Blocks for what the papers leave out: setups, windows, max_time and a frozen past."""

from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.sheet import Rows, Sheet


def add_max_times(sheet: Sheet) -> None:
    model = sheet.model

    def tolerated() -> Rows:
        for c, m, r in sheet.seats():
            if (excess := sheet.frame.longest_batch(m, r) - c.max_time) > 0:
                absent = 1 - model.sits[c.operation, m, r]
                yield (c.operation, m, r), model.length[m, r] <= c.max_time + excess * absent

    sheet.require("max_time", tolerated())


def add_setups(sheet: Sheet) -> None:
    """One unit flows from family to family along the used positions, so it is always whole."""
    timetables, families = sheet.flat.timetables, {}
    slots = [(m, r) for m, r in sheet.slots if timetables[m].changeovers]
    for m, r in slots:
        families[m, -1] = {timetables[m].initial_family: 1}
        families[m, r] = {f: _is_of(sheet, f, m, r) for f in {c.family for c in sheet.choices[m]}}
    changes = [(a, b, m, r) for m, r in slots for a in families[m, r - 1] for b in families[m, r]]
    change = sheet.real("change", dict.fromkeys(changes, (0, 1)))
    sheet.require(
        "changes_from",
        (
            ((a, m, r), sum(change[a, b, m, r] for b in families[m, r]) <= is_of)
            for m, r in slots
            for a, is_of in families[m, r - 1].items()
        ),
    )
    sheet.require(
        "changes_to",
        (
            ((b, m, r), sum(change[a, b, m, r] for a in families[m, r - 1]) == is_of)
            for m, r in slots
            for b, is_of in families[m, r].items()
        ),
    )
    setups: dict[tuple[int, int], Any] = dict.fromkeys(sheet.slots, 0)
    for a, b, m, r in changes:
        setups[m, r] += timetables[m].changeover(a, b).time * change[a, b, m, r]
    sheet.model.setup = pyo.Expression(list(setups), initialize=setups)


def _is_of(sheet: Sheet, family: int, machine: int, position: int) -> Any:
    model = sheet.model
    if (family, machine, position) in model.family:
        return model.family[family, machine, position]
    if sheet.flat.machines.batching[machine]:
        return model.used[machine, position]
    kin = (c.operation for c in sheet.members[machine, position] if c.family == family)
    return pyo.quicksum(model.sits[o, machine, position] for o in kin)


def setup_cost(sheet: Sheet) -> Any:
    timetables, change = sheet.flat.timetables, sheet.model.change
    return pyo.quicksum(
        timetables[m].changeover(a, b).cost * change[a, b, m, r] for a, b, m, r in change
    )


def add_windows(sheet: Sheet) -> None:
    model, horizon = sheet.model, sheet.frame.horizon
    windows = {
        m: [(opens, min(closes, horizon)) for opens, closes in own if opens <= horizon]
        for m in sheet.positions
        if (own := sheet.flat.timetables[m].windows) is not None
    }
    slots = [(m, r) for m, r in sheet.slots if m in windows]
    inside = sheet.binary("inside", ((w, m, r) for m, r in slots for w in range(len(windows[m]))))

    def chosen(m: int, r: int, end: int) -> Any:
        return pyo.quicksum(window[end] * inside[w, m, r] for w, window in enumerate(windows[m]))

    sheet.require(
        "one_window",
        (
            ((m, r), model.used[m, r] == sum(inside[w, m, r] for w in range(len(windows[m]))))
            for m, r in slots
        ),
    )
    sheet.require(
        "after_opening",
        ((s, model.batch_start[s] - model.setup[s] >= chosen(*s, 0)) for s in slots),
    )
    sheet.require(
        "before_closing",
        ((s, sheet.batch_end(*s) <= chosen(*s, 1) + horizon * (1 - model.used[s])) for s in slots),
    )


def add_past(sheet: Sheet) -> None:
    """Fix the frozen batches and stops. The first free position waits for time 0 or the freeze."""
    model, kept_rows, free_rows = sheet.model, [], []
    stops = dict(model.stop.items())
    for m, r in sheet.slots:
        timetable, stop = sheet.flat.timetables[m], stops.get((m, r), 0)
        if r < len(timetable.kept):
            kept = timetable.kept[r]
            for c in sheet.members[m, r]:
                is_member = int(c.operation in kept.operations)
                kept_rows.append(((c.operation, m, r), model.sits[c.operation, m, r] == is_member))
            kept_rows.append(((-1, m, r), model.batch_start[m, r] == kept.start))
            kept_rows.append(((-2, m, r), stop == int(r in timetable.kept_stops)))
        elif r == len(timetable.kept) and not timetable.is_plain:
            resumes = timetable.resumes * model.used[m, r]
            if timetable.ends_with_stop:
                resumes = max(timetable.resumes, timetable.kept_stops[r].end)
                kept_rows.append(((-2, m, r), stop == 1))
            else:
                resumes += float(sheet.flat.machines.stop_duration[m]) * stop
            free_rows.append((m, model.batch_start[m, r] >= resumes + model.setup[m, r]))
    sheet.require("frozen", kept_rows)
    sheet.require("first_setup", free_rows)
