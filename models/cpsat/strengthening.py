"""Redundant constraints, which make the proofs."""

from itertools import combinations

from batchshop.models.bounds.stages import stages_of
from batchshop.models.cpsat.backend import LARGEST_PRODUCT
from batchshop.models.cpsat.batches import whole_sizes
from batchshop.models.cpsat.variables import Variables


def add_machine_loads(v: Variables) -> None:
    for machine, unit in v.machines.items():
        choices = v.data.choices[machine]
        margin = v.margin([choice.operation for choice in choices])
        # After a frozen past, a stop may come before the first open batch.
        stopped = 0 if v.data.pasts[machine].may_stop else unit.stopped
        v.model.add(unit.busy + stopped + margin <= v.makespan)
        if v.flat.timetables[machine].changeovers:
            v.model.add(unit.busy + unit.stopped + unit.setup_time <= v.makespan)
        rooms = whole_sizes(v, machine) if v.flat.machines.batching[machine] else []
        for size, capacity in (own for own in rooms if 0 < own[1] * v.horizon < LARGEST_PRODUCT):
            work = (
                size[c.operation] * v.clock.down(c.time) * v.uses[c.operation][machine]
                for c in choices
            )
            v.model.add(sum(work) <= capacity * unit.busy)


def add_orders(v: Variables) -> None:
    """With a literal for the order of each two batches, times are left to the linear program."""
    model = v.model
    for unit in v.machines.values() if v.clock.may_creep and not v.data.only_packs else ():
        for a, b in () if unit.has_positions or unit.openers else combinations(unit.slots, 2):
            orders = [model.new_bool_var(""), model.new_bool_var("")]
            for literal, (first, second) in zip(orders, ((a, b), (b, a)), strict=True):
                model.add(first.left.time <= second.start).only_enforce_if(literal)
                model.add_bool_and([a.used, b.used]).only_enforce_if(literal)
            model.add_bool_or([*orders, ~a.used, ~b.used])
            model.add_at_most_one(orders)


def add_stage_capacities(v: Variables) -> None:
    """Whichever machines they take, a stage's operations share its total room."""
    machines = v.flat.machines
    if v.data.facts or (v.flat.one_step and not v.flat.operations.release.any()):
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
