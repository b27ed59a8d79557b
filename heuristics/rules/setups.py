"""The changeover between two families on a machine."""

from batchshop.heuristics.rules.shop import Shop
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
