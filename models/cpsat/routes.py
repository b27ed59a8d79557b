"""What ties operations together: their order, waits and deadlines, and kept batches."""

import math
from collections import defaultdict
from typing import Any

from batchshop.models.cpsat.variables import Variables


def add_routes(v: Variables) -> None:
    model, down = v.model, v.clock.down
    for machines in filter(None, v.uses):
        model.add_exactly_one(machines.values())
    if v.data.only_packs:
        return
    _add_lengths(v)
    for earlier, o, least, most in v.data.links:
        model.add(v.start[o] >= v.end[earlier] + down(least))
        if most < math.inf:
            model.add(v.start[o] <= v.end[earlier] + min(down(most), v.horizon) + v.clock.loss)
    for o, *limits in v.data.deadlines():
        for time, limit in zip((v.start[o], v.end[o]), limits, strict=True):
            if limit < math.inf:
                model.add(time <= v.clock.at(limit))
    model.add_max_equality(v.makespan, [v.end[o] for o in v.flat.jobs.last.tolist()])


def _add_lengths(v: Variables) -> None:
    lengths: dict[int, list[Any]] = defaultdict(list)
    may_be_longer = set()
    for machine, unit in v.machines.items():
        if unit.has_positions or v.data.breaks(machine) == "pause":
            may_be_longer |= {choice.operation for choice in v.data.choices[machine]}
        for slot in () if unit.has_positions else unit.slots:
            for o, joins in slot.members.items():
                lengths[o].append(slot.length * joins)
    for o, length in enumerate(v.length):
        v.model.add(v.end[o] == v.start[o] + length)
        if least := lengths[o]:
            v.model.add(length >= sum(least) if o in may_be_longer else length == sum(least))


def add_kept_batches(v: Variables) -> None:
    """Two jobs that meet in any batch meet in every batch that holds either."""
    if "keep_batches" not in v.flat.rules:
        return
    model, job_of, jobs = v.model, v.flat.operations.job.tolist(), range(len(v.flat.jobs.first))
    pairs = {(a, b): model.new_bool_var("") for a in jobs for b in jobs if a < b}
    together = pairs | {(b, a): literal for (a, b), literal in pairs.items()}
    for decided, have_met in v.data.companions().items():
        model.add(together[decided] == have_met)
    for machine, unit in v.machines.items():
        if not v.flat.machines.batching[machine]:
            for o in (choice.operation for choice in v.data.choices[machine]):
                apart = [~together[job_of[o], other] for other in jobs if other != job_of[o]]
                model.add_bool_and(apart).only_enforce_if(v.uses[o][machine])
            continue
        for slot in unit.slots:
            literals_of: dict[int, list[Any]] = defaultdict(list)
            for o, joins in slot.members.items():
                literals_of[job_of[o]].append(joins)
            for o, joins in slot.members.items():
                for other in (job for job in jobs if job != job_of[o]):
                    pair, literals = together[job_of[o], other], literals_of.get(other, [])
                    model.add_bool_or([~joins, ~pair, *literals])
                    for other_joins in literals if other > job_of[o] else ():
                        model.add_bool_or([~joins, ~other_joins, pair])
