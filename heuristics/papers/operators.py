"""Operators that the papers share."""

from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, uniform
from batchshop.heuristics.runtime.table import Table


@inlined
def swap(genes: Table[int], a: int, b: int) -> None:
    genes[a], genes[b] = genes[b], genes[a]


@inlined
def reverse(genes: Table[int], low: int, high: int) -> None:
    """Both ends are included."""
    for offset in range((high - low + 1) // 2):
        swap(genes, low + offset, high - offset)


@inlined
def move(genes: Table[int], source: int, target: int) -> None:
    step = 1 if source < target else -1
    for index in range(source, target, step):
        swap(genes, index, index + step)


@inlined
def shuffle(genes: Table[int], stream: RandomStream) -> None:
    for index in range(len(genes) - 1, 0, -1):
        swap(genes, index, below(stream, index + 1))


@kernel
def roulette(weights: Table[float], count: int, stream: RandomStream) -> int:
    """Draw an index in proportion to the first `count` weights; evenly if all are zero."""
    total = 0.0
    for index in range(count):
        total += weights[index]
    if total <= 0:
        return below(stream, count)
    mark, chosen = uniform(stream) * total, 0
    for index in range(count):
        if weights[index] > 0:
            chosen, mark = index, mark - weights[index]
            if mark < 0:
                break
    return chosen


@kernel
def sort_by(items: Table[int], count: int, keys: Table[float]) -> None:
    """Shell-sort the first `count` items by keys[item], and equal keys by item."""
    gap = 1
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            item, hole = items[index], index
            while hole >= gap:
                other = items[hole - gap]
                if keys[other] < keys[item] or (keys[other] == keys[item] and other < item):
                    break
                items[hole], hole = other, hole - gap
            items[hole] = item
        gap //= 3
