"""Blocks that form batches: assignment, capacity, families, length and kept companions."""

from collections import defaultdict
from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.sheet import Rows, Sheet


def add_assignment(sheet: Sheet) -> None:
    choices = sheet.choices
    sits = sheet.binary("sits", ((c.operation, m, r) for c, m, r in sheet.seats()))
    sheet.binary("runs_on", ((c.operation, m) for m in sheet.plain for c in choices[m]))
    used = sheet.binary("used", sheet.slots)
    uses: dict[int, list[Any]] = {o: [] for o in range(sheet.flat.operation_count)}
    for m in sheet.machines:
        for choice in choices[m]:
            uses[choice.operation].append(sheet.uses(choice.operation, m))
    sheet.require("assigned_once", ((o, pyo.quicksum(terms) == 1) for o, terms in uses.items()))
    sheet.require("opens_batch", (((o, m, r), sits[o, m, r] <= used[m, r]) for o, m, r in sits))
    count = {
        (m, r): pyo.quicksum(sits[c.operation, m, r] for c in sheet.members[m, r])
        for m, r in sheet.slots
    }
    sheet.require("not_empty", ((slot, used[slot] <= count[slot]) for slot in count))
    sheet.require("no_gaps", (((m, r), used[m, r] <= used[m, r - 1]) for m, r in count if r))
    batching = sheet.flat.machines.batching
    sheet.require("one_at_a_time", ((s, count[s] <= used[s]) for s in count if not batching[s[0]]))


def add_capacity(sheet: Sheet) -> None:
    model, machines, choices = sheet.model, sheet.flat.machines, sheet.choices
    slots = [(m, r) for m, r in sheet.slots if machines.batching[m]]
    load = {
        (m, r): pyo.quicksum(c.size * model.sits[c.operation, m, r] for c in sheet.members[m, r])
        for m, r in slots
    }
    capacity = machines.capacity.tolist()
    sheet.require("capacity", ((s, load[s] <= capacity[s[0]] * model.used[s]) for s in slots))
    families = [{choice.family for choice in lane} for lane in choices]
    mixed = [(m, r) for m, r in slots if len(families[m]) > 1]
    family = sheet.binary("family", ((f, m, r) for m, r in mixed for f in sorted(families[m])))
    sheet.require(
        "one_family",
        (((m, r), sum(family[f, m, r] for f in families[m]) == model.used[m, r]) for m, r in mixed),
    )
    sheet.require(
        "own_family",
        (
            ((c.operation, m, r), model.sits[c.operation, m, r] <= family[c.family, m, r])
            for m, r in mixed
            for c in sheet.members[m, r]
        ),
    )


def add_length(sheet: Sheet) -> None:
    frame, sits = sheet.frame, sheet.model.sits
    length = sheet.real("length", {(m, r): (0, frame.longest_batch(m, r)) for m, r in sheet.slots})
    sheet.require(
        "longest_member",
        (
            (
                (c.operation, m, r),
                length[m, r] >= c.time * (r + 1) ** c.rate * sits[c.operation, m, r],
            )
            for c, m, r in sheet.seats()
        ),
    )
    sheet.require("shared_rate", _shared_rate(sheet))
    sheet.require("filled_area", _filled_area(sheet))
    _add_exact_length(sheet)


def _shared_rate(sheet: Sheet) -> Rows:
    """One member may bring the longest time, and another the largest deterioration."""
    sits, length = sheet.model.sits, sheet.model.length
    for m, r in sheet.slots:
        if r and sheet.flat.machines.batching[m] and sheet.flat.deteriorates:
            for a, b in permutations(sheet.members[m, r], 2):
                if a.time > b.time and a.rate < b.rate and a.family == b.family:
                    alone, together = a.time * (r + 1) ** a.rate, a.time * (r + 1) ** b.rate
                    first, second = sits[a.operation, m, r], sits[b.operation, m, r]
                    least = together * first - (together - alone) * (1 - second)
                    yield (a.operation, b.operation, m, r), length[m, r] >= least


def _filled_area(sheet: Sheet) -> Rows:
    """A cut: time × capacity covers each member's time × size."""
    machines, model = sheet.flat.machines, sheet.model
    for m, r in sheet.slots:
        capacity = float(machines.capacity[m])
        if capacity:
            shares = (
                (c, c.size / capacity if machines.batching[m] else 1) for c in sheet.members[m, r]
            )
            area = (
                s * c.time * (r + 1) ** c.rate * model.sits[c.operation, m, r] for c, s in shares
            )
            yield (m, r), model.length[m, r] >= pyo.quicksum(area)


def _add_exact_length(sheet: Sheet) -> None:
    """A padded batch is only waiting in disguise, and harmless, unless it saves idle energy."""
    frame, model, machines = sheet.frame, sheet.model, sheet.flat.machines

    def padding_pays(m: int) -> bool:
        least = min(choice.power for choice in frame.choices[m]) + machines.power_per_job[m]
        return "energy" in frame.measures and least < machines.idle_power[m]

    slots = [(m, r) for m, r in sheet.slots if not sheet.tight or padding_pays(m)]
    seats = [(c, m, r) for m, r in slots for c in sheet.members[m, r]]
    leads = sheet.binary("leads", ((c.operation, m, r) for c, m, r in seats))
    sheet.require("leader_is_member", ((seat, leads[seat] <= model.sits[seat]) for seat in leads))
    sheet.require(
        "one_leader",
        (
            ((m, r), pyo.quicksum(leads[c.operation, m, r] for c in sheet.members[m, r]) <= 1)
            for m, r in slots
        ),
    )

    def no_padding() -> Rows:
        # Each rate caps the length, unless some member deteriorates faster.
        for m, r in slots:
            time = pyo.quicksum(c.time * leads[c.operation, m, r] for c in sheet.members[m, r])
            for level, rate in enumerate(sorted({c.rate for c in sheet.members[m, r]})):
                faster = (
                    model.sits[c.operation, m, r] for c in sheet.members[m, r] if c.rate > rate
                )
                excuse = frame.longest_batch(m, r) * pyo.quicksum(faster)
                yield (level, m, r), model.length[m, r] <= (r + 1) ** rate * time + excuse

    sheet.require("no_padding", no_padding())


def add_kept_batches(sheet: Sheet) -> None:
    """Two jobs that meet in any batch meet in every batch that holds either."""
    flat, sits = sheet.flat, sheet.model.sits
    if not flat.problem.keep_batches or flat.one_step:
        return
    job_of, jobs = flat.operations.job.tolist(), range(len(flat.jobs.first))
    together = sheet.real("together", dict.fromkeys(combinations(jobs, 2), (0, 1)))
    meets, follows = [], []
    alone = [(m, -1) for m in sheet.machines if not flat.machines.batching[m]]
    for m, r in alone + [(m, r) for m, r in sheet.slots if flat.machines.batching[m]]:
        by_job = defaultdict(list)
        for choice in sheet.members.get((m, r), ()):
            by_job[job_of[choice.operation]].append(choice.operation)
        for o in (choice.operation for choice in sheet.members.get((m, r), sheet.choices[m])):
            here = sheet.uses(o, m) if r < 0 else sits[o, m, r]
            for other in (job for job in jobs if job != job_of[o]):
                pair, seats = together[min(job_of[o], other), max(job_of[o], other)], by_job[other]
                present = pyo.quicksum(sits[p, m, r] for p in seats)
                follows.append(((o, other, m, r), here + pair - 1 <= present))
                meets += [((o, p, m, r), here + sits[p, m, r] - 1 <= pair) for p in seats if o < p]
    sheet.require("companions_meet", meets)
    sheet.require("companions_follow", follows)
