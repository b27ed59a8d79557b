"""Setups, working hours and the frozen past, as they bear on one batch."""

from batchshop.heuristics.engines.annealing.state import Batch, Plan
from batchshop.heuristics.rules.shop import Hours, Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _listed(shop: Shop, machine: int, before: int, after: int) -> tuple[float, float]:
    """Return the time and cost in a pair's own row; both are negative if it has none."""
    key = (machine * shop.family_count + before) * shop.family_count + after
    index = min(key, len(shop.changeovers) - 1)
    if shop.changeovers[index].key != key:
        index, count = 0, len(shop.changeovers)
        while count > 1:
            half = count >> 1
            index += half * (shop.changeovers[index + half].key <= key)
            count -= half
    row = shop.changeovers[index]
    return (row.time, row.cost) if row.key == key else (-1.0, -1.0)


@kernel
def _catch_all(shop: Shop, machine: int, before: int, after: int) -> tuple[float, float]:
    others = shop.family_count - 1
    time, cost = _listed(shop, machine, before, others)
    other_time, other_cost = _listed(shop, machine, others, after)
    if other_time > time or (other_time == time and other_cost > cost):
        time, cost = other_time, other_cost
    return (time, cost) if time >= 0 else _listed(shop, machine, others, others)


@inlined
def changeover(shop: Shop, machine: int, before: int, after: int) -> tuple[float, float]:
    """Return the time and cost of a setup between two families."""
    time, cost = _listed(shop, machine, before, after)
    if time < 0 and shop.has_catch_alls and before != after:
        time, cost = _catch_all(shop, machine, before, after)
    return max(time, 0.0), max(cost, 0.0)


@inlined
def family_before(shop: Shop, plan: Plan, machine: int, slot: int) -> int:
    earlier = plan.sequence[slot - 1]
    return plan.batches[earlier].contents.family if earlier else shop.hours[machine].initial_family


@inlined
def window_at(shop: Shop, hours: Hours, time: float) -> int:
    """Return the last window that has opened by then, or else the first."""
    window, count = int(hours.first_window), hours.last_window - hours.first_window + 1
    while count > 1:
        half = count >> 1
        window += half * (shop.windows[window + half].opens <= time)
        count -= half
    return window


@inlined
def fit(shop: Shop, hours: Hours, window: int, begin: float, length: float) -> tuple[int, float]:
    """Return the first window from this one on that has room, and the end in it.

    What fits nowhere overruns the last window, at a price, so the search can work its way back.
    """
    end = max(begin, shop.windows[window].opens) + length
    while end > shop.windows[window].closes and window < hours.last_window:
        window += 1
        end = max(begin, shop.windows[window].opens) + length
    return window, end


@inlined
def _stop_time(shop: Shop, batch: Batch) -> float:
    return shop.machines[batch.machine].stop_duration * batch.has_stop


@kernel
def timetabled_end(shop: Shop, plan: Plan, batch: Batch, free: float, ready: float) -> float:
    """Return a batch's earliest end, given its predecessor's and when its members are ready."""
    hours, stop = shop.hours[batch.machine], _stop_time(shop, batch)
    position, setup = batch.slot - shop.machines[batch.machine].first_slot, batch.pause - stop
    if position < hours.frozen:
        return batch.contents.release + batch.length
    is_stop_over = hours.ends_with_stop and position == hours.frozen
    begin = max(ready - setup, max(free, hours.resumes) + (0.0 if is_stop_over else stop))
    window, member = window_at(shop, hours, begin), batch.first_member
    while shop.waits and member:
        window = max(
            window, min(hours.first_window + plan.assigned[member].window, hours.last_window)
        )
        member = plan.assigned[member].next_member
    return fit(shop, hours, window, begin, setup + batch.length)[1]


@kernel
def latest_end(shop: Shop, batch: Batch) -> float:
    """Return how long a batch can be held without leaving its window."""
    hours = shop.hours[batch.machine]
    if batch.slot - shop.machines[batch.machine].first_slot < hours.frozen:
        return batch.end
    begin = batch.end - batch.length - batch.pause + _stop_time(shop, batch)
    closes = shop.windows[window_at(shop, hours, begin * (1 + 1e-14) + 1e-10)].closes
    return max(batch.end, closes - 1e-9)


@inlined
def hours_overrun(shop: Shop, plan: Plan, machine: int) -> float:
    hours, state = shop.hours[machine], plan.machines[machine]
    if state.count == hours.frozen:
        return 1.0 * hours.needs_follower
    return max(0.0, state.sums.makespan - shop.windows[hours.last_window].closes)
