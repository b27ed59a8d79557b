"""Maintenance where start times decide nothing: batches are packed into stretches between stops."""

import math
from itertools import pairwise
from typing import Any

from batchshop.core.numbers import NOISE
from batchshop.models.cpsat.variables import MachineModel, Variables


def add_stretches(v: Variables, machine: int, unit: MachineModel) -> MachineModel:
    if not v.data.is_serviced(machine):
        return unit
    model, machines, slots = v.model, v.flat.machines, unit.slots
    after = min(v.clock.down(machines.after[machine] + NOISE), v.horizon)
    pause = v.clock.down(machines.stop_duration[machine])
    # Any two stretches together pass the threshold, or they could be one.
    work = min(sum(slot.length for slot in slots), v.horizon)
    count = min(len(slots), 2 * math.floor(work / max(after, 1)) + 1)
    count = min(count, 2 * (v.horizon // max(after + 2 * pause, 1)) + 2)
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
    model.add(unit.busy <= after * (1 + stops))
    unit.stopped = pause * stops
    return unit
