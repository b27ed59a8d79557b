"""Each resource flows from batch to later batch, so no more of it is ever in use than there is.

The formulation is that of Artigues, Michelon and Reusser (2003), with amounts that are variables.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from batchshop.core.numbers import loosened
from batchshop.models.data.demands import Demands
from batchshop.models.mip.variables import Rows, Slot, Variables


class _Holder(NamedTuple):
    """A position, a job's hold, or a stretch of what is fixed."""

    start: Any
    end: Any
    share: Any  # of the capacity
    earliest: float
    latest: float


def add_resources(v: Variables) -> None:
    if not v.data.demands:
        return
    is_long = _add_long_batches(v)
    holders = [_holders(v, k, demands, is_long) for k, demands in enumerate(v.data.demands)]
    # A machine's own batches are in order already, and so are the stretches of the past.
    arcs = [
        (k, *a, *b)
        for k, own in enumerate(holders)
        for a, b in permutations(own, 2)
        if a[0] != b[0] or a < b
    ]
    flow = v.real("flow", dict.fromkeys(arcs, (0, 1)))
    precedes = v.binary("precedes", dict.fromkeys(arc[1:] for arc in arcs if arc[1] != arc[3]))
    v.require("flows_forward", ((a, flow[a] <= precedes[a[1:]]) for a in arcs if a[1] != a[3]))
    every = {node: holder for own in holders for node, holder in own.items()}

    def hands_over() -> Rows:
        for pair in precedes:
            first, second = every[pair[:2]], every[pair[2:]]
            wide = max(0, first.latest - second.earliest)
            yield pair, second.start >= first.end - wide * (1 - precedes[pair])

    def is_conserved() -> Rows:
        for k, own in enumerate(holders):
            fresh = []
            for a, holder in own.items():
                taken = pyo.quicksum(flow[k, *b, *a] for b in own if (k, *b, *a) in flow)
                given = pyo.quicksum(flow[k, *a, *b] for b in own if (k, *a, *b) in flow)
                yield (k, *a, 0), taken <= holder.share
                yield (k, *a, 1), given <= holder.share
                fresh.append(holder.share - taken)
            yield (k, 0, 0, 2), pyo.quicksum(fresh) <= int(v.data.demands[k].capacity > 0)

    v.require("hands_over", hands_over())
    v.require("resource_flow", is_conserved())


def _add_long_batches(v: Variables) -> Any:
    """A batch of no length holds nothing, so a member of no time counts only in a longer one."""
    sits = v.model.sits
    instant = [(c.operation, m, r) for c, m, r in v.assignments() if not c.time]
    is_long = v.real("in_long_batch", dict.fromkeys(instant, (0, 1)))
    v.require(
        "lasts",
        (
            (
                (o, c.operation, m, r),
                is_long[o, m, r] >= sits[o, m, r] + sits[c.operation, m, r] - 1,
            )
            for o, m, r in instant
            for c in v.members[m, r]
            if c.time
        ),
    )
    return dict(sits.items()) | dict(is_long.items())


def _holders(v: Variables, number: int, demands: Demands, is_long: Any) -> dict[Slot, _Holder]:
    whole, holders, rows = demands.capacity or 1, {}, []
    slots = [(m, r) for m, r in v.slots if demands.of(m, (c.operation for c in v.members[m, r]))]
    runs = v.real(f"runs_{number}", dict.fromkeys(slots, (0, 1)))
    for m, r in slots:
        members = [(c.operation, is_long[c.operation, m, r]) for c in v.members[m, r]]
        rows += [((o, m, r), runs[m, r] >= is_member) for o, is_member in members]
        amount = demands.of_machines.get(m, 0) * runs[m, r]
        amount += pyo.quicksum(demands.of_operations.get(o, 0) * x for o, x in members)
        times = v.model.batch_start[m, r], v.batch_end(m, r)
        holders[m, r] = _Holder(*times, amount / whole, v.opens[m], v.data.horizon)
    v.require(f"holds_{number}", rows)
    # The flows imply this, but HiGHS tries every order of them to see it.
    v.require(f"fits_alone_{number}", ((k, v.model.sits[k] <= 0) for k in _oversized(v, demands)))
    holders |= _jobs_holding(v, number, demands, list(holders.values()))
    for index, (amount, (start, end)) in enumerate(demands.held):
        holders[-1 - number, index] = _Holder(start, end, amount / whole, start, end)
    return holders


def _oversized(v: Variables, demands: Demands) -> Iterator[tuple[int, int, int]]:
    """Yield the places where a step, with its own job's holds, needs more than there is."""
    held = defaultdict[int, float](float)
    for own in (own for own in demands.holdings if not own.has_begun):
        for o in range(own.first, own.last + 1):
            held[o] += own.amount
    for c, m, r in v.assignments():
        if c.time and demands.of(m, [c.operation]) + held[c.operation] > loosened(demands.capacity):
            yield c.operation, m, r


def _jobs_holding(
    v: Variables, number: int, demands: Demands, batches: list[_Holder]
) -> dict[Slot, _Holder]:
    """A hold of no length takes nothing. One that has begun counts from `since`."""
    model, last, holdings = v.model, v.data.last_return, dict(enumerate(demands.holdings))
    until = v.flat.freeze.until if v.flat.freeze else 0
    span = until, min(last, demands.counts_by)
    counted = v.real(f"counted_from_{number}", {0: span} if demands.is_overdrawn else {})
    since, holders, rows = counted[0] if demands.is_overdrawn else until, [], []
    may_be_empty = (
        k
        for k, own in holdings.items()
        if own.has_begun or not own.turnaround + sum(v.shortest[own.first : own.last + 1])
    )
    lasts = v.binary(f"hold_lasts_{number}", may_be_empty)
    for k, own in holdings.items():
        start, earliest = (
            (since, until) if own.has_begun else (model.start[own.first], v.head[own.first])
        )
        end, latest = model.end[own.last] + own.turnaround, v.latest[own.last] + own.turnaround
        share = own.amount / (demands.capacity or 1)
        if k in lasts:
            rows.append((k, end - start <= max(0, latest - earliest) * lasts[k]))
            share *= lasts[k]
        holders.append(_Holder(start, end, share, earliest, latest))
    v.require(f"hold_is_empty_{number}", rows)
    if demands.is_overdrawn:
        new = [*batches, *(holders[k] for k, own in holdings.items() if not own.has_begun)]
        takes, name = v.binary(f"takes_{number}", range(len(new))), f"waits_for_room_{number}"
        v.require(f"takes_any_{number}", ((k, own.share <= takes[k]) for k, own in enumerate(new)))
        waits = (
            own.start >= since - (last - own.earliest) * (1 - takes[k]) for k, own in enumerate(new)
        )
        v.require(name, enumerate(waits))
    # Holders in one row are taken to be in order, so each hold gets a row of its own.
    first = v.flat.machine_count + number * len(v.flat.holds.first)
    return {(first + k, 0): holder for k, holder in enumerate(holders)}
