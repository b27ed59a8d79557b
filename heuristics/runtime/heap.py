"""A binary heap in a table, least priority first. The caller counts the items."""

from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Row, Table


class HeapItem(Row):
    priority: float
    value: float


@inlined
def heap_push(heap: Table[HeapItem], count: int, priority: float, value: float) -> None:
    hole = count
    while hole and heap[(hole - 1) >> 1].priority > priority:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].priority, heap[hole].value = priority, value


@inlined
def heap_pop(heap: Table[HeapItem], count: int) -> None:
    """Remove heap[0] from a heap of `count` items."""
    last, hole, child = count - 1, 0, 1
    while child < last:
        child += heap[child + 1].priority < heap[child].priority
        if heap[child].priority >= heap[last].priority:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[last]
