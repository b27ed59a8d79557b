"""The changeover between two families on a machine."""

from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _listed(shop: Shop, machine: int, before: int, after: int) -> int:
    """Return the row of a pair of classes; -1 if it has none."""
    key = (machine * shop.family_count + before) * shop.family_count + after
    index = min(key, len(shop.changeovers) - 1)
    if shop.changeovers[index].key != key:
        index, count = 0, len(shop.changeovers)
        while count > 1:
            half = count >> 1
            index += half * (shop.changeovers[index + half].key <= key)
            count -= half
    return index if shop.changeovers[index].key == key else -1


@kernel
def _catch_all(shop: Shop, machine: int, before: int, after: int) -> int:
    others = shop.family_count - 1
    leaving, entering = (
        _listed(shop, machine, before, others),
        _listed(shop, machine, others, after),
    )
    if leaving < 0 and entering < 0:
        return _listed(shop, machine, others, others)
    if leaving < 0 or entering < 0:
        return max(leaving, entering)
    a, b = shop.changeovers[leaving], shop.changeovers[entering]
    if a.is_forbidden != b.is_forbidden:
        return leaving if a.is_forbidden else entering
    return entering if b.time > a.time or (b.time == a.time and b.cost > a.cost) else leaving


@inlined
def _row_for(shop: Shop, machine: int, before: int, after: int) -> int:
    earlier, later = shop.classes[before], shop.classes[after]
    index = _listed(shop, machine, earlier, later)
    if index < 0 and shop.has_catch_alls and earlier != later:
        index = _catch_all(shop, machine, earlier, later)
    return index


@inlined
def changeover(shop: Shop, machine: int, before: int, after: int) -> tuple[float, float]:
    """Return the time and cost of a setup between two families."""
    index = _row_for(shop, machine, before, after)
    if index < 0:
        return 0.0, 0.0
    return shop.changeovers[index].time, shop.changeovers[index].cost


@kernel
def forbids(shop: Shop, machine: int, before: int, after: int) -> bool:
    index = _row_for(shop, machine, before, after)
    return index >= 0 and shop.changeovers[index].is_forbidden
