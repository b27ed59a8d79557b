"""Blocks that tie a job's steps together. Each big-M is the widest gap that the times allow."""

import math
from collections import defaultdict
from itertools import combinations

import pyomo.environ as pyo

from batchshop.models.mip.variables import LOOSE_TIMES, Variables


def add_operation_times(v: Variables) -> None:
    head, latest, shortest = v.head, v.latest, v.shortest
    operations = range(v.flat.operation_count)
    v.real("start", {o: (head[o], max(head[o], latest[o] - shortest[o])) for o in operations})
    v.real("end", {o: (min(head[o] + shortest[o], latest[o]), latest[o]) for o in operations})


def _ends_must_be_exact(v: Variables) -> bool:
    """An end may be overstated only where a later one never pays."""
    return v.data.waits or not v.may_assume(LOOSE_TIMES)


def add_durations(v: Variables) -> None:
    """In a batch, an operation may last longer than its own time."""
    start, end, ends_exactly = v.model.start, v.model.end, _ends_must_be_exact(v)
    own_time, in_batch = defaultdict(list), defaultdict(list)
    for m in v.machines:
        for c in v.choices[m]:
            own_time[c.operation].append(c.time * (uses := v.uses(c.operation, m)))
            if m in v.positions:
                in_batch[c.operation].append(uses)
    least = {
        o: start[o] + pyo.quicksum(own) + v.own_pauses.get(o, 0) for o, own in own_time.items()
    }
    v.require(
        "duration",
        ((o, end[o] >= least[o] if o in in_batch else end[o] == least[o]) for o in sorted(least)),
    )
    v.require(
        "ends_alone",
        (
            (o, end[o] <= least[o] + (v.latest[o] - v.head[o]) * pyo.quicksum(uses))
            for o, uses in in_batch.items()
            if ends_exactly and len(uses) < len(own_time[o])
        ),
    )


def add_routes(v: Variables) -> None:
    start, end, links = v.model.start, v.model.end, v.data.links
    # A step's own arc goes by the step alone. Others to the same operation may repeat a pair.
    is_step = v.flat.operations.step.tolist()
    least: dict[tuple[int, int], float] = {}
    most: dict[tuple[int, int], float] = {}
    for a, b, shortest, longest in links:
        least[a, b] = max(shortest, least.get((a, b), 0))
        most[a, b] = min(longest, most.get((a, b), math.inf))
    for names, own in ((("route", "max_wait"), True), (("link", "wait_limit"), False)):
        arcs = {
            b if own else (a, b): (a, b) for a, b in least if own == bool(is_step[b] and a == b - 1)
        }
        v.require(names[0], ((k, start[b] >= end[a] + least[a, b]) for k, (a, b) in arcs.items()))
        limited = ((k, a, b) for k, (a, b) in arcs.items() if most[a, b] < math.inf)
        v.require(names[1], ((k, start[b] <= end[a] + most[a, b]) for k, a, b in limited))
    deadlines = list(v.data.deadlines())
    v.require("start_by", ((o, start[o] <= time) for o, time, _ in deadlines if time < math.inf))
    v.require("finish_by", ((o, end[o] <= time) for o, _, time in deadlines if time < math.inf))


def add_member_times(v: Variables) -> None:
    """Positions run in order, so a member also starts before, and ends after, the others'."""
    model, horizon, opens, is_loose = v.model, v.data.horizon, v.opens, v.may_assume(LOOSE_TIMES)
    head, latest, shortest, ends_exactly = v.head, v.latest, v.shortest, _ends_must_be_exact(v)
    rows: dict[str, list[tuple[object, object]]] = defaultdict(list)
    for assignment in model.sits if v.times_operations else ():
        o, m, r = assignment
        not_by = 1 - v.sits_among(o, m, range(r + 1))
        not_from = 1 - v.sits_among(o, m, range(r, v.positions[m]))
        start, end = model.batch_start[m, r], v.batch_end(m, r)
        wide = max(0, latest[o] - shortest[o] - opens[m])
        rows["batch_waits"].append((assignment, start >= model.start[o] - wide * not_by))
        wide = horizon - head[o] - shortest[o]
        rows["member_waits"].append((assignment, model.end[o] >= end - wide * not_from))
        if ends_exactly:
            wide = max(0, latest[o] - opens[m])
            rows["ends_with_batch"].append((assignment, model.end[o] <= end + wide * not_by))
        if not is_loose:
            wide = horizon - head[o]
            rows["starts_with_batch"].append(
                (assignment, model.start[o] >= start - wide * not_from)
            )
    for name, block in rows.items():
        v.require(name, block)


def add_kept_batches(v: Variables) -> None:
    """Two jobs that meet in any batch meet in every batch that holds either."""
    flat, sits = v.flat, v.model.sits
    if "keep_batches" not in flat.rules:
        return
    job_of, jobs = flat.operations.job.tolist(), range(len(flat.jobs.first))
    known = {pair: (met, met) for pair, met in v.data.companions().items()}
    together = v.real("together", {pair: known.get(pair, (0, 1)) for pair in combinations(jobs, 2)})
    meets, follows = [], []
    alone = [(m, -1) for m in v.machines if not flat.machines.batching[m]]
    for m, r in alone + [(m, r) for m, r in v.slots if flat.machines.batching[m]]:
        by_job = defaultdict(list)
        for choice in v.members.get((m, r), ()):
            by_job[job_of[choice.operation]].append(choice.operation)
        for o in (choice.operation for choice in v.members.get((m, r), v.choices[m])):
            here = v.uses(o, m) if r < 0 else sits[o, m, r]
            for other in (job for job in jobs if job != job_of[o]):
                pair, steps = together[min(job_of[o], other), max(job_of[o], other)], by_job[other]
                present = pyo.quicksum(sits[p, m, r] for p in steps)
                follows.append(((o, other, m, r), here + pair - 1 <= present))
                meets += [((o, p, m, r), here + sits[p, m, r] - 1 <= pair) for p in steps if o < p]
    v.require("companions_meet", meets)
    v.require("companions_follow", follows)
