"""Random choices of what to move and where, leaning towards those that tend to pay."""

import math

from batchshop.heuristics.engines.annealing.config import Settings
from batchshop.heuristics.engines.annealing.moves.drafting import slot_for_key
from batchshop.heuristics.engines.annealing.moves.screening import is_critical
from batchshop.heuristics.engines.annealing.state import Batch, Plan, batch_of
from batchshop.heuristics.rules.contents import tolerates
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance, uniform

_TRIES_FOR_CRITICAL = 12
_TRIES_FOR_KIN = 10


@inlined
def _any_operation(shop: Shop, stream: RandomStream) -> int:
    index = below(stream, len(shop.movable))
    return shop.movable[index] if shop.is_frozen else index + 1


@inlined
def pick_operation(shop: Shop, plan: Plan, settings: Settings, stream: RandomStream) -> int:
    operation = _any_operation(shop, stream)
    if settings.focus > 0 and chance(stream, settings.focus):
        for _ in range(_TRIES_FOR_CRITICAL):
            if is_critical(plan, settings, batch_of(plan, operation)):
                break
            operation = _any_operation(shop, stream)
    return operation


@inlined
def pick_machine(shop: Shop, stream: RandomStream, operation: int) -> int:
    """Return the quicker of two eligible machines."""
    row = shop.operations[operation]
    first = shop.options[row.first_option + below(stream, row.option_count)]
    second = shop.options[row.first_option + below(stream, row.option_count)]
    return first.machine if first.time <= second.time else second.machine


@inlined
def pick_member(plan: Plan, stream: RandomStream, batch: Batch) -> int:
    member = batch.first_member
    for _ in range(below(stream, batch.contents.count)):
        member = plan.assigned[member].next_member
    return member


@inlined
def _key_near(shop: Shop, plan: Plan, stream: RandomStream, operation: int) -> float:
    """Return a key between the job's neighbouring steps, mostly close to the present one."""
    row, key = shop.operations[operation], batch_of(plan, operation).key
    radius = len(shop.machines) * (1 << below(stream, 5)) / math.sqrt(uniform(stream))
    low = max(key - radius, batch_of(plan, row.previous).key)
    last_key = plan.batches[plan.batches[0].before].key + 1
    high = min(key + radius, batch_of(plan, row.following).key if row.following else last_key)
    return low + (high - low) * uniform(stream)


@inlined
def _position_near(
    shop: Shop, plan: Plan, stream: RandomStream, operation: int, machine: int
) -> float:
    """Return a position about as far along the machine as the operation is along its own."""
    count, own = plan.machines[machine].count, batch_of(plan, operation)
    progress = (own.slot - shop.machines[own.machine].first_slot + 0.5) / plan.machines[
        own.machine
    ].count
    position = int(progress * count)
    radius = 2 << below(stream, 4)
    low, high = max(0, position - radius), min(count, position + radius)
    return low + below(stream, high - low + 1)


@inlined
def pick_key(
    shop: Shop, plan: Plan, settings: Settings, stream: RandomStream, operation: int, machine: int
) -> float:
    """Return a place for the operation on the machine, as a key for `open_batch`."""
    if shop.coupled:
        return _key_near(shop, plan, stream, operation)
    if settings.local > 0 and chance(stream, settings.local):
        return _position_near(shop, plan, stream, operation, machine)
    frozen = shop.calendars[machine].frozen if shop.is_frozen else 0
    return frozen + below(stream, plan.machines[machine].count + 1 - frozen)


@inlined
def batch_beside(shop: Shop, plan: Plan, stream: RandomStream, machine: int, key: float) -> int:
    """Return the batch just before or just after a place; 0 on an empty machine."""
    slot, side = slot_for_key(shop, plan, machine, key), below(stream, 2)
    return plan.sequence[slot - side] or plan.sequence[slot - 1 + side]


@inlined
def nearest_kin(shop: Shop, plan: Plan, stream: RandomStream, batch: int, operation: int) -> int:
    """Walk from a batch to one of the operation's family that is not too long for it, or to 0."""
    direction, family = 2 * below(stream, 2) - 1, shop.operations[operation].family
    for _ in range(_TRIES_FOR_KIN):
        row = plan.batches[batch]
        suits = row.contents.family == family and tolerates(shop, row.contents, operation, 0.0)
        if not batch or (suits and batch != plan.assigned[operation].batch):
            break
        batch = plan.sequence[row.slot + direction]
    return batch
