"""Constraints across machines: routes, kept batches, and the redundant ones that make proofs."""

from collections import defaultdict
from typing import Any

from batchshop.models.bounds.stages import stages_of
from batchshop.models.cpsat.batches import whole_sizes
from batchshop.models.cpsat.variables import Variables


def add_routes(v: Variables) -> None:
    model = v.model
    for machines in v.uses:
        model.add_exactly_one(machines.values())
    if v.data.only_packs:
        return
    lengths: dict[int, list[Any]] = defaultdict(list)
    for unit in v.machines.values():
        for slot in unit.slots:
            for o, joins in slot.members.items():
                lengths[o].append(None if unit.has_positions else slot.length * joins)
    for o, step in enumerate(v.flat.operations.step.tolist()):
        model.add(v.end[o] == v.start[o] + v.length[o])
        if not any(length is None for length in lengths[o]):
            model.add(v.length[o] == sum(lengths[o]))
        if step:
            model.add(v.start[o] >= v.end[o - 1])
    model.add_max_equality(v.makespan, [v.end[o] for o in v.flat.jobs.last.tolist()])


def add_kept_batches(v: Variables) -> None:
    """Two jobs that meet in any batch meet in every batch that holds either."""
    if not v.flat.problem.keep_batches or v.flat.one_step:
        return
    model, job_of, jobs = v.model, v.flat.operations.job.tolist(), range(len(v.flat.jobs.first))
    pairs = {(a, b): model.new_bool_var("") for a in jobs for b in jobs if a < b}
    together = pairs | {(b, a): literal for (a, b), literal in pairs.items()}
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


def add_machine_loads(v: Variables) -> None:
    for machine, unit in v.machines.items():
        choices = v.data.choices[machine]
        margin = v.margin([choice.operation for choice in choices])
        v.model.add(unit.busy + unit.stopped + margin <= v.makespan)
        if v.flat.timetables[machine].changeovers:
            v.model.add(unit.busy + unit.stopped + unit.setup_time <= v.makespan)
        size, capacity = whole_sizes(v, machine)
        if v.flat.machines.batching[machine] and 0 < capacity * v.horizon < 1e15:
            work = (
                size[c.operation] * v.clock.down(c.time) * v.uses[c.operation][machine]
                for c in choices
            )
            v.model.add(sum(work) <= capacity * unit.busy)


def add_stage_capacities(v: Variables) -> None:
    """Whichever machines they take, a stage's operations share its total room."""
    machines = v.flat.machines
    if v.flat.one_step and not v.flat.operations.release.any():
        return
    for stage in stages_of(v.flat):
        group, operations = stage.machines.tolist(), stage.operations.tolist()
        # On stages that overlap, these slow the search more than they help the proof.
        is_plain = stage.is_separate and not machines.batching[group].any()
        if not (is_plain and 1 < len(group) < min(len(operations), v.flat.machine_count - 1)):
            continue
        spans = [
            v.model.new_interval_var(v.start[o], v.length[o], v.end[o], "") for o in operations
        ]
        v.model.add_cumulative(spans, [1] * len(spans), len(group))
        busy = sum(v.length[o] for o in operations)
        v.model.add(busy + len(group) * v.margin(operations) <= len(group) * v.makespan)
