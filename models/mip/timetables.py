"""Blocks for what the papers leave out: setups, windows, max_time and a frozen past."""

from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.variables import Rows, Variables


def add_max_times(v: Variables) -> None:
    model = v.model

    def tolerated() -> Rows:
        for c, m, r in v.assignments():
            if (excess := v.data.longest_batch(m, r) - c.max_time) > 0:
                absent = 1 - model.sits[c.operation, m, r]
                yield (c.operation, m, r), model.length[m, r] <= c.max_time + excess * absent

    v.require("max_time", tolerated())


def add_setups(v: Variables) -> None:
    """One unit flows from family to family along the used positions, so it is always whole."""
    timetables, families = v.flat.timetables, {}
    slots = [(m, r) for m, r in v.slots if timetables[m].changeovers]
    for m, r in slots:
        families[m, -1] = {timetables[m].initial_family: 1}
        families[m, r] = {f: _is_of(v, f, m, r) for f in {c.family for c in v.choices[m]}}
    changes = [(a, b, m, r) for m, r in slots for a in families[m, r - 1] for b in families[m, r]]
    change = v.real("change", dict.fromkeys(changes, (0, 1)))
    v.require(
        "changes_from",
        (
            ((a, m, r), sum(change[a, b, m, r] for b in families[m, r]) <= is_of)
            for m, r in slots
            for a, is_of in families[m, r - 1].items()
        ),
    )
    v.require(
        "changes_to",
        (
            ((b, m, r), sum(change[a, b, m, r] for a in families[m, r - 1]) == is_of)
            for m, r in slots
            for b, is_of in families[m, r].items()
        ),
    )
    setups: dict[tuple[int, int], Any] = dict.fromkeys(v.slots, 0)
    for a, b, m, r in changes:
        setups[m, r] += timetables[m].changeover(a, b).time * change[a, b, m, r]
    v.model.setup = pyo.Expression(list(setups), initialize=setups)


def _is_of(v: Variables, family: int, machine: int, position: int) -> Any:
    model = v.model
    if (family, machine, position) in model.family:
        return model.family[family, machine, position]
    if v.flat.machines.batching[machine]:
        return model.used[machine, position]
    kin = (c.operation for c in v.members[machine, position] if c.family == family)
    return pyo.quicksum(model.sits[o, machine, position] for o in kin)


def setup_cost(v: Variables) -> Any:
    timetables, change = v.flat.timetables, v.model.change
    return pyo.quicksum(
        timetables[m].changeover(a, b).cost * change[a, b, m, r] for a, b, m, r in change
    )


def add_windows(v: Variables) -> None:
    model, horizon = v.model, v.data.horizon
    windows = {
        m: [(opens, min(closes, horizon)) for opens, closes in own if opens <= horizon]
        for m in v.positions
        if (own := v.flat.timetables[m].windows) is not None
    }
    slots = [(m, r) for m, r in v.slots if m in windows]
    inside = v.binary("inside", ((w, m, r) for m, r in slots for w in range(len(windows[m]))))

    def chosen(m: int, r: int, end: int) -> Any:
        return pyo.quicksum(window[end] * inside[w, m, r] for w, window in enumerate(windows[m]))

    v.require(
        "one_window",
        (
            ((m, r), model.used[m, r] == sum(inside[w, m, r] for w in range(len(windows[m]))))
            for m, r in slots
        ),
    )
    v.require(
        "after_opening",
        ((s, model.batch_start[s] - model.setup[s] >= chosen(*s, 0)) for s in slots),
    )
    v.require(
        "before_closing",
        ((s, v.batch_end(*s) <= chosen(*s, 1) + horizon * (1 - model.used[s])) for s in slots),
    )


def add_past(v: Variables) -> None:
    """Fix the frozen batches and stops. The first free position waits for time 0 or the freeze."""
    model, kept_rows, free_rows = v.model, [], []
    stops = dict(model.stop.items())
    for m, r in v.slots:
        timetable, stop = v.flat.timetables[m], stops.get((m, r), 0)
        if r < len(timetable.kept):
            kept = timetable.kept[r]
            for c in v.members[m, r]:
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
                resumes += float(v.flat.machines.stop_duration[m]) * stop
            free_rows.append((m, model.batch_start[m, r] >= resumes + model.setup[m, r]))
    v.require("frozen", kept_rows)
    v.require("first_setup", free_rows)
