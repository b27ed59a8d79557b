"""Times one machine of a one-step shop, only as far as a move changes anything.

Trying a move writes nothing into the batches, so there is nothing to undo. Keeping it repeats the
same walk, and writes.
"""

from batchshop.heuristics.engines.annealing.evaluation.hours import family_before
from batchshop.heuristics.engines.annealing.evaluation.scoring import (
    clear_batch_costs,
    count_in,
    score_members,
)
from batchshop.heuristics.engines.annealing.moves.drafting import PendingMove
from batchshop.heuristics.engines.annealing.state import Plan, last_batch
from batchshop.heuristics.rules.calendar import fit, window_at, work_end
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel

TRY, KEEP, AFRESH = range(3)


@inlined
def _next_change(plan: Plan, pending: PendingMove, machine: int, slot: int) -> tuple[int, int]:
    """Return the first stretch of slots, from this one on, in which batches or setups changed."""
    move, first, last, shifts = pending.move[0], 1 << 30, 0, -1
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[pending.drafts[index].batch]
        shifts += batch.machine == machine and not batch.first_member
    for index in range(1, move.draft_count + 1):
        batch = plan.batches[pending.drafts[index].batch]
        # An emptied batch remembers its slot, but others that left after it may have shifted that.
        low = batch.slot if batch.first_member else batch.slot - shifts
        high = batch.slot + (batch.first_member != 0)
        if batch.machine == machine and high >= slot and low < first:
            first, last = low, high
    return max(first, slot), last


@kernel
def time_locally(shop: Shop, plan: Plan, pending: PendingMove, machine: int, mode: int) -> None:
    hours, state, first_slot = (
        shop.calendars[machine],
        plan.machines[machine],
        shop.machines[machine].first_slot,
    )
    sums, fresh, past_last = state.sums, plan.batch_costs[0], first_slot + state.count
    slot, last_changed = _next_change(plan, pending, machine, first_slot)
    if mode == AFRESH:
        slot, last_changed = first_slot, past_last
        clear_batch_costs(sums)
    for index in range(1, pending.move[0].draft_count + 1 if mode == TRY else 0):
        draft = pending.drafts[index]
        if plan.batches[draft.batch].machine == machine and not draft.is_new:
            count_in(sums, plan.batch_costs[draft.batch], plan.batches[draft.batch].end, -1.0)
    makespan = plan.batches[last_batch(shop, plan, machine)].end
    while slot < past_last:
        end = max(plan.batches[plan.sequence[slot - 1]].end, hours.resumes)
        window, family = (
            window_at(shop.windows, hours, end),
            family_before(shop, plan, machine, slot),
        )
        has_moved = True
        while slot < past_last and (has_moved or slot <= last_changed):
            batch, batch_cost = (
                plan.batches[plan.sequence[slot]],
                plan.batch_costs[plan.sequence[slot]],
            )
            setup, cost = 0.0, 0.0
            if shop.has_setups:
                setup, cost = changeover(shop, machine, family, batch.contents.family)
            start, family = batch.contents.release, batch.contents.family
            if slot - first_slot >= hours.frozen:
                free = max(end, hours.resumes)
                window, start = fit(shop.windows, hours, window, free, start, setup, batch.length)
            end = work_end(shop.windows, hours, start, batch.length)
            is_changed = batch.draft != 0 or mode == AFRESH
            if not is_changed and batch_cost.steady_from < end <= batch_cost.steady_to:
                if mode == TRY:
                    sums.setup_cost += cost - batch_cost.setup_cost
                    sums.flow_time += batch_cost.weight * (end - batch.end)
                    sums.tardiness += batch_cost.late_weight * (end - batch.end)
            else:
                scored = fresh if mode == TRY else batch_cost
                score_members(shop, plan, batch, end, scored)
                scored.setup_cost = cost
                if mode != KEEP:
                    count_in(sums, scored, end, 1.0)
                    if not is_changed:
                        count_in(sums, batch_cost, batch.end, -1.0)
            has_moved = is_changed or end != batch.end
            if mode != TRY:
                batch.end, batch.pause, batch_cost.setup_cost = end, setup, cost
            slot += 1
        if slot == past_last:
            makespan = end
        slot, last_changed = _next_change(plan, pending, machine, slot)
    sums.makespan = makespan
