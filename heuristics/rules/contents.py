"""What a batch admits, and what follows from its members."""

import math

from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Row


class Contents(Row):
    """What follows from a batch's members alone."""

    count: int
    family: int
    load: float
    time: float
    time_limit: float  # the least that any member tolerates
    power: float
    rate: float
    release: float


@inlined
def clear_contents(contents: Contents) -> None:
    contents.count, contents.time_limit = 0, math.inf
    contents.load = contents.time = contents.power = contents.rate = contents.release = 0.0


@inlined
def admits(shop: Shop, contents: Contents, machine: int, operation: int) -> bool:
    limits, row = shop.machines[machine], shop.operations[operation]
    return (
        (contents.load + row.size <= limits.capacity)
        & (contents.count < limits.max_members)
        & ((contents.family == row.family) | (contents.count == 0))
    )


@inlined
def size_in(shop: Shop, capacity: int, operation: int) -> float:
    """Named capacities are added up only when asked for, so other shops carry nothing for them."""
    return shop.sizes[operation * shop.capacity_count + capacity]


@inlined
def room_in(shop: Shop, capacity: int, machine: int) -> float:
    return size_in(shop, capacity, len(shop.operations) + machine)


@inlined
def tolerates(shop: Shop, contents: Contents, operation: int, time: float) -> bool:
    """Whether the members and a newcomer that needs this time can all stay in equally long."""
    return max(contents.time, time) <= min(contents.time_limit, shop.operations[operation].max_time)


@inlined
def include(shop: Shop, contents: Contents, operation: int, option: int) -> None:
    row = shop.operations[operation]
    contents.count += 1
    contents.family = row.family
    contents.load += row.size
    contents.time = max(contents.time, shop.options[option].time)
    contents.time_limit = min(contents.time_limit, row.max_time)
    contents.power = max(contents.power, shop.options[option].power)
    contents.rate = max(contents.rate, row.rate)
    contents.release = max(contents.release, row.release)
