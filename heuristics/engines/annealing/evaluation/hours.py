"""Setups, working hours and the frozen past, as they bear on one batch."""

from batchshop.heuristics.engines.annealing.state import Batch, Plan, last_batch
from batchshop.heuristics.rules.calendar import fit, overrun_by, window_at, work_end
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def family_before(shop: Shop, plan: Plan, machine: int, slot: int) -> int:
    earlier = plan.sequence[slot - 1]
    return (
        plan.batches[earlier].contents.family if earlier else shop.calendars[machine].initial_family
    )


@inlined
def _stop_time(shop: Shop, batch: Batch) -> float:
    return shop.machines[batch.machine].stop_duration * batch.has_stop


@kernel
def timetabled_end(shop: Shop, plan: Plan, batch: Batch, free: float, ready: float) -> float:
    """Return a batch's earliest end, given its predecessor's and when its members are ready."""
    hours, stop = shop.calendars[batch.machine], _stop_time(shop, batch)
    position, setup = batch.slot - shop.machines[batch.machine].first_slot, batch.pause - stop
    if position < hours.frozen:
        return work_end(shop.windows, hours, batch.contents.release, batch.length)
    is_stop_over = hours.ends_with_stop and position == hours.frozen
    free = max(free, hours.resumes) + (0.0 if is_stop_over else stop)
    window, member = window_at(shop.windows, hours, max(free, ready - setup)), batch.first_member
    while shop.waits and member:
        window = max(
            window, min(hours.first_window + plan.assigned[member].window, hours.last_window)
        )
        member = plan.assigned[member].next_member
    start = fit(shop.windows, hours, window, free, ready, setup, batch.length)[1]
    return work_end(shop.windows, hours, start, batch.length)


@kernel
def latest_end(shop: Shop, batch: Batch) -> float:
    """Return how long a batch can be held without leaving its window."""
    hours = shop.calendars[batch.machine]
    if batch.slot - shop.machines[batch.machine].first_slot < hours.frozen:
        return batch.end
    begin = batch.end - batch.length - batch.pause + _stop_time(shop, batch)
    closes = shop.windows[window_at(shop.windows, hours, begin * (1 + 1e-14) + 1e-10)].limit
    return max(batch.end, closes - 1e-9)


@inlined
def hours_overrun(shop: Shop, plan: Plan, machine: int) -> float:
    hours, state = shop.calendars[machine], plan.machines[machine]
    if state.count == hours.frozen:
        return 1.0 * hours.needs_follower
    length = plan.batches[last_batch(shop, plan, machine)].length
    return max(0.0, overrun_by(shop.windows, hours, state.sums.makespan, length))
