"""Stops: before positions, or between stretches of batches where start times decide nothing."""

import math
from itertools import pairwise
from typing import Any

from batchshop.models.cpsat.variables import MachineModel, Variables


def add_maintenance(v: Variables) -> None:
    for machine, unit in v.machines.items():
        if v.data.is_serviced(machine) and unit.slots:
            after = v.clock.within(float(v.flat.machines.after[machine]))
            age = v.clock.down(v.data.pasts[machine].age)
            after, age = min(after, v.horizon + age), min(age, after + 1)
            duration = v.clock.down(v.flat.machines.stop_duration[machine])
            if v.data.only_packs:
                stops = _add_stretches(v, unit, after, duration)
            else:
                stops = _add_stops(v, machine, after, age, duration)
            v.model.add(unit.busy <= after * (1 + stops))
            unit.stopped = duration * stops
    for machine, timetable in enumerate(v.flat.timetables):
        if timetable.needs_follower:
            v.model.add_bool_or(slot.used for slot in v.slots_of(machine))


def _add_stops(v: Variables, machine: int, after: int, age: Any, duration: int) -> Any:
    """A stop starts when the machine falls free, unless it may wait for a better price."""
    model, slots, free = v.model, v.machines[machine].slots, v.machines[machine].left.time
    for position, slot in enumerate(slots):
        older, age = age, model.new_int_var(0, after, "")
        goes_on = [slot.used]
        if position or v.data.pasts[machine].may_stop:
            slot.stop, slot.stop_start = model.new_bool_var(""), free
            if "energy_cost" in v.data.measures:
                earliest = min(slot.earliest, v.free(machine))
                slot.stop_start = model.new_int_var(earliest, v.horizon, "")
                model.add(slot.stop_start >= free).only_enforce_if(slot.stop)
                model.add(slot.stop_start == earliest).only_enforce_if(~slot.stop)
            model.add_implication(slot.stop, slot.used)
            model.add(age == slot.length).only_enforce_if(slot.stop)
            model.add(slot.start >= slot.stop_start + duration).only_enforce_if(slot.stop)
            if position:
                model.add(slot.start >= slots[position - 1].end + duration * slot.stop)
            goes_on.append(~slot.stop)
        model.add(age == older + slot.length).only_enforce_if(goes_on)
        model.add(age == 0).only_enforce_if(~slot.used)
        free = slot.left.time
    return sum(slot.stop for slot in slots if slot.stop is not None)


def _add_stretches(v: Variables, unit: MachineModel, after: int, duration: int) -> Any:
    model, slots = v.model, unit.slots
    # Any two stretches together pass the threshold, or they could be one.
    work = min(sum(slot.length for slot in slots), v.horizon)
    count = min(len(slots), 2 * math.floor(work / max(after, 1)) + 1)
    count = min(count, 2 * (v.horizon // max(after + 2 * duration, 1)) + 2)
    is_used: list[Any] = [True, *(model.new_bool_var("") for _ in range(1, count))]
    for earlier, later in pairwise(is_used[1:]):
        model.add_implication(later, earlier)
    # Stretches are ranked by their longest batch, so the k-th holds none of the first k - 1 slots.
    for rank, slot in enumerate(slots):
        slot.stretches = [model.new_bool_var("") for _ in range(min(count, rank + 1))]
        model.add_exactly_one([*slot.stretches, ~slot.used])
    for index, used in enumerate(is_used):
        model.add(
            sum(slot.length * slot.stretches[index] for slot in slots[index:]) <= after * used
        )
        for slot in slots[index:] if index else ():
            model.add_implication(slot.stretches[index], used)
    stops = model.new_int_var(0, count - 1, "")
    model.add(stops == sum(is_used[1:]))
    return stops
