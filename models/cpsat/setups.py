"""Changeovers between families. They take time on the machine's work clock."""

from collections import defaultdict
from itertools import permutations
from typing import Any

from batchshop.models.cpsat.backend import Amount, Term, fraction
from batchshop.models.cpsat.variables import MachineModel, Slot, Variables


def add_setups(v: Variables) -> None:
    for machine, unit in v.machines.items():
        if v.flat.timetables[machine].changeovers:
            (_add_flow if unit.has_positions else _add_circuit)(v, machine, unit)
            unit.setup_time = sum(slot.setup for slot in unit.slots)


def _add_circuit(v: Variables, machine: int, unit: MachineModel) -> None:
    """The batches that run form one tour, from and back to node 0."""
    model, timetable, slots = v.model, v.flat.timetables[machine], unit.slots
    families = [choice.family for choice in v.data.choices[machine]]
    arcs: list[Any] = [(0, 0, model.new_bool_var(""))]
    times: dict[int, list[Any]] = defaultdict(list)

    def follow(earlier: int, later: int, family: int) -> Any:
        time, cost, is_forbidden = timetable.changeover(family, families[later])
        arcs.append((earlier + 1, later + 1, literal := model.new_bool_var("")))
        if is_forbidden:
            model.add_bool_and([~literal])
        before = slots[earlier] if earlier >= 0 else None
        _set_up(v, machine, before, slots[later], v.clock.down(time), [literal])
        times[later].append(v.clock.down(time) * literal)
        unit.setup_costs.append(Term(fraction(cost), Amount(literal, 0, 1)))
        return literal

    for index, slot in enumerate(slots):
        unit.openers[index] = follow(-1, index, v.data.pasts[machine].family)
        arcs += [(index + 1, 0, model.new_bool_var("")), (index + 1, index + 1, ~slot.used)]
        model.add_implication(slot.used, ~arcs[0][2])
    for a, b in permutations(range(len(slots)), 2):
        slots[a].followers[b] = follow(a, b, families[a])
    model.add_circuit(arcs)
    longest = max(v.clock.down(changeover.time) for changeover in timetable.changeovers.values())
    for index, slot in enumerate(slots):
        slot.setup = model.new_int_var(0, longest, "")
        model.add(slot.setup == sum(times[index]))


def _add_flow(v: Variables, machine: int, unit: MachineModel) -> None:
    """One unit flows from family to family along the used positions."""
    model, timetable, choices = v.model, v.flat.timetables[machine], v.data.choices[machine]
    earlier: dict[int, Any] = {v.data.pasts[machine].family: 1}
    for before, slot in zip([None, *unit.slots], unit.slots, strict=False):
        is_of = {family: model.new_bool_var("") for family in sorted({c.family for c in choices})}
        for family, literal in is_of.items():
            literals = [slot.members[c.operation] for c in choices if c.family == family]
            model.add_max_equality(literal, literals)
        changes = {(a, b): model.new_bool_var("") for a in earlier for b in is_of}
        for a, literal in earlier.items():
            model.add(sum(changes[a, b] for b in is_of) <= literal)
        for b, literal in is_of.items():
            model.add(sum(changes[a, b] for a in earlier) == literal)
        priced = [(timetable.changeover(*pair), literal) for pair, literal in changes.items()]
        model.add_bool_and(~literal for setup, literal in priced if setup.is_forbidden)
        slot.setup = sum(v.clock.down(setup.time) * literal for setup, literal in priced)
        unit.setup_costs += [Term(fraction(s.cost), Amount(chosen, 0, 1)) for s, chosen in priced]
        _set_up(v, machine, before, slot, slot.setup, [slot.used])
        if slot.stop is not None:
            _set_up_after_stop(v, machine, slot)
        earlier = is_of


def _set_up(
    v: Variables, machine: int, before: Slot | None, slot: Slot, time: Any, literals: list[Any]
) -> None:
    left = before.left if before else v.machines[machine].left
    v.model.add(slot.start >= left.time + time).only_enforce_if(literals)
    if v.data.breaks(machine) == "pause":
        if left.work_time is not None:
            free = left.work_time
        else:
            free = (
                before.work_start + before.length
                if before
                else v.work_clocks[machine].at(left.time)
            )
        v.model.add(slot.work_start >= free + time - 2 * v.pause_loss(machine)).only_enforce_if(
            literals
        )


def _set_up_after_stop(v: Variables, machine: int, slot: Slot) -> None:
    free = slot.stop_start + v.clock.down(v.flat.machines.stop_duration[machine])
    v.model.add(slot.start >= free + slot.setup).only_enforce_if(slot.stop)
    if v.data.breaks(machine) == "pause":
        earliest = min(v.free(machine), slot.latest)
        pieces = v.work_clocks[machine].pieces(earliest, slot.latest)
        free = v.along(pieces, free, slot.stop).expression - v.pause_loss(machine)
        v.model.add(slot.work_start >= free + slot.setup).only_enforce_if(slot.stop)
