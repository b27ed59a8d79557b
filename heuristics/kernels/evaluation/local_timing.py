"""Times one machine of a one-step shop, only as far as a move changes anything.

Trying a move writes nothing into the batches, so there is nothing to undo. Keeping it repeats the
same walk, and writes.
"""

import math

from batchshop.core.numbers import TOLERANCE
from batchshop.heuristics.kernels.annealing.drafting import PendingMove
from batchshop.heuristics.kernels.evaluation.hours import changeover, family_before, fit, window_at
from batchshop.heuristics.kernels.runtime.compiling import inlined, kernel
from batchshop.heuristics.kernels.state.plan import Batch, BatchCost, Measures, Plan, last_batch
from batchshop.heuristics.kernels.state.shop import Shop

TRY, KEEP, AFRESH = range(3)


@inlined
def _count_in(sums: Measures, kept_cost: BatchCost, end: float, sign: float) -> None:
    sums.setup_cost += sign * kept_cost.setup_cost
    sums.flow_time += sign * kept_cost.weight * end
    sums.tardy_jobs += sign * kept_cost.late_weight
    sums.tardiness += sign * (kept_cost.late_weight * end - kept_cost.late_dues)


@inlined
def _judge_members(shop: Shop, plan: Plan, batch: Batch, end: float, kept_cost: BatchCost) -> None:
    weight = late_weight = late_dues = 0.0
    steady_from, steady_to, member = -math.inf, math.inf, batch.first_member
    while member:
        row = shop.operations[member]
        weight += row.weight
        if end > row.due + TOLERANCE:
            late_weight += row.weight
            late_dues += row.weight * row.due
            steady_from = max(steady_from, row.due + TOLERANCE)
        else:
            steady_to = min(steady_to, row.due + TOLERANCE)
        member = plan.assigned[member].next_member
    kept_cost.weight, kept_cost.late_weight, kept_cost.late_dues = weight, late_weight, late_dues
    kept_cost.steady_from, kept_cost.steady_to = steady_from, steady_to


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
        shop.hours[machine],
        plan.machines[machine],
        shop.machines[machine].first_slot,
    )
    sums, fresh, past_last = state.sums, plan.batch_costs[0], first_slot + state.count
    slot, last_changed = _next_change(plan, pending, machine, first_slot)
    if mode == AFRESH:
        slot, last_changed = first_slot, past_last
        sums.setup_cost = sums.flow_time = sums.tardy_jobs = sums.tardiness = 0.0
    for index in range(1, pending.move[0].draft_count + 1 if mode == TRY else 0):
        draft = pending.drafts[index]
        if plan.batches[draft.batch].machine == machine and not draft.is_new:
            _count_in(sums, plan.batch_costs[draft.batch], plan.batches[draft.batch].end, -1.0)
    makespan = plan.batches[last_batch(shop, plan, machine)].end
    while slot < past_last:
        end = max(plan.batches[plan.sequence[slot - 1]].end, hours.resumes)
        window, family = window_at(shop, hours, end), family_before(shop, plan, machine, slot)
        has_moved = True
        while slot < past_last and (has_moved or slot <= last_changed):
            batch, kept_cost = (
                plan.batches[plan.sequence[slot]],
                plan.batch_costs[plan.sequence[slot]],
            )
            setup, cost = 0.0, 0.0
            if shop.has_setups:
                setup, cost = changeover(shop, machine, family, batch.contents.family)
            begin, family = (
                max(end, hours.resumes, batch.contents.release - setup),
                batch.contents.family,
            )
            if slot - first_slot < hours.frozen:
                end = batch.contents.release + batch.length
            else:
                window, end = fit(shop, hours, window, begin, setup + batch.length)
            is_changed = batch.draft != 0 or mode == AFRESH
            if not is_changed and kept_cost.steady_from < end <= kept_cost.steady_to:
                if mode == TRY:
                    sums.setup_cost += cost - kept_cost.setup_cost
                    sums.flow_time += kept_cost.weight * (end - batch.end)
                    sums.tardiness += kept_cost.late_weight * (end - batch.end)
            else:
                judged = fresh if mode == TRY else kept_cost
                _judge_members(shop, plan, batch, end, judged)
                judged.setup_cost = cost
                if mode != KEEP:
                    _count_in(sums, judged, end, 1.0)
                    if not is_changed:
                        _count_in(sums, kept_cost, batch.end, -1.0)
            has_moved = is_changed or end != batch.end
            if mode != TRY:
                batch.end, batch.pause, kept_cost.setup_cost = end, setup, cost
            slot += 1
        if slot == past_last:
            makespan = end
        slot, last_changed = _next_change(plan, pending, machine, slot)
    sums.makespan = makespan
