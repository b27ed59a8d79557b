"""Blocks that form batches: assignment, capacity, families, length and its limit."""

import math
from itertools import pairwise, permutations
from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.variables import LOOSE_TIMES, Rows, Slot, Variables


def add_assignment(v: Variables) -> None:
    choices = v.choices
    sits = v.binary("sits", ((c.operation, m, r) for c, m, r in v.assignments()))
    v.binary("runs_on", ((c.operation, m) for m in v.plain for c in choices[m]))
    used = v.binary("used", v.slots)
    uses: dict[int, list[Any]] = {
        o: [] for o in range(v.flat.operation_count) if o not in v.data.facts
    }
    for m in v.machines:
        for choice in choices[m]:
            uses[choice.operation].append(v.uses(choice.operation, m))
    v.require("assigned_once", ((o, pyo.quicksum(terms) == 1) for o, terms in uses.items()))
    v.require("opens_batch", (((o, m, r), sits[o, m, r] <= used[m, r]) for o, m, r in sits))
    count = {
        (m, r): pyo.quicksum(sits[c.operation, m, r] for c in v.members[m, r]) for m, r in v.slots
    }
    v.require("not_empty", ((slot, used[slot] <= count[slot]) for slot in count))
    v.require("no_gaps", (((m, r), used[m, r] <= used[m, r - 1]) for m, r in count if r))
    batching = v.flat.machines.batching
    v.require("one_at_a_time", ((s, count[s] <= used[s]) for s in count if not batching[s[0]]))
    v.require(
        "pinned_together",
        (
            ((a, m, r), sits[a, m, r] == sits[b, m, r])
            for load in v.flat.pinned_loads
            for a, b in pairwise(load.members)
            for m, r in v.slots
            if (a, m, r) in sits and (b, m, r) in sits
        ),
    )


def add_capacity(v: Variables) -> None:
    model, machines, choices = v.model, v.flat.machines, v.choices
    slots = [(m, r) for m, r in v.slots if machines.batching[m]]
    load = {
        (m, r): pyo.quicksum(c.size * model.sits[c.operation, m, r] for c in v.members[m, r])
        for m, r in slots
    }
    capacity = machines.capacity.tolist()
    v.require("capacity", ((s, load[s] <= capacity[s[0]] * model.used[s]) for s in slots))
    least = machines.min_load.tolist()
    v.require(
        "min_load", ((s, load[s] >= least[s[0]] * model.used[s]) for s in slots if least[s[0]])
    )
    v.require("capacities", _named_capacities(v, slots))
    families = [{choice.family for choice in sequence} for sequence in choices]
    mixed = [(m, r) for m, r in slots if len(families[m]) > 1]
    family = v.binary("family", ((f, m, r) for m, r in mixed for f in sorted(families[m])))
    v.require(
        "one_family",
        (((m, r), sum(family[f, m, r] for f in families[m]) == model.used[m, r]) for m, r in mixed),
    )
    v.require(
        "own_family",
        (
            ((c.operation, m, r), model.sits[c.operation, m, r] <= family[c.family, m, r])
            for m, r in mixed
            for c in v.members[m, r]
        ),
    )


def _named_capacities(v: Variables, slots: list[Slot]) -> Rows:
    sizes, model = v.flat.operations.sizes.tolist(), v.model
    for m, r in slots:
        for k, room in enumerate(v.flat.machines.capacities[m].tolist()):
            if room < math.inf:
                own = (
                    sizes[c.operation][k] * model.sits[c.operation, m, r] for c in v.members[m, r]
                )
                yield (k, m, r), pyo.quicksum(own) <= room * model.used[m, r]


def add_length(v: Variables) -> None:
    data, sits = v.data, v.model.sits
    length = v.real("length", {(m, r): (0, data.longest_batch(m, r)) for m, r in v.slots})
    v.require(
        "longest_member",
        (
            (
                (c.operation, m, r),
                length[m, r] >= c.time * v.data.stretch(m, r, c.rate) * sits[c.operation, m, r],
            )
            for c, m, r in v.assignments()
        ),
    )
    v.require("shared_rate", _shared_rate(v))
    v.require("filled_area", _filled_area(v))
    _add_exact_length(v)


def _shared_rate(v: Variables) -> Rows:
    """One member may bring the longest time, and another the largest deterioration."""
    sits, length = v.model.sits, v.model.length
    for m, r in v.slots:
        if v.flat.deteriorates and v.flat.machines.batching[m] and v.data.stretch(m, r, 1) > 1:
            for a, b in permutations(v.members[m, r], 2):
                if a.time > b.time and a.rate < b.rate and a.family == b.family:
                    alone, together = (a.time * v.data.stretch(m, r, c.rate) for c in (a, b))
                    first, second = sits[a.operation, m, r], sits[b.operation, m, r]
                    least = together * first - (together - alone) * (1 - second)
                    yield (a.operation, b.operation, m, r), length[m, r] >= least


def _filled_area(v: Variables) -> Rows:
    """A cut: time × capacity covers each member's time × size."""
    machines, model = v.flat.machines, v.model
    for m, r in v.slots:
        capacity = float(machines.capacity[m])
        if capacity:
            shares = (
                (c, c.size / capacity if machines.batching[m] else 1) for c in v.members[m, r]
            )
            area = (
                s * c.time * v.data.stretch(m, r, c.rate) * model.sits[c.operation, m, r]
                for c, s in shares
            )
            yield (m, r), model.length[m, r] >= pyo.quicksum(area)


def _add_exact_length(v: Variables) -> None:
    """A padded batch is only waiting in disguise, and harmless, unless it saves idle energy."""
    data, model, machines = v.data, v.model, v.flat.machines

    def padding_pays(m: int) -> bool:
        least = min(choice.power for choice in data.choices[m]) + machines.power_per_job[m]
        return "energy" in data.measures and least < machines.idle_power[m]

    is_loose = v.may_assume(LOOSE_TIMES)
    slots = [(m, r) for m, r in v.slots if not is_loose or padding_pays(m)]
    assignments = [(c, m, r) for m, r in slots for c in v.members[m, r]]
    leads = v.binary("leads", ((c.operation, m, r) for c, m, r in assignments))
    v.require(
        "leader_is_member",
        ((assignment, leads[assignment] <= model.sits[assignment]) for assignment in leads),
    )
    v.require(
        "one_leader",
        (
            ((m, r), pyo.quicksum(leads[c.operation, m, r] for c in v.members[m, r]) <= 1)
            for m, r in slots
        ),
    )

    def no_padding() -> Rows:
        # Each rate caps the length, unless some member deteriorates faster.
        for m, r in slots:
            time = pyo.quicksum(c.time * leads[c.operation, m, r] for c in v.members[m, r])
            for level, rate in enumerate(sorted({c.rate for c in v.members[m, r]})):
                faster = (model.sits[c.operation, m, r] for c in v.members[m, r] if c.rate > rate)
                excuse = data.longest_batch(m, r) * pyo.quicksum(faster)
                yield (level, m, r), model.length[m, r] <= data.stretch(m, r, rate) * time + excuse

    v.require("no_padding", no_padding())


def add_max_times(v: Variables) -> None:
    model = v.model

    def tolerated() -> Rows:
        for c, m, r in v.assignments():
            if (excess := v.data.longest_batch(m, r) - c.max_time) > 0:
                absent = 1 - model.sits[c.operation, m, r]
                yield (c.operation, m, r), model.length[m, r] <= c.max_time + excess * absent

    v.require("max_time", tolerated())


def add_batch_starts(v: Variables) -> None:
    sits, opens = v.model.sits, v.opens
    start = v.real("batch_start", {(m, r): (opens[m], v.data.horizon) for m, r in v.slots})
    v.require(
        "released",
        (
            ((o, m, r), start[m, r] >= opens[m] + (v.head[o] - opens[m]) * sits[o, m, r])
            for o, m, r in sits
            if v.head[o] > opens[m]
        ),
    )
