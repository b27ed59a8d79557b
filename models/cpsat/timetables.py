"""Setups, windows and the frozen past of one machine."""

from collections import defaultdict
from itertools import pairwise, permutations
from typing import Any

from ortools.sat.python.cp_model import Domain

from batchshop.models.cpsat.backend import Term
from batchshop.models.cpsat.variables import MachineModel, Variables


def add_timetable(v: Variables, machine: int, unit: MachineModel) -> None:
    timetable = v.flat.timetables[machine]
    if timetable.changeovers:
        (_set_up_positions if unit.has_positions else _set_up_circuit)(v, machine, unit)
    if timetable.windows is not None:
        _add_windows(v, machine, unit)
    if unit.has_positions and not timetable.is_plain:
        _chain_with_setups(v, machine, unit)
    for position, (kept, slot) in enumerate(zip(timetable.kept, unit.slots, strict=False)):
        v.model.add_bool_and(s if o in kept.operations else ~s for o, s in slot.members.items())
        v.model.add(slot.start == v.clock.down(kept.start))
        if slot.stop is not None:
            v.model.add(slot.stop == (position in timetable.kept_stops))


def _set_up_circuit(v: Variables, machine: int, unit: MachineModel) -> None:
    """The batches that run form one tour, from and back to node 0."""
    model, timetable, slots = v.model, v.flat.timetables[machine], unit.slots
    families = [choice.family for choice in v.data.choices[machine]]
    arcs: list[Any] = [(0, 0, model.new_bool_var(""))]
    times: dict[int, list[Any]] = defaultdict(list)

    def follow(earlier: int, later: int, family: int, free: Any) -> Any:
        time, cost = timetable.changeover(family, families[later])
        arcs.append((earlier + 1, later + 1, literal := model.new_bool_var("")))
        model.add(slots[later].start >= free + v.clock.down(time)).only_enforce_if(literal)
        times[later].append(v.clock.down(time) * literal)
        unit.setup_costs.append(Term(cost, literal, 1))
        return literal

    for index, slot in enumerate(slots):
        resumes = v.clock.down(timetable.resumes)
        unit.openers[index] = follow(-1, index, timetable.initial_family, resumes)
        arcs += [(index + 1, 0, model.new_bool_var("")), (index + 1, index + 1, ~slot.used)]
        model.add_implication(slot.used, ~arcs[0][2])
    for a, b in permutations(range(len(slots)), 2):
        slots[a].followers[b] = follow(a, b, families[a], slots[a].start + slots[a].length)
    model.add_circuit(arcs)
    longest = max(v.clock.down(changeover.time) for changeover in timetable.changeovers.values())
    for index, slot in enumerate(slots):
        slot.setup = model.new_int_var(0, longest, "")
        model.add(slot.setup == sum(times[index]))
    unit.setup_time = sum(slot.setup for slot in slots)


def _set_up_positions(v: Variables, machine: int, unit: MachineModel) -> None:
    model, timetable, choices = v.model, v.flat.timetables[machine], v.data.choices[machine]
    earlier: dict[int, Any] = {timetable.initial_family: 1}
    for slot in unit.slots:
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
        slot.setup = sum(v.clock.down(setup.time) * literal for setup, literal in priced)
        unit.setup_costs += [Term(setup.cost, literal, 1) for setup, literal in priced]
        earlier = is_of
    unit.setup_time = sum(slot.setup for slot in unit.slots)


def _chain_with_setups(v: Variables, machine: int, unit: MachineModel) -> None:
    model, timetable, slots = v.model, v.flat.timetables[machine], unit.slots
    pause, first = v.clock.down(v.flat.machines.stop_duration[machine]), len(timetable.kept)
    for earlier, slot in pairwise(slots):
        stop = 0 if slot.stop is None else pause * slot.stop
        model.add(slot.start >= earlier.start + earlier.length + stop + slot.setup)
    if first == len(slots):
        model.add_bool_and([not timetable.ends_with_stop])
        return
    slot, resumes = slots[first], v.clock.down(timetable.resumes)
    if timetable.ends_with_stop:
        model.add_bool_and([slot.stop])
        resumes = max(resumes, v.clock.down(timetable.kept_stops[first].end))
    elif slot.stop is not None:
        resumes += pause * slot.stop
    model.add(slot.start >= resumes + slot.setup).only_enforce_if(slot.used)


def _add_windows(v: Variables, machine: int, unit: MachineModel) -> None:
    model, timetable = v.model, v.flat.timetables[machine]
    windows = [
        (v.clock.down(opens), min(v.clock.down(closes), v.horizon))
        for opens, closes in timetable.windows or ()
        if v.clock.down(opens) <= v.horizon
    ]
    for slot in unit.slots:
        least = 0 if unit.has_positions else slot.length
        roomy = [(opens, closes) for opens, closes in windows if opens + least <= closes]
        starts = Domain.from_intervals([[opens, closes - least] for opens, closes in roomy])
        model.add_linear_expression_in_domain(slot.start, starts).only_enforce_if(slot.used)
        if unit.has_positions or timetable.changeovers:
            chosen = [model.new_bool_var("") for _ in roomy]
            model.add_exactly_one([*chosen, ~slot.used])
            for (opens, closes), literal in zip(roomy, chosen, strict=True):
                model.add(slot.start - slot.setup >= opens).only_enforce_if(literal)
                model.add(slot.start + slot.length <= closes).only_enforce_if(literal)
