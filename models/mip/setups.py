"""Blocks that order a machine's batches, with the changeovers between them."""

from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from batchshop.models.data.curves import work_clock
from batchshop.models.mip.variables import Rows, Variables


def add_setups(v: Variables) -> None:
    """One unit flows from family to family along the used positions, so it is always whole."""
    timetables, families = v.flat.timetables, {}
    slots = [(m, r) for m, r in v.slots if timetables[m].changeovers]
    for m, r in slots:
        families[m, -1] = {v.data.pasts[m].family: 1}
        families[m, r] = {f: _is_of(v, f, m, r) for f in {c.family for c in v.choices[m]}}
    changes = [(a, b, m, r) for m, r in slots for a in families[m, r - 1] for b in families[m, r]]
    allowed = (not timetables[m].changeover(a, b).is_forbidden for a, b, m, _ in changes)
    change = v.real("change", {k: (0, int(own)) for k, own in zip(changes, allowed, strict=True)})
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
    v.expression("setup", setups)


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
    return sum(past.setup_cost for past in v.data.accounts) + pyo.quicksum(
        timetables[m].changeover(a, b).cost * change[a, b, m, r] for a, b, m, r in change
    )


def add_sequences(v: Variables) -> None:
    """A batch follows the one before it or the machine's past, then any stop, then its setup."""
    model, start = v.model, v.model.batch_start
    v.require(
        "sequence",
        (((m, r), start[m, r] >= v.ready[m, r] + model.setup[m, r]) for m, r in v.slots if r),
    )

    def first_setup() -> Rows:
        for m in (m for m, r in v.slots if not (r or v.flat.timetables[m].is_plain)):
            unused = max(0, v.data.pasts[m].free - v.opens[m]) * (1 - model.used[m, 0])
            yield m, start[m, 0] >= v.ready[m, 0] + model.setup[m, 0] - unused

    v.require("first_setup", first_setup())
    _add_paused_setups(v)


def _add_paused_setups(v: Variables) -> None:
    """Where work pauses, a setup needs its time on the work clock."""
    model, data = v.model, v.data
    slots = [(m, r) for m, r in v.work_starts if v.flat.timetables[m].changeovers]
    clocks = {m: work_clock(data.windows(m) or ()) for m, _ in slots}
    first = {m: min(data.pasts[m].free, v.opens[m]) for m in clocks}
    after_stop = v.along(
        "stop_end",
        {
            (m, r): (
                clocks[m].pieces(first[m], max(data.horizon, data.pasts[m].free)),
                v.ready[m, r],
            )
            for m, r in slots
            if (m, r) in model.stop or (m, r) in v.vacated
        },
    )

    def has_room() -> Rows:
        for m, r in slots:
            clock = clocks[m]
            free = v.work_starts[m, r - 1] + model.length[m, r - 1] if r else clock.at(first[m])
            # An empty position's work clock is the true one, which is behind until a window opens.
            unused = max(0, clock.at(first[m]) - v.opens[m]) * (1 - model.used[m, r])
            free = after_stop.get((m, r), free)
            yield (m, r), v.work_starts[m, r] >= free + model.setup[m, r] - unused

    v.require("paused_setup", has_room())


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
