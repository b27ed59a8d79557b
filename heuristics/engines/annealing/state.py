"""One worker's schedule: a sequence of batches per machine, changed in place.

Batches count from 1. Batch 0 stands for none, and ends at time 0. In a coupled shop all batches
also lie in one list sorted by `key`, in which each comes after everything that it waits for. A
move that respects the keys cannot deadlock, and one pass along the list times the schedule.
"""

from typing import NamedTuple

from batchshop.heuristics.rules.contents import Contents, clear_contents
from batchshop.heuristics.rules.costs import Measures
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table


class Assignment(Row):
    """Where an operation is."""

    batch: int
    bound_for: int  # differs from `batch` while a move is drafted
    next_member: int
    previous_member: int
    option: int
    window: int  # where waiting pays, its batch skips so many of the machine's windows
    may_be_late: bool  # waiting may make the job late although tardy jobs count
    padding: int  # to 32 bytes, as the hottest loops then find a row with one shift


class Batch(Row):
    contents: Contents
    machine: int
    slot: int
    first_member: int
    before: int
    after: int
    draft: int  # its row in the move being drafted, or 0
    wants_stop: bool  # stops that are due are made without being wanted
    has_stop: bool
    key: float
    length: float
    pause: float  # the length of the stop before it
    end: float  # the earliest
    held_end: float  # with deliberate waiting; kept only if the shop waits
    tail: float  # the longest chain of work after its end


class BatchCost(Row):
    """What a batch adds to its machine's sums. Only local timing keeps it."""

    setup_cost: float
    weight: float
    late_weight: float
    late_dues: float  # the late members' weighted due dates
    steady_from: float  # the same members are late for any end between these two
    steady_to: float
    overtime: float


class MachineState(Row):
    """A machine's totals. `sums.makespan` is its last end, and `sums.energy` its batches'."""

    sums: Measures
    count: int
    stops: int
    last_age: float
    overrun: float  # by how much batches are too long for maintenance or their members


class Status(Row):
    measures: Measures
    cost: float
    overrun: float
    deadline: float  # waiting does not push a batch past it
    spare_count: int
    changes: int  # accepted since the last refresh


class Plan(NamedTuple):
    assigned: Table[Assignment]
    batches: Table[Batch]
    batch_costs: Table[BatchCost]
    sequence: Table[int]
    machines: Table[MachineState]
    spare: Table[int]  # unused batches
    status: Table[Status]


def batch_room(shop: Shop) -> int:
    return len(shop.operations) + 2 * int(shop.operations.array["steps"].max()) + 4


def new_plan(shop: Shop) -> Plan:
    return Plan(
        assigned=Table(Assignment, len(shop.operations)),
        batches=Table(Batch, batch_room(shop)),
        batch_costs=Table(BatchCost, batch_room(shop) * shop.is_local),
        sequence=Table(int, shop.slot_count),
        machines=Table(MachineState, len(shop.machines)),
        spare=Table(int, batch_room(shop)),
        status=Table(Status, 1),
    )


@inlined
def batch_of(plan: Plan, operation: int) -> Batch:
    return plan.batches[plan.assigned[operation].batch]


@inlined
def last_batch(shop: Shop, plan: Plan, machine: int) -> int:
    return plan.sequence[shop.machines[machine].first_slot + plan.machines[machine].count - 1]


@inlined
def assign(plan: Plan, operation: int, batch: int, option: int) -> None:
    place, first = plan.assigned[operation], plan.batches[batch].first_member
    place.batch = place.bound_for = batch
    place.option = option
    place.next_member, place.previous_member = first, 0
    plan.assigned[first].previous_member = operation
    plan.batches[batch].first_member = operation


@inlined
def unassign(plan: Plan, operation: int) -> None:
    place = plan.assigned[operation]
    plan.assigned[place.next_member].previous_member = place.previous_member
    if place.previous_member:
        plan.assigned[place.previous_member].next_member = place.next_member
    else:
        plan.batches[place.batch].first_member = place.next_member


@inlined
def enter_sequence(shop: Shop, plan: Plan, batch: int) -> None:
    """Put a batch at its own `slot`, and between its own `before` and `after`."""
    row = plan.batches[batch]
    state = plan.machines[row.machine]
    for slot in range(shop.machines[row.machine].first_slot + state.count, row.slot, -1):
        plan.sequence[slot] = plan.sequence[slot - 1]
        plan.batches[plan.sequence[slot]].slot = slot
    plan.sequence[row.slot] = batch
    state.count += 1
    if shop.coupled:
        plan.batches[row.before].after = plan.batches[row.after].before = batch


@inlined
def leave_sequence(shop: Shop, plan: Plan, batch: int) -> None:
    """The batch remembers its place, so that `enter_sequence` undoes this."""
    row = plan.batches[batch]
    state = plan.machines[row.machine]
    state.count -= 1
    last_slot = shop.machines[row.machine].first_slot + state.count
    for slot in range(row.slot, last_slot):
        plan.sequence[slot] = plan.sequence[slot + 1]
        plan.batches[plan.sequence[slot]].slot = slot
    plan.sequence[last_slot] = 0
    if shop.coupled:
        plan.batches[row.before].after = row.after
        plan.batches[row.after].before = row.before


@inlined
def blank_batch(plan: Plan, batch: int, machine: int, key: float) -> None:
    row = plan.batches[batch]
    clear_contents(row.contents)
    row.machine, row.key = machine, key
    row.first_member = 0
    row.wants_stop = row.has_stop = False
    row.length = row.pause = row.end = row.tail = 0.0


@kernel
def append_batch(shop: Shop, plan: Plan, machine: int) -> int:
    """Open an empty batch after all others."""
    status = plan.status[0]
    status.spare_count -= 1
    batch, last = plan.spare[status.spare_count], plan.batches[0].before
    blank_batch(plan, batch, machine, float(batch))
    row = plan.batches[batch]
    row.slot = shop.machines[machine].first_slot + plan.machines[machine].count
    row.before, row.after = last, 0
    enter_sequence(shop, plan, batch)
    return batch


@kernel
def clear_plan(shop: Shop, plan: Plan) -> None:
    for machine in range(len(shop.machines)):
        for position in range(plan.machines[machine].count):
            plan.sequence[shop.machines[machine].first_slot + position] = 0
        plan.machines[machine].count = 0
    status = plan.status[0]
    status.spare_count = len(plan.batches) - 1
    for index in range(status.spare_count):
        plan.spare[index] = status.spare_count - index
    plan.batches[0].before = plan.batches[0].after = 0
