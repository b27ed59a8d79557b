"""Blocks that place batches in time. Each big-M is the widest gap that the time windows allow."""

from collections import defaultdict
from itertools import combinations

import pyomo.environ as pyo

from batchshop.models.mip.variables import Rows, Variables


def add_operation_times(v: Variables) -> None:
    flat, head, latest, shortest = v.flat, v.head, v.latest, v.shortest
    operations = range(flat.operation_count)
    start = v.real("start", {o: (head[o], latest[o] - shortest[o]) for o in operations})
    end = v.real("end", {o: (head[o] + shortest[o], latest[o]) for o in operations})
    own_time, may_be_longer = defaultdict(list), set()
    for m in v.machines:
        for c in v.choices[m]:
            own_time[c.operation].append(c.time * v.uses(c.operation, m))
            if m in v.positions:
                may_be_longer.add(c.operation)

    def durations() -> Rows:
        for o in operations:
            least = start[o] + pyo.quicksum(own_time[o])
            yield o, end[o] >= least if o in may_be_longer else end[o] == least

    v.require("duration", durations())
    later_steps = flat.operations.step.nonzero()[0].tolist()
    v.require("route", ((o, start[o] >= end[o - 1]) for o in later_steps))


def add_maintenance(v: Variables) -> None:
    model, after = v.model, v.flat.machines.after.tolist()
    slots = [(m, r) for m, r in v.slots if v.data.is_serviced(m)]
    stop = v.binary("stop", ((m, r) for m, r in slots if r))
    age = v.real("age", {(m, r): (0, after[m]) for m, r in slots})
    v.require("stop_before_batch", ((slot, stop[slot] <= model.used[slot]) for slot in stop))
    v.require("age_restarts", ((slot, age[slot] >= model.length[slot]) for slot in slots))
    v.require(
        "age_grows",
        (
            ((m, r), age[m, r] >= age[m, r - 1] + model.length[m, r] - after[m] * stop[m, r])
            for m, r in stop
        ),
    )
    serviced = sorted({m for m, _ in slots})
    v.require(
        "enough_stops",
        ((m, v.busy(m) <= after[m] * (1 + v.over(m, stop))) for m in serviced),
    )


def add_batch_times(v: Variables) -> None:
    data, model = v.data, v.model
    pause, opens = (
        v.flat.machines.stop_duration.tolist(),
        {m: data.margin(m)[0] for m in v.positions},
    )
    start = v.real("batch_start", {(m, r): (opens[m], data.horizon) for m, r in v.slots})

    def sequence() -> Rows:
        for m, r in v.slots:
            if r:
                stop = pause[m] * model.stop[m, r] if (m, r) in model.stop else 0
                yield (m, r), start[m, r] >= v.batch_end(m, r - 1) + stop + model.setup[m, r]

    v.require("sequence", sequence())
    v.require(
        "released",
        (
            ((o, m, r), start[m, r] >= opens[m] + (v.head[o] - opens[m]) * model.sits[o, m, r])
            for o, m, r in model.sits
            if v.head[o] > opens[m]
        ),
    )
    if v.times_operations:
        _tie_members_to_batches(v, opens)


def _tie_members_to_batches(v: Variables, opens: dict[int, float]) -> None:
    """Positions run in order, so a member also starts before, and ends after, the others'."""
    model, horizon = v.model, v.data.horizon
    head, latest, shortest = v.head, v.latest, v.shortest
    rows: dict[str, list[tuple[object, object]]] = defaultdict(list)
    for assignment in model.sits:
        o, m, r = assignment
        not_by = 1 - v.sits_among(o, m, range(r + 1))
        not_from = 1 - v.sits_among(o, m, range(r, v.positions[m]))
        start, end = model.batch_start[m, r], v.batch_end(m, r)
        wide = max(0, latest[o] - shortest[o] - opens[m])
        rows["batch_waits"].append((assignment, start >= model.start[o] - wide * not_by))
        wide = horizon - head[o] - shortest[o]
        rows["member_waits"].append((assignment, model.end[o] >= end - wide * not_from))
        if v.data.waits or not v.tight:
            wide = max(0, latest[o] - opens[m])
            rows["ends_with_batch"].append((assignment, model.end[o] <= end + wide * not_by))
        if not v.tight:
            wide = horizon - head[o]
            rows["starts_with_batch"].append(
                (assignment, model.start[o] >= start - wide * not_from)
            )
    for name, block in rows.items():
        v.require(name, block)


def add_disjunctions(v: Variables) -> None:
    """On a machine without positions, one of any two operations goes first."""
    model, job_of = v.model, v.flat.operations.job
    pairs = [
        (a, b, m)
        for m in ([] if v.order_is_free else v.plain)
        for a, b in combinations(sorted(c.operation for c in v.choices[m]), 2)
        if job_of[a] != job_of[b]
    ]
    before = v.binary("before", dict.fromkeys((a, b) for a, b, _ in pairs))

    def no_overlap() -> Rows:
        for a, b, m in pairs:
            apart = 2 - model.runs_on[a, m] - model.runs_on[b, m]
            for first, second, is_not in ((a, b, 1 - before[a, b]), (b, a, before[a, b])):
                wide = max(0, v.latest[first] - v.head[second])
                yield (
                    (first, second, m),
                    model.start[second] >= model.end[first] - wide * (is_not + apart),
                )

    v.require("no_overlap", no_overlap())
