"""Composes the blocks, and reads an arrangement from CP-SAT's values."""

from collections.abc import Callable, Iterator
from typing import Any

from ortools.sat.python import cp_model

from batchshop.models.arrangement import Arrangement, Run
from batchshop.models.cpsat import (
    batches,
    maintenance,
    resources,
    routes,
    setups,
    strengthening,
    windows,
)
from batchshop.models.cpsat.variables import MachineModel, Slot, Variables
from batchshop.models.data.model_data import ModelData

Values = Callable[[Any], int]

_BLOCKS = (
    batches.add_batches,
    maintenance.add_maintenance,
    windows.add_work_clocks,
    setups.add_setups,
    windows.add_windows,
    windows.add_downtime,
    routes.add_routes,
    routes.add_kept_batches,
    resources.add_resources,
    strengthening.add_machine_loads,
    strengthening.add_orders,
    strengthening.add_stage_capacities,
)


def build(data: ModelData, model: cp_model.CpModel | None = None) -> Variables:
    v = Variables(data, model)
    for add_block in _BLOCKS:
        add_block(v)
    return v


def read_arrangement(v: Variables, value: Values) -> Arrangement:
    machines: list[list[Run]] = [[] for _ in v.data.choices]
    for machine, unit in v.machines.items():
        machines[machine] = list((_packed if v.data.only_packs else _timed)(v, unit, value))
    return machines


def _members(slot: Slot, value: Values) -> tuple[int, ...]:
    return tuple(o for o, joins in slot.members.items() if value(joins))


def _timed(v: Variables, unit: MachineModel, value: Values) -> list[Run]:
    slots = list(_toured(unit, value) if unit.openers else unit.slots)
    slots = [slot for slot in slots if value(slot.used)]
    if not (unit.has_positions or unit.openers):
        slots.sort(key=lambda s: (value(s.start), value(s.left.time), min(_members(s, value))))
    return [
        Run(
            _members(slot, value),
            slot.stop is not None and bool(value(slot.stop)),
            v.clock.time(value(slot.start)),
            v.clock.time(value(slot.end)),
            0 if slot.stop is None else v.clock.time(value(slot.stop_start)),
        )
        for slot in slots
    ]


def _toured(unit: MachineModel, value: Values) -> Iterator[Slot]:
    arcs = unit.openers
    while chosen := [index for index, literal in arcs.items() if value(literal)]:
        yield unit.slots[chosen[0]]
        arcs = unit.slots[chosen[0]].followers


def _packed(v: Variables, unit: MachineModel, value: Values) -> Iterator[Run]:
    """Only the order of these times counts."""
    stretches = [
        (sum(index * value(literal) for index, literal in enumerate(slot.stretches)), rank)
        for rank, slot in enumerate(unit.slots)
        if value(slot.used)
    ]
    stretches.sort()
    for position, (stretch, rank) in enumerate(stretches):
        after_stop = position > 0 and stretch != stretches[position - 1][0]
        yield Run(_members(unit.slots[rank], value), after_stop, position, position)
