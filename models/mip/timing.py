"""Blocks that place batches in time. Each big-M is the widest gap that the time windows allow."""

from collections import defaultdict
from itertools import combinations

import pyomo.environ as pyo

from batchshop.models.mip.sheet import Rows, Sheet


def add_operation_times(sheet: Sheet) -> None:
    flat, head, latest, shortest = sheet.flat, sheet.head, sheet.latest, sheet.shortest
    operations = range(flat.operation_count)
    start = sheet.real("start", {o: (head[o], latest[o] - shortest[o]) for o in operations})
    end = sheet.real("end", {o: (head[o] + shortest[o], latest[o]) for o in operations})
    own_time, may_be_longer = defaultdict(list), set()
    for m in sheet.machines:
        for c in sheet.choices[m]:
            own_time[c.operation].append(c.time * sheet.uses(c.operation, m))
            if m in sheet.positions:
                may_be_longer.add(c.operation)

    def durations() -> Rows:
        for o in operations:
            least = start[o] + pyo.quicksum(own_time[o])
            yield o, end[o] >= least if o in may_be_longer else end[o] == least

    sheet.require("duration", durations())
    later_steps = flat.operations.step.nonzero()[0].tolist()
    sheet.require("route", ((o, start[o] >= end[o - 1]) for o in later_steps))


def add_maintenance(sheet: Sheet) -> None:
    model, after = sheet.model, sheet.flat.machines.after.tolist()
    slots = [(m, r) for m, r in sheet.slots if sheet.frame.is_serviced(m)]
    stop = sheet.binary("stop", ((m, r) for m, r in slots if r))
    age = sheet.real("age", {(m, r): (0, after[m]) for m, r in slots})
    sheet.require("stop_before_batch", ((slot, stop[slot] <= model.used[slot]) for slot in stop))
    sheet.require("age_restarts", ((slot, age[slot] >= model.length[slot]) for slot in slots))
    sheet.require(
        "age_grows",
        (
            ((m, r), age[m, r] >= age[m, r - 1] + model.length[m, r] - after[m] * stop[m, r])
            for m, r in stop
        ),
    )
    serviced = sorted({m for m, _ in slots})
    sheet.require(
        "enough_stops",
        ((m, sheet.busy(m) <= after[m] * (1 + sheet.over(m, stop))) for m in serviced),
    )


def add_batch_times(sheet: Sheet) -> None:
    frame, model = sheet.frame, sheet.model
    pause, opens = (
        sheet.flat.machines.stop_duration.tolist(),
        {m: frame.margin(m)[0] for m in sheet.positions},
    )
    start = sheet.real("batch_start", {(m, r): (opens[m], frame.horizon) for m, r in sheet.slots})

    def sequence() -> Rows:
        for m, r in sheet.slots:
            if r:
                stop = pause[m] * model.stop[m, r] if (m, r) in model.stop else 0
                yield (m, r), start[m, r] >= sheet.batch_end(m, r - 1) + stop + model.setup[m, r]

    sheet.require("sequence", sequence())
    sheet.require(
        "released",
        (
            ((o, m, r), start[m, r] >= opens[m] + (sheet.head[o] - opens[m]) * model.sits[o, m, r])
            for o, m, r in model.sits
            if sheet.head[o] > opens[m]
        ),
    )
    if sheet.times_operations:
        _tie_members_to_batches(sheet, opens)


def _tie_members_to_batches(sheet: Sheet, opens: dict[int, float]) -> None:
    """Positions run in order, so a member also starts before, and ends after, the others'."""
    model, horizon = sheet.model, sheet.frame.horizon
    head, latest, shortest = sheet.head, sheet.latest, sheet.shortest
    rows: dict[str, list[tuple[object, object]]] = defaultdict(list)
    for seat in model.sits:
        o, m, r = seat
        not_by = 1 - sheet.sits_among(o, m, range(r + 1))
        not_from = 1 - sheet.sits_among(o, m, range(r, sheet.positions[m]))
        start, end = model.batch_start[m, r], sheet.batch_end(m, r)
        wide = max(0, latest[o] - shortest[o] - opens[m])
        rows["batch_waits"].append((seat, start >= model.start[o] - wide * not_by))
        wide = horizon - head[o] - shortest[o]
        rows["member_waits"].append((seat, model.end[o] >= end - wide * not_from))
        if sheet.frame.waits or not sheet.tight:
            wide = max(0, latest[o] - opens[m])
            rows["ends_with_batch"].append((seat, model.end[o] <= end + wide * not_by))
        if not sheet.tight:
            wide = horizon - head[o]
            rows["starts_with_batch"].append((seat, model.start[o] >= start - wide * not_from))
    for name, block in rows.items():
        sheet.require(name, block)


def add_disjunctions(sheet: Sheet) -> None:
    """On a machine without positions, one of any two operations goes first."""
    model, job_of = sheet.model, sheet.flat.operations.job
    pairs = [
        (a, b, m)
        for m in ([] if sheet.order_is_free else sheet.plain)
        for a, b in combinations(sorted(c.operation for c in sheet.choices[m]), 2)
        if job_of[a] != job_of[b]
    ]
    before = sheet.binary("before", dict.fromkeys((a, b) for a, b, _ in pairs))

    def no_overlap() -> Rows:
        for a, b, m in pairs:
            apart = 2 - model.runs_on[a, m] - model.runs_on[b, m]
            for first, second, is_not in ((a, b, 1 - before[a, b]), (b, a, before[a, b])):
                wide = max(0, sheet.latest[first] - sheet.head[second])
                yield (
                    (first, second, m),
                    model.start[second] >= model.end[first] - wide * (is_not + apart),
                )

    sheet.require("no_overlap", no_overlap())
