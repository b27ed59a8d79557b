"""Heads and tails, as longest paths in a graph with cycles.

A limit on a wait is an arc back to the previous step, and a step that blocks frees its machine by
an arc from the next one. Jobs that trade machines form a cycle of no length, which does no harm.
"""

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.wedging.state import Lines
from batchshop.heuristics.rules.calendar import first_starts
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Table

_MOST_VISITS = 1000  # for each node. Rounding can give a cycle a length, and this ends it


@inlined
def gate_of(lines: Lines, before: int) -> tuple[int, float]:
    """Return the operation from whose start, and how much later, a machine is free again."""
    node = lines.nodes[before]
    return (before + 1, 0.0) if node.blocks else (before, node.place.time)


@inlined
def start_in_hours(lines: Lines, machine: int, ready: float, time: float) -> float:
    if not lines.has_windows:
        return ready
    return first_starts(lines.windows, lines.calendars[machine], 0.0, ready, 0.0, time)[0]


@inlined
def least_tail(lines: Lines, number: int, time: float) -> float:
    """A deadline is a tail: the job must end as long before the cap as the deadline does."""
    cap, end_by = lines.progress[0].cap, lines.nodes[number].end_by
    return time + cap - end_by if end_by < cap else time


@inlined
def _has_risen(lines: Lines, values: Table[float], number: int, value: float) -> bool:
    if value > values[number] + NOISE:
        values[number], lines.is_dirty[lines.ranks[number]] = value, True
        return True
    return False


@inlined
def _raise_head(lines: Lines, number: int, head: float, rank: int) -> int:
    return min(rank, lines.ranks[number]) if _has_risen(lines, lines.heads, number, head) else rank


@inlined
def _raise_tail(lines: Lines, number: int, tail: float, rank: int) -> int:
    return max(rank, lines.ranks[number]) if _has_risen(lines, lines.tails, number, tail) else rank


@kernel
def settle_heads(lines: Lines, rank: int, job: int, visits: float) -> int:
    """Pass on the heads of the dirty nodes from a rank on, and return 0 if all keep to the cap.

    Else return the job's step that was passed on last, which is the likeliest cause.
    """
    nodes, heads, cap, suspect = lines.nodes, lines.heads, lines.progress[0].cap, -1
    while rank < len(lines.order):
        if not lines.is_dirty[rank]:
            rank += 1
            continue
        number, lines.is_dirty[rank] = lines.order[rank], False
        node, previous, place = nodes[number], nodes[number - 1], nodes[number].place
        head = heads[number] = start_in_hours(lines, place.machine, heads[number], place.time)
        suspect, visits, rank = number if node.job == job else suspect, visits - 1, rank + 1
        if head + lines.tails[number] > cap or visits < 0:
            for later in range(rank, len(lines.order)):
                lines.is_dirty[later] = False
            return suspect
        if not node.is_last:
            ready = head + place.time + nodes[number + 1].min_wait
            rank = _raise_head(lines, number + 1, ready, rank)
        if place.after and not node.blocks:
            rank = _raise_head(lines, place.after, head + place.time, rank)
        if previous.blocks and previous.place.after:
            rank = _raise_head(lines, previous.place.after, head, rank)
        rank = _raise_head(lines, number - 1, head - node.max_wait - previous.place.time, rank)
    return 0


@kernel
def settle_tails(lines: Lines, rank: int) -> None:
    """Pass on the tails of the dirty nodes up to a rank. Too short a tail only misleads."""
    nodes, visits = lines.nodes, _MOST_VISITS * len(lines.nodes)
    while rank >= 0:
        if not lines.is_dirty[rank]:
            rank -= 1
            continue
        number, lines.is_dirty[rank] = lines.order[rank], False
        node, tail, rank, visits = nodes[number], lines.tails[number], rank - 1, visits - 1
        if visits < 0:
            continue
        if not node.is_first:
            longer = tail + node.min_wait + nodes[number - 1].place.time
            rank = _raise_tail(lines, number - 1, longer, rank)
        if node.place.before:
            gate, lag = gate_of(lines, node.place.before)
            rank = _raise_tail(lines, gate, tail + lag, rank)
        if not node.is_last:
            shorter = tail - node.place.time - nodes[number + 1].max_wait
            rank = _raise_tail(lines, number + 1, shorter, rank)


@inlined
def _mark_placed(lines: Lines) -> None:
    for rank in range(len(lines.order)):
        lines.is_dirty[rank] = lines.jobs[lines.nodes[lines.order[rank]].job].is_placed


@kernel
def retime(lines: Lines) -> bool:
    """Time the jobs that are placed from scratch, and return whether they keep to the cap."""
    for number in range(1, len(lines.nodes)):
        node = lines.nodes[number]
        if lines.jobs[node.job].is_placed:
            lines.heads[number] = node.min_wait
            lines.tails[number] = least_tail(lines, number, node.place.time)
    _mark_placed(lines)
    settle_tails(lines, len(lines.order) - 1)
    _mark_placed(lines)
    return settle_heads(lines, 0, -1, _MOST_VISITS * len(lines.nodes)) == 0


@kernel
def sort_order(lines: Lines) -> None:
    order, heads = lines.order, lines.heads
    for index in range(len(order)):
        number, rank = order[index], index
        while rank and heads[order[rank - 1]] > heads[number]:
            order[rank] = order[rank - 1]
            rank -= 1
        order[rank] = number
    for rank in range(len(order)):
        lines.ranks[order[rank]] = rank


@kernel
def makespan_of(lines: Lines) -> float:
    makespan = 0.0
    for index in range(len(lines.jobs)):
        last = lines.jobs[index].last
        makespan = max(makespan, lines.heads[last] + lines.nodes[last].place.time)
    return makespan
