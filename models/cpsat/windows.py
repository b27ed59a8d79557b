"""A machine's hours, and what its batches do about the breaks between them."""

from ortools.sat.python.cp_model import Domain

from batchshop.models.cpsat.batches import interval_of
from batchshop.models.cpsat.variables import Slot, Variables
from batchshop.models.data.curves import Piece, Span


def add_work_clocks(v: Variables) -> None:
    """A batch that pauses starts and ends in windows, with its length between on the work clock."""
    for machine, unit in v.machines.items():
        if v.data.breaks(machine) != "pause":
            continue
        windows, loss = v.windows[machine], v.pause_loss(machine)
        clock = v.work_clocks[machine]
        for slot in unit.slots:
            pieces = [Piece(a, b, clock.at(a), 1) for a, b in _reachable(windows, slot)]
            slot.work_start = v.along(pieces, slot.start, slot.used).expression
            worked = v.along(pieces, slot.end, slot.used).expression - slot.work_start
            v.model.add_linear_constraint(worked - slot.length, -loss, loss).only_enforce_if(
                slot.used
            )
            v.model.add(slot.span >= slot.length).only_enforce_if(slot.used)


def add_windows(v: Variables) -> None:
    """The setup and the start lie in one window, and the end too unless the batch may run on."""
    for machine, unit in v.machines.items():
        breaks = v.data.breaks(machine)
        if v.flat.timetables[machine].windows is None or breaks == "pause":
            continue
        windows = v.windows[machine]
        for slot in unit.slots:
            least = slot.length if breaks == "avoid" and not unit.has_positions else 0
            roomy = [(a, b) for a, b in _reachable(windows, slot) if a + least <= b]
            starts = Domain.from_intervals([[opens, closes - least] for opens, closes in roomy])
            v.model.add_linear_expression_in_domain(slot.start, starts).only_enforce_if(slot.used)
            if unit.has_positions or v.flat.timetables[machine].changeovers:
                last = slot.end if breaks == "avoid" else slot.start
                chosen = [v.model.new_bool_var("") for _ in roomy]
                v.model.add_exactly_one([*chosen, ~slot.used])
                for (opens, closes), literal in zip(roomy, chosen, strict=True):
                    v.model.add(slot.start - slot.setup >= opens).only_enforce_if(literal)
                    v.model.add(last <= closes).only_enforce_if(literal)


def add_downtime(v: Variables) -> None:
    for machine, unit in v.machines.items():
        spans = (tuple(map(v.clock.at, wall)) for wall in v.data.walls(machine))
        if walls := [v.model.new_fixed_size_interval_var(a, b - a, "") for a, b in spans]:
            v.model.add_no_overlap([*walls, *(interval_of(v, slot) for slot in unit.slots)])


def _reachable(windows: list[Span], slot: Slot) -> list[Span]:
    return [(a, b) for a, b in windows if a <= slot.latest and slot.earliest <= b]
