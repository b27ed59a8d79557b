"""Estimates a drafted move's cost from heads and tails, without timing the plan."""

from batchshop.heuristics.engines.annealing.config import Settings
from batchshop.heuristics.engines.annealing.evaluation.accounting import power_drawn
from batchshop.heuristics.engines.annealing.evaluation.timing import job_tail, work_from
from batchshop.heuristics.engines.annealing.moves.drafting import Draft, PendingMove, slot_for_key
from batchshop.heuristics.engines.annealing.state import Batch, Plan, batch_of
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined


@inlined
def is_critical(plan: Plan, settings: Settings, batch: Batch) -> bool:
    path = (
        batch.end + batch.tail if settings.ordered else plan.machines[batch.machine].sums.makespan
    )
    return path >= plan.status[0].measures.makespan * (1 - 1e-9)


@inlined
def _growth(plan: Plan, draft: Draft) -> float:
    return draft.contents.time - plan.batches[draft.batch].contents.time


@inlined
def work_cost(shop: Shop, plan: Plan, settings: Settings, pending: PendingMove) -> float:
    """Return the change in cost that comes from the batches' lengths and power alone."""
    cost = 0.0
    for index in range(1, pending.move[0].draft_count + 1):
        draft = pending.drafts[index]
        batch = plan.batches[draft.batch]
        machine = shop.machines[batch.machine]
        old, new, growth = batch.contents, draft.contents, _growth(plan, draft)
        energy = new.time * power_drawn(machine, new) - old.time * power_drawn(machine, old)
        if shop.idles_to_makespan or shop.coupled:
            energy -= machine.idle_power * growth
        cost += settings.prices.energy * energy
        cost += (settings.prices.busy_time + settings.load_price) * growth
    return cost


@inlined
def _job_head_and_tail(shop: Shop, plan: Plan, operation: int) -> tuple[float, float]:
    row = shop.operations[operation]
    return batch_of(plan, row.previous).end + row.min_wait, job_tail(shop, plan, operation)


@inlined
def _path_through(shop: Shop, plan: Plan, pending: PendingMove, draft: Draft) -> float:
    """Estimate, hopefully, the longest path through a drafted batch."""
    batch = plan.batches[draft.batch]
    slot = slot_for_key(shop, plan, batch.machine, batch.key) if draft.is_new else batch.slot
    head = plan.batches[plan.sequence[slot - 1]].end
    tail = work_from(plan.batches[plan.sequence[slot + 1 - draft.is_new]])
    for index in range(1, pending.move[0].draft_count + 1):
        other = plan.batches[pending.drafts[index].batch]
        growth = _growth(plan, pending.drafts[index])
        if other.machine == batch.machine and other.draft != batch.draft and growth < 0:
            if other.slot < slot:
                head += growth
            else:
                tail += growth
    head = max(head, draft.contents.release)
    if shop.coupled:
        member = batch.first_member
        while member:
            if plan.assigned[member].bound_for == draft.batch:
                own_head, own_tail = _job_head_and_tail(shop, plan, member)
                head, tail = max(head, own_head), max(tail, own_tail)
            member = plan.assigned[member].next_member
        for index in range(pending.move[0].transfer_count):
            if pending.transfers[index].target == draft.batch:
                operation = pending.transfers[index].operation
                own_head, own_tail = _job_head_and_tail(shop, plan, operation)
                head, tail = max(head, own_head), max(tail, own_tail)
    return head + draft.contents.time + tail


@inlined
def may_end_by(
    shop: Shop, plan: Plan, settings: Settings, pending: PendingMove, longest: float
) -> bool:
    """Whether the makespan might be `longest` or less after the move."""
    move, makespan = pending.move[0], plan.status[0].measures.makespan
    if longest < makespan:
        gain = 0.0
        for index in range(1, move.draft_count + 1):
            draft = pending.drafts[index]
            batch = plan.batches[draft.batch]
            if not draft.is_new and is_critical(plan, settings, batch):
                gain += batch.length if settings.ordered else max(0.0, -_growth(plan, draft))
        if makespan - gain > longest:
            return False
    if settings.ordered and not move.whole_jobs:
        for index in range(1, move.draft_count + 1):
            draft = pending.drafts[index]
            if draft.contents.count and _path_through(shop, plan, pending, draft) > longest:
                return False
    return True
