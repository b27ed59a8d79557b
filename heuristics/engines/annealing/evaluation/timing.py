"""Earliest ends (heads) and the work that remains after them (tails)."""

from batchshop.heuristics.engines.annealing.evaluation.hours import timetabled_end
from batchshop.heuristics.engines.annealing.moves.drafting import PendingMove
from batchshop.heuristics.engines.annealing.state import Batch, Plan, batch_of, last_batch
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def members_ready(shop: Shop, plan: Plan, batch: Batch, is_plain: bool) -> float:
    ready, member = batch.contents.release, batch.first_member
    while member:
        row = shop.operations[member]
        end = batch_of(plan, row.previous).end
        ready = max(ready, end if is_plain else end + row.min_wait)
        member = plan.assigned[member].next_member
    return ready


@inlined
def work_from(batch: Batch) -> float:
    return batch.length + batch.tail


@inlined
def job_tail(shop: Shop, plan: Plan, operation: int) -> float:
    following = shop.operations[operation].following
    batch = batch_of(plan, following)
    # The tail was only just written, so it is added last.
    return shop.operations[following].min_wait + batch.length + batch.tail


@inlined
def earliest_end(shop: Shop, plan: Plan, batch: Batch, ready: float, is_plain: bool) -> float:
    free = plan.batches[plan.sequence[batch.slot - 1]].end
    if not is_plain and shop.is_timetabled:
        return timetabled_end(shop, plan, batch, free, ready)
    return max(free + batch.pause, ready) + batch.length


@kernel
def time_machine(shop: Shop, plan: Plan, pending: PendingMove, machine: int) -> None:
    """Time one machine of an uncoupled shop, and save the old ends on the pending move."""
    first_slot, state = shop.machines[machine].first_slot, plan.machines[machine]
    end, saved = 0.0, pending.move[0].end_count
    for slot in range(first_slot, first_slot + state.count):
        batch = plan.batches[plan.sequence[slot]]
        pending.saved_ends[saved].batch, pending.saved_ends[saved].end = (
            plan.sequence[slot],
            batch.end,
        )
        saved += 1
        if shop.is_timetabled:
            end = timetabled_end(shop, plan, batch, end, batch.contents.release)
        else:
            end = max(end + (batch.pause + batch.length), batch.contents.release + batch.length)
        batch.end = end
    pending.move[0].end_count = saved
    state.sums.makespan = end


@kernel
def time_shop(shop: Shop, plan: Plan, pending: PendingMove, longest_allowed: float) -> bool:
    """Time a coupled shop from the move's first change, and save the old ends on the pending move.

    Past the last change the old tails still hold, so a plan that will run too long shows early.
    """
    # A copy of the loop for plain shops spares them these two tests at every batch.
    if shop.is_timetabled or shop.has_min_waits:
        return _time_onwards(shop, plan, pending, longest_allowed, False)
    return _time_onwards(shop, plan, pending, longest_allowed, True)


@inlined
def _time_onwards(
    shop: Shop, plan: Plan, pending: PendingMove, longest_allowed: float, is_plain: bool
) -> bool:
    move = pending.move[0]
    current, saved = plan.batches[move.first_changed].after, 0
    last_changed, tails_hold = move.last_changed, False
    while current:
        batch = plan.batches[current]
        pending.saved_ends[saved].batch, pending.saved_ends[saved].end = current, batch.end
        saved += 1
        batch.end = earliest_end(
            shop, plan, batch, members_ready(shop, plan, batch, is_plain), is_plain
        )
        tails_hold |= current == last_changed
        if tails_hold & (batch.end + batch.tail > longest_allowed):
            break
        current = batch.after
    move.end_count = saved
    return current == 0


@kernel
def update_machine_tails(shop: Shop, plan: Plan, machine: int) -> None:
    first_slot, tail = shop.machines[machine].first_slot, 0.0
    for slot in range(first_slot + plan.machines[machine].count - 1, first_slot - 1, -1):
        batch = plan.batches[plan.sequence[slot]]
        batch.tail = tail
        tail += batch.pause + batch.length


@kernel
def update_shop_tails(shop: Shop, plan: Plan, first_unchanged: int) -> None:
    current = plan.batches[first_unchanged].before
    while current:
        batch = plan.batches[current]
        successor = plan.batches[plan.sequence[batch.slot + 1]]
        tail, member = successor.pause + successor.length + successor.tail, batch.first_member
        while member:
            tail = max(tail, job_tail(shop, plan, member))
            member = plan.assigned[member].next_member
        batch.tail = tail
        current = batch.before


@inlined
def earliest_makespan(shop: Shop, plan: Plan) -> float:
    makespan = 0.0
    for machine in range(len(shop.machines)):
        makespan = max(makespan, plan.batches[last_batch(shop, plan, machine)].end)
    return makespan
