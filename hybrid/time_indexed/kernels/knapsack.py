"""The members that earn most in one batch."""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table, part
from batchshop.hybrid.time_indexed.kernels.network import BatchType


class Item(Row):
    step: int
    size: int
    gain: float
    is_taken: bool


class Knapsack(NamedTuple):
    items: Table[Item]
    best: Table[float]  # by the number of items considered, and then by room


@kernel
def pack(knapsack: Knapsack, count: int, type_: BatchType, is_final: bool) -> float:
    """Return the best total of the first `count` items. If final, mark those that give it."""
    items, size, gain = knapsack.items, 0, 0.0
    for index in range(count):
        size += items[index].size
        gain += items[index].gain
        items[index].is_taken = True
    if size <= type_.capacity:
        return gain
    if type_.has_equal_sizes and not is_final:
        return _largest_gains(knapsack, count, type_.capacity)
    return _by_room(knapsack, count, type_.capacity, is_final)


@inlined
def _largest_gains(knapsack: Knapsack, count: int, places: int) -> float:
    top = knapsack.best
    for place in range(places):
        top[place] = 0.0
    for index in range(count):
        gain, place = knapsack.items[index].gain, places - 1
        if gain > top[place]:
            while place > 0 and top[place - 1] < gain:
                top[place] = top[place - 1]
                place -= 1
            top[place] = gain
    total = 0.0
    for place in range(places):
        total += top[place]
    return total


@inlined
def _by_room(knapsack: Knapsack, count: int, capacity: int, is_final: bool) -> float:
    items, width = knapsack.items, capacity + 1
    for room in range(width):
        knapsack.best[room] = 0.0
    for index in range(count):
        before, after = part(knapsack.best, index, width), part(knapsack.best, index + 1, width)
        size, gain = items[index].size, items[index].gain
        for room in range(size):
            after[room] = before[room]
        for room in range(size, width):
            with_it = before[room - size] + gain
            after[room] = with_it if with_it > before[room] else before[room]
    room = capacity
    for index in range(count - 1 if is_final else -1, -1, -1):
        here = index * width + room
        items[index].is_taken = knapsack.best[here + width] > knapsack.best[here]
        room -= items[index].size * items[index].is_taken
    return knapsack.best[count * width + capacity]
