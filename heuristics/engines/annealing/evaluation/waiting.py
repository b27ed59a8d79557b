"""Deliberate waiting in large shops: sets `held_end`, so that fewer jobs finish early.

One machine alone is timed exactly. A coupled shop gets one backward pass here, and exact times
from exact_waiting.py where that is affordable.
"""

import math
from typing import NamedTuple

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.annealing.evaluation.hours import latest_end
from batchshop.heuristics.engines.annealing.evaluation.scoring import late_slope
from batchshop.heuristics.engines.annealing.state import Batch, Plan, batch_of, batch_room
from batchshop.heuristics.rules.costs import Measures
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import HeapItem, heap_pop, heap_push
from batchshop.heuristics.runtime.table import Row, Table

_WINDOW_WALL = 1e9


class Node(Row):
    """Scratch space per batch."""

    push: float
    slope: float
    next_due: float
    flow: float
    parent: int
    via: int
    visit: int
    forwards: bool


class Scratch(NamedTuple):
    nodes: Table[Node]
    heap: Table[HeapItem]
    job_flows: Table[float]
    queue: Table[int]
    counts: Table[int]


def new_scratch(shop: Shop) -> Scratch:
    room = batch_room(shop)
    return Scratch(
        Table(Node, room),
        Table(HeapItem, room),
        Table(float, room),
        Table(int, room),
        Table(int, room),
    )


@inlined
def idle_slope(shop: Shop, plan: Plan, prices: Measures, batch: Batch) -> float:
    if shop.idles_to_makespan or plan.sequence[batch.slot + 1]:
        return 0.0
    return prices.energy * shop.machines[batch.machine].idle_power


@kernel
def slope_after(
    shop: Shop, plan: Plan, prices: Measures, batch: Batch, end: float
) -> tuple[float, float]:
    """Return the price of delaying the batch past `end`, and the due date at which that changes."""
    slope, next_due, member = idle_slope(shop, plan, prices, batch), math.inf, batch.first_member
    while member:
        row = shop.operations[member]
        slope += row.weight * prices.flow_time
        if row.due <= end + NOISE * (1 + 1e-5 * end):
            slope += row.weight * late_slope(shop, plan, prices, member)
        elif row.due < math.inf:
            slope -= row.weight * prices.earliness
            next_due = min(next_due, row.due)
        member = plan.assigned[member].next_member
    if shop.is_timetabled:
        latest = latest_end(shop, batch)
        if latest <= end + NOISE * (1 + 1e-5 * end):
            return slope + _WINDOW_WALL * prices.earliness, next_due
        next_due = min(next_due, latest)
    return slope, next_due


@kernel
def hold_machine(shop: Shop, plan: Plan, prices: Measures, scratch: Scratch, machine: int) -> None:
    """Find one machine's best ends in n log n (after Garey, Tarjan and Wilfong 1988).

    The total idle time before a batch can only grow along the sequence. The cost so far is convex
    in it, and the heap holds that function's corners, rightmost first, with their change of slope.
    """
    first_slot, state, heap = (
        shop.machines[machine].first_slot,
        plan.machines[machine],
        scratch.heap,
    )
    work, corners = 0.0, 0
    for slot in range(first_slot, first_slot + state.count):
        batch = plan.batches[plan.sequence[slot]]
        work += batch.pause + batch.length
        slope, member = idle_slope(shop, plan, prices, batch), batch.first_member
        while member:
            row = shop.operations[member]
            slope += row.weight * prices.flow_time
            if row.due < math.inf:
                late = row.weight * late_slope(shop, plan, prices, member)
                slope += late
                heap_push(heap, corners, work - row.due, late + row.weight * prices.earliness)
                corners += 1
            member = plan.assigned[member].next_member
        latest = latest_end(shop, batch) if shop.is_timetabled else math.inf
        if latest < math.inf:
            # No corner past the window's end matters any more, so they all gather there.
            gathered = 0.0
            while corners and heap[0].priority < work - latest:
                gathered += heap[0].value
                heap_pop(heap, corners)
                corners -= 1
            if gathered:
                heap_push(heap, corners, work - latest, gathered)
                corners += 1
        while corners and heap[0].value <= slope:
            slope -= heap[0].value
            heap_pop(heap, corners)
            corners -= 1
        batch.held_end = batch.end
        if corners:
            heap[0].value -= slope
            batch.held_end = max(batch.end, work - heap[0].priority)
    latest = plan.status[0].deadline
    for slot in range(first_slot + state.count - 1, first_slot - 1, -1):
        batch = plan.batches[plan.sequence[slot]]
        batch.held_end = max(batch.end, min(batch.held_end, latest))
        latest = batch.held_end - batch.length - batch.pause


@kernel
def hold_shop(shop: Shop, plan: Plan, prices: Measures, scratch: Scratch) -> None:
    """Delay each batch as far as pays without pushing another that holds a job's last step."""
    current = plan.batches[0].before
    while current:
        batch = plan.batches[current]
        latest, member, ends_a_job = plan.status[0].deadline, batch.first_member, False
        if shop.is_timetabled:
            latest = min(latest, latest_end(shop, batch))
        successor = plan.sequence[batch.slot + 1]
        if successor:
            row = plan.batches[successor]
            latest = min(latest, row.held_end - row.length - row.pause)
        while member:
            following = shop.operations[member].following
            if following:
                row = batch_of(plan, following)
                latest = min(latest, row.held_end - row.length)
            ends_a_job |= shop.operations[member].weight > 0
            member = plan.assigned[member].next_member
        wish = batch.end
        while ends_a_job and wish < latest:
            slope, next_due = slope_after(shop, plan, prices, batch, wish)
            if slope >= 0:
                break
            wish = next_due
        scratch.nodes[current].next_due = max(batch.end, min(wish, latest))
        batch.held_end = scratch.nodes[current].next_due if ends_a_job else max(batch.end, latest)
        current = batch.before
    # The other batches were only moved out of the way, and come back as far as they can.
    plan.batches[0].held_end, current = 0.0, plan.batches[0].after
    while current:
        batch = plan.batches[current]
        start = plan.batches[plan.sequence[batch.slot - 1]].held_end + batch.pause
        member = batch.first_member
        while member:
            start = max(start, batch_of(plan, shop.operations[member].previous).held_end)
            member = plan.assigned[member].next_member
        batch.held_end = max(start + batch.length, scratch.nodes[current].next_due)
        current = batch.after
