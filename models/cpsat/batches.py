"""Three models of a machine: one operation at a time, batches named by leader, and positions."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from batchshop.core.numbers import NOISE
from batchshop.models.cpsat.backend import Term, floor, size_scale
from batchshop.models.cpsat.maintenance import add_stretches
from batchshop.models.cpsat.timetables import add_timetable
from batchshop.models.cpsat.variables import MachineModel, Slot, Variables
from batchshop.models.model_data import Choice


def add_machine(v: Variables, machine: int) -> MachineModel:
    if v.data.only_packs:
        unit = add_stretches(v, machine, _leaders(v, machine))
    elif v.data.wears(machine) or v.flat.timetables[machine].kept:
        unit = _positions(v, machine)
    else:
        unit = _leaders(v, machine)
    add_timetable(v, machine, unit)
    if "energy" in v.data.measures:
        unit.energy = _energy(v, machine, unit)
    return unit


def whole_sizes(v: Variables, machine: int) -> tuple[dict[int, int], int]:
    """Return each operation's size, and the capacity. Without one, both are 1."""
    choices, capacity = v.data.choices[machine], float(v.flat.machines.capacity[machine])
    if not v.flat.machines.batching[machine]:
        return {choice.operation: 1 for choice in choices}, 1
    scale = size_scale([choice.size for choice in choices], capacity)
    return {c.operation: floor(c.size * scale) for c in choices}, floor((capacity + NOISE) * scale)


def _leaders(v: Variables, machine: int) -> MachineModel:
    """A batch is named after its longest member, so no two assignments give the same batches."""
    model, choices = v.model, v.data.choices[machine]
    size, capacity = whole_sizes(v, machine)
    literals, slots = defaultdict(list), []
    for rank, leader in enumerate(choices):
        o, time = leader.operation, v.clock.down(leader.time)
        is_alone = not v.flat.machines.batching[machine]
        leads = v.uses[o][machine] if is_alone else model.new_bool_var("")
        slots.append(slot := Slot(leads, v.start[o], time, {o: leads}))
        for other in () if is_alone else choices[rank + 1 :]:
            p = other.operation
            if _may_share(v, leader, other) and size[o] + size[p] <= capacity:
                slot.members[p] = joins = model.new_bool_var("")
                model.add_implication(joins, leads)
        if len(slot.members) > 1:
            model.add(sum(size[p] * joins for p, joins in slot.members.items()) <= capacity * leads)
        for p, joins in slot.members.items():
            literals[p].append(joins)
            if not v.data.only_packs:
                model.add(v.length[p] == time).only_enforce_if(joins)
                if p != o:
                    model.add(v.start[p] == v.start[o]).only_enforce_if(joins)
    if v.flat.machines.batching[machine]:
        for o, own in literals.items():
            model.add_exactly_one([*own, ~v.uses[o][machine]])
    if not v.data.only_packs:
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(s.start, s.length, s.used, "") for s in slots
        )
    return MachineModel(slots)


def _may_share(v: Variables, leader: Choice, other: Choice) -> bool:
    same_job = v.flat.operations.job[leader.operation] == v.flat.operations.job[other.operation]
    is_tolerated = leader.time <= other.max_time + NOISE
    return leader.family == other.family and is_tolerated and not (same_job and leader.time)


def _positions(v: Variables, machine: int) -> MachineModel:
    model, choices = v.model, v.data.choices[machine]
    size, capacity = whole_sizes(v, machine)
    slots = []
    for position in range(v.data.positions(machine)):
        members = {choice.operation: model.new_bool_var("") for choice in choices}
        longest = v.clock.down(v.data.longest_batch(machine, position))
        start, length = model.new_int_var(0, v.horizon, ""), model.new_int_var(0, longest, "")
        slots.append(slot := Slot(model.new_bool_var(""), start, length, members))
        model.add_max_equality(slot.used, members.values())
        model.add(sum(size[o] * joins for o, joins in members.items()) <= capacity * slot.used)
        _keep_families_apart(v, choices, slot)
        _set_length(v, choices, slot, position)
        for o, joins in members.items():
            model.add(v.start[o] == start).only_enforce_if(joins)
            model.add(v.length[o] == length).only_enforce_if(joins)
        for c in choices:
            if c.max_time < v.data.longest_batch(machine, position):
                limit = v.clock.down(c.max_time + NOISE)
                model.add(length <= limit).only_enforce_if(members[c.operation])
        if 0 < capacity * longest < 1e15:
            area = sum(
                size[c.operation] * v.clock.down(c.time) * members[c.operation] for c in choices
            )
            model.add(area <= capacity * length)
    for choice in choices:
        own = [slot.members[choice.operation] for slot in slots]
        model.add_exactly_one([*own, ~v.uses[choice.operation][machine]])
    return _chain(v, machine, MachineModel(slots, has_positions=True))


def _keep_families_apart(v: Variables, choices: list[Choice], slot: Slot) -> None:
    families = {choice.family for choice in choices}
    if len(families) > 1:
        is_of = {family: v.model.new_bool_var("") for family in families}
        v.model.add_exactly_one([*is_of.values(), ~slot.used])
        for choice in choices:
            v.model.add_implication(slot.members[choice.operation], is_of[choice.family])


def _set_length(v: Variables, choices: list[Choice], slot: Slot, position: int) -> None:
    """Length rises with both time and rate, so it is the most that any rate present gives."""
    model, beyond = v.model, v.horizon + 1

    def longest_at(rate: float) -> list[Any]:
        stretch = (position + 1) ** rate
        return [
            min(v.clock.down(c.time * stretch), beyond) * slot.members[c.operation] for c in choices
        ]

    rates = sorted({choice.rate for choice in choices}) if position else [0.0]
    if len(rates) == 1:
        model.add_max_equality(slot.length, longest_at(rates[0]))
        return
    times = sorted({0.0, *(choice.time for choice in choices)})
    time_rank, rate_rank = (
        model.new_int_var(0, len(times) - 1, ""),
        model.new_int_var(0, len(rates) - 1, ""),
    )
    model.add_max_equality(
        time_rank, [times.index(c.time) * slot.members[c.operation] for c in choices]
    )
    model.add_max_equality(
        rate_rank, [rates.index(c.rate) * slot.members[c.operation] for c in choices]
    )
    table = [min(v.clock.down(t * (position + 1) ** rate), beyond) for t in times for rate in rates]
    model.add_element(time_rank * len(rates) + rate_rank, table, slot.length)
    for c in choices:
        own = min(v.clock.down(c.time * (position + 1) ** c.rate), beyond)
        model.add(slot.length >= own * slot.members[c.operation])


def _chain(v: Variables, machine: int, unit: MachineModel) -> MachineModel:
    """Run the positions in order, the empty ones last, with stops where the age demands."""
    model, machines, slots = v.model, v.flat.machines, unit.slots
    pause = v.clock.down(machines.stop_duration[machine])
    is_serviced = v.data.is_serviced(machine) and slots
    after = min(v.clock.down(machines.after[machine] + NOISE), v.horizon) if is_serviced else 0
    age = slots[0].length if slots else 0
    for earlier, slot in pairwise(slots):
        model.add_implication(slot.used, earlier.used)
        free = earlier.start + earlier.length
        model.add(slot.start == free).only_enforce_if(~slot.used)
        if is_serviced:
            slot.stop, older = model.new_bool_var(""), age
            model.add_implication(slot.stop, slot.used)
            age = model.new_int_var(0, after, "")
            model.add(age == slot.length).only_enforce_if(slot.stop)
            model.add(age == older + slot.length).only_enforce_if(~slot.stop)
            free += pause * slot.stop
        model.add(slot.start >= free)
    if slots:
        model.add(slots[0].start == 0).only_enforce_if(~slots[0].used)
    if is_serviced:
        stops = sum(slot.stop for slot in slots[1:])
        model.add(unit.busy <= after * (1 + stops))
        unit.stopped = pause * stops
    return unit


def _energy(v: Variables, machine: int, unit: MachineModel) -> list[Term]:
    """Return the terms of the batches' and stops' energy."""
    model, machines, choices = v.model, v.flat.machines, v.data.choices[machine]
    power, per_job = {c.operation: c.power for c in choices}, float(machines.power_per_job[machine])
    terms = [Term(float(machines.stop_power[machine]), unit.stopped, v.horizon)]
    for position, slot in enumerate(unit.slots):
        most = (
            v.clock.down(v.data.longest_batch(machine, position))
            if unit.has_positions
            else slot.length
        )

        def while_true(literal: Any, slot: Slot = slot, most: int = most) -> Any:
            if not unit.has_positions:
                return slot.length * literal
            time = model.new_int_var(0, most, "")
            model.add(time == slot.length).only_enforce_if(literal)
            model.add(time == 0).only_enforce_if(~literal)
            return time

        levels = sorted({power[o] for o in slot.members})
        terms.append(
            Term(levels[0], slot.length if unit.has_positions else while_true(slot.used), most)
        )
        for lower, level in pairwise(levels):
            reaches = model.new_bool_var("")
            model.add_max_equality(
                reaches, [s for o, s in slot.members.items() if power[o] >= level]
            )
            terms.append(Term(round(level - lower, 12), while_true(reaches), most))
        if per_job:
            stays = [while_true(joins) for joins in slot.members.values()]
            terms.append(Term(per_job, sum(stays), most * len(stays)))
            if unit.has_positions:
                model.add(sum(stays) >= slot.length)
    return terms
