"""Puts batches off until no step waits longer than it may.

The ends that this leaves stay until their batches are next timed, and a refresh times them all.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.annealing.evaluation.timing import earliest_end, members_ready
from batchshop.heuristics.engines.annealing.moves.drafting import PendingMove
from batchshop.heuristics.engines.annealing.state import Plan, batch_of
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel

# Waits that pull in a circle would go on for ever.
_PASSES_FOR_A_MOVE, _PASSES_FOR_A_PLAN = 4, 60


@inlined
def _save_ends_back_to(plan: Plan, pending: PendingMove, unsaved: int, key: float) -> int:
    """Timing has saved the ends after the batch `unsaved`. Return the last that still is not."""
    move = pending.move[0]
    while unsaved and plan.batches[unsaved].key >= key:
        saved = pending.saved_ends[move.end_count]
        saved.batch, saved.end = unsaved, plan.batches[unsaved].end
        move.end_count += 1
        unsaved = plan.batches[unsaved].before
    return unsaved


@inlined
def _push_from(shop: Shop, plan: Plan, current: int, key: float) -> None:
    while current:
        batch = plan.batches[current]
        if batch.key >= key:
            ready = max(members_ready(shop, plan, batch, False), batch.end - batch.length)
            batch.end = earliest_end(shop, plan, batch, ready, False)
        current = batch.after


@kernel
def pull_waits(shop: Shop, plan: Plan, pending: PendingMove, is_afresh: bool) -> float:
    """Return by how much the waits are still too long."""
    unsaved, excess = int(pending.move[0].first_changed), 0.0
    for passes_left in range(_PASSES_FOR_A_PLAN if is_afresh else _PASSES_FOR_A_MOVE, -1, -1):
        excess, first_key = 0.0, math.inf
        for index in range(len(shop.limited_waits)):
            row = shop.operations[shop.limited_waits[index]]
            earlier, later = batch_of(plan, row.previous), batch_of(plan, shop.limited_waits[index])
            least_end = later.end - later.length - row.max_wait
            if least_end > earlier.end + NOISE:
                excess += least_end - earlier.end
                if passes_left:
                    unsaved = _save_ends_back_to(plan, pending, unsaved, earlier.key)
                    earlier.end, first_key = least_end, min(first_key, earlier.key)
        if first_key == math.inf:
            break
        _push_from(shop, plan, plan.batches[unsaved].after, first_key)
    return excess
