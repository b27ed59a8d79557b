"""Named capacities: whether a draft keeps them, and whether it packs more tightly."""

import math

from batchshop.heuristics.engines.annealing.moves.drafting import PendingMove
from batchshop.heuristics.engines.annealing.state import Plan
from batchshop.heuristics.rules.contents import room_in, size_in
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import kernel


@kernel
def packing_gain(shop: Shop, plan: Plan, pending: PendingMove) -> float:
    """Return the rise of time × fullness², which empties thin batches; -inf if one overflows."""
    move, gain = pending.move[0], 0.0
    for index in range(1, move.draft_count + 1):
        draft, old, new = pending.drafts[index], 0.0, 0.0
        batch = plan.batches[draft.batch]
        for capacity in range(shop.capacity_count):
            before, change, member = 0.0, 0.0, batch.first_member
            while member:
                before += size_in(shop, capacity, member)
                member = plan.assigned[member].next_member
            for number in range(move.transfer_count):
                transfer = pending.transfers[number]
                way = (transfer.target == draft.batch) - (transfer.source == draft.batch)
                change += way * size_in(shop, capacity, transfer.operation)
            room = room_in(shop, capacity, batch.machine)
            if before + change > room:
                return -math.inf
            old, new = old + (before / room) ** 2, new + ((before + change) / room) ** 2
        gain += new * draft.contents.time - old * batch.contents.time
    return gain / shop.capacity_count
