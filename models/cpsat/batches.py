"""Forms a machine's batches: named after their leaders, or by position where that matters."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from batchshop.core.numbers import loosened
from batchshop.models.cpsat.backend import LARGEST_PRODUCT, whole_amounts, whole_shortfall
from batchshop.models.cpsat.blocking import leaving
from batchshop.models.cpsat.variables import Leaving, MachineModel, Slot, Variables
from batchshop.models.data.model_data import Choice


def add_batches(v: Variables) -> None:
    for machine, choices in enumerate(v.data.choices):
        if choices:
            by_position = v.data.wears(machine) and not v.data.only_packs
            v.machines[machine] = (_positions if by_position else _leaders)(v, machine)
            _add_least_loads(v, machine)
            _add_signed_sizes(v, machine)
    pairs = [pair for load in v.flat.pinned_loads for pair in pairwise(load.members)]
    for a, b in pairs:
        for slot in (slot for machine in v.uses[a] for slot in v.slots_of(machine)):
            v.model.add(slot.members.get(a, 0) == slot.members.get(b, 0))


def whole_sizes(v: Variables, machine: int) -> list[tuple[dict[int, int], int]]:
    """Per capacity, return each operation's size and the room. Without any, both are 1."""
    operations = [choice.operation for choice in v.data.choices[machine]]
    if not v.flat.machines.batching[machine]:
        return [(dict.fromkeys(operations, 1), 1)]
    rooms = (whole_amounts(*room) for room in v.data.rooms(machine))
    return [(dict(zip(operations, sizes, strict=True)), room) for sizes, room in rooms]


def _add_signed_sizes(v: Variables, machine: int) -> None:
    """`whole_sizes` lends every batch the room of all negative sizes. Here only members lend it."""
    operations = [choice.operation for choice in v.data.choices[machine]]
    for amounts, capacity in v.data.rooms(machine, signed=True) if v.flat.lent_room.any() else ():
        enough = -capacity * len(amounts)  # No batch needs more, and the numbers stay small.
        sizes, room = whole_amounts([max(amount, enough) for amount in amounts], capacity)
        size = dict(zip(operations, sizes, strict=True))
        for slot in v.machines[machine].slots:
            v.model.add(sum(size[o] * x for o, x in slot.members.items()) <= room)


def _add_least_loads(v: Variables, machine: int) -> None:
    if least := float(v.flat.machines.min_load[machine]):
        choices = v.data.choices[machine]
        sizes, need = whole_shortfall([choice.size for choice in choices], least)
        size = {choice.operation: own for choice, own in zip(choices, sizes, strict=True)}
        for slot in v.machines[machine].slots:
            v.model.add(sum(size[o] * x for o, x in slot.members.items()) >= need * slot.used)


def _add_leavings(v: Variables, machine: int, slots: list[Slot]) -> Leaving:
    """Return when the frozen past leaves the machine."""
    for slot in slots if v.data.is_blocked(machine) else ():
        blockers = {o + 1: x for o, x in slot.members.items() if v.flat.operations.blocks[o]}
        slot.left = leaving(v, machine, slot.end, slot.earliest, blockers, slot.used)
    free, blockers = v.free(machine), dict.fromkeys(v.data.pasts[machine].blockers, True)
    return leaving(v, machine, free, free, blockers, True)


def _occupation(v: Variables, slot: Slot) -> Any:
    """From the batch's start until it leaves the machine."""
    if not slot.left.is_blocked:
        return interval_of(v, slot)
    size = v.model.new_int_var(slot.length, max(slot.length, v.horizon - slot.earliest), "")
    return v.model.new_optional_interval_var(slot.start, size, slot.left.time, slot.used, "")


def _leaders(v: Variables, machine: int) -> MachineModel:
    """A batch is named after its longest member, so no two assignments give the same batches."""
    model, choices, is_alone = (
        v.model,
        v.data.choices[machine],
        not v.flat.machines.batching[machine],
    )
    rooms, pauses = whole_sizes(v, machine), v.data.breaks(machine) == "pause"
    literals, slots = defaultdict(list), []
    for rank, leader in enumerate(choices):
        o, time = leader.operation, v.clock.down(leader.time)
        leads = v.uses[o][machine] if is_alone else model.new_bool_var("")
        end = v.end[o] if pauses else v.start[o] + time
        span = v.length[o] if pauses else time
        slot = Slot(leads, v.start[o], end, span, time, {o: leads}, v.head[o], v.latest[o], time)
        slots.append(slot)
        for other in () if is_alone else choices[rank + 1 :]:
            p = other.operation
            if _may_share(v, leader, other) and all(
                size[o] + size[p] <= room for size, room in rooms
            ):
                slot.members[p] = joins = model.new_bool_var("")
                model.add_implication(joins, leads)
        for size, capacity in rooms if len(slot.members) > 1 else ():
            model.add(sum(size[p] * joins for p, joins in slot.members.items()) <= capacity * leads)
        for p, joins in slot.members.items():
            literals[p].append(joins)
            if not v.data.only_packs:
                model.add(v.length[p] == span).only_enforce_if(joins)
                if p != o:
                    model.add(v.start[p] == v.start[o]).only_enforce_if(joins)
    if not is_alone:
        for o, own in literals.items():
            model.add_exactly_one([*own, ~v.uses[o][machine]])
    left = _add_leavings(v, machine, slots)
    if not v.data.only_packs:
        model.add_no_overlap(_occupation(v, slot) for slot in slots)
        for slot in slots:
            if left.is_blocked or slot.earliest < left.time:
                model.add(slot.start >= left.time).only_enforce_if(slot.used)
    return MachineModel(slots, left)


def interval_of(v: Variables, slot: Slot) -> Any:
    """From the batch's start to its end, pauses included."""
    return v.model.new_optional_interval_var(slot.start, slot.span, slot.end, slot.used, "")


def _may_share(v: Variables, leader: Choice, other: Choice) -> bool:
    same_job = v.flat.operations.job[leader.operation] == v.flat.operations.job[other.operation]
    is_tolerated = leader.time <= loosened(other.max_time)
    return leader.family == other.family and is_tolerated and not (same_job and leader.time)


def _positions(v: Variables, machine: int) -> MachineModel:
    """The positions run in order, the empty ones last."""
    model, choices = v.model, v.data.choices[machine]
    rooms, pauses = whole_sizes(v, machine), v.data.breaks(machine) == "pause"
    earliest, slots = min(v.head[choice.operation] for choice in choices), []
    for position in range(v.data.positions(machine)):
        members = {choice.operation: model.new_bool_var("") for choice in choices}
        longest = v.clock.within(v.data.longest_batch(machine, position))
        start, end = (model.new_int_var(earliest, v.horizon, "") for _ in range(2))
        length, used = model.new_int_var(0, longest, ""), model.new_bool_var("")
        span = model.new_int_var(0, v.horizon - earliest, "") if pauses else length
        slot = Slot(used, start, end, span, length, members, earliest, v.horizon, longest)
        slots.append(slot)
        model.add_max_equality(used, members.values())
        for size, capacity in rooms:
            model.add(sum(size[o] * joins for o, joins in members.items()) <= capacity * used)
        _keep_families_apart(v, choices, slot)
        _set_length(v, machine, slot, position)
        model.add(end == start + span)
        model.add(span == 0).only_enforce_if(~used)
        for c in choices:
            joins = members[c.operation]
            model.add(v.start[c.operation] == start).only_enforce_if(joins)
            model.add(v.length[c.operation] == slot.span).only_enforce_if(joins)
            if c.max_time < v.data.longest_batch(machine, position):
                model.add(length <= v.clock.within(c.max_time)).only_enforce_if(joins)
        for size, capacity in (own for own in rooms if 0 < own[1] * longest < LARGEST_PRODUCT):
            area = (
                size[c.operation] * v.clock.down(c.time) * members[c.operation] for c in choices
            )
            model.add(sum(area) <= capacity * length)
    for choice in choices:
        own = [slot.members[choice.operation] for slot in slots]
        model.add_exactly_one([*own, ~v.uses[choice.operation][machine]])
    left = _add_leavings(v, machine, slots)
    for first in slots[:1]:
        model.add(first.start == earliest).only_enforce_if(~first.used)
        model.add(first.start >= left.time).only_enforce_if(first.used)
    for earlier, slot in pairwise(slots):
        model.add_implication(slot.used, earlier.used)
        model.add(slot.start >= earlier.end)
        model.add(slot.start == earlier.end).only_enforce_if(~slot.used)
        if earlier.left.is_blocked:
            model.add(slot.start >= earlier.left.time).only_enforce_if(slot.used)
    return MachineModel(slots, left, has_positions=True)


def _keep_families_apart(v: Variables, choices: list[Choice], slot: Slot) -> None:
    families = {choice.family for choice in choices}
    if len(families) > 1:
        is_of = {family: v.model.new_bool_var("") for family in families}
        v.model.add_exactly_one([*is_of.values(), ~slot.used])
        for choice in choices:
            v.model.add_implication(slot.members[choice.operation], is_of[choice.family])


def _set_length(v: Variables, machine: int, slot: Slot, position: int) -> None:
    """Length rises with both time and rate, so it is the most that any rate present gives."""
    model, choices = v.model, v.data.choices[machine]

    def ticks(time: float, rate: float) -> int:
        return min(v.clock.down(time * v.data.stretch(machine, position, rate)), v.horizon + 1)

    own = [ticks(c.time, c.rate) * slot.members[c.operation] for c in choices]
    times, rates = sorted({0.0, *(c.time for c in choices)}), sorted({c.rate for c in choices})
    if len(rates) == 1 or v.data.stretch(machine, position, 1) == 1:
        model.add_max_equality(slot.length, own)
        return
    time_rank = model.new_int_var(0, len(times) - 1, "")
    rate_rank = model.new_int_var(0, len(rates) - 1, "")
    model.add_max_equality(
        time_rank, [times.index(c.time) * slot.members[c.operation] for c in choices]
    )
    model.add_max_equality(
        rate_rank, [rates.index(c.rate) * slot.members[c.operation] for c in choices]
    )
    table = [ticks(time, rate) for time in times for rate in rates]
    model.add_element(time_rank * len(rates) + rate_rank, table, slot.length)
    for least in own:
        model.add(slot.length >= least)
