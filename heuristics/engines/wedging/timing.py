"""Heads and tails. Jobs that each wait for the next one's machine all move at one instant."""

import math

from batchshop.heuristics.engines.wedging.state import Lines, Node
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _is_ready(lines: Lines, number: int) -> bool:
    return lines.nodes[number].is_first or lines.nodes[number - 1].rank >= 0


@inlined
def _ready_at(lines: Lines, number: int) -> float:
    node, previous = lines.nodes[number], lines.nodes[number - 1].place
    return node.lag if node.is_first else previous.start + previous.time + node.lag


@inlined
def gate_of(lines: Lines, before: int) -> tuple[int, float]:
    """Return the operation from whose start, and how much later, a machine is free again."""
    node = lines.nodes[before]
    return (before + 1, 0.0) if node.blocks else (before, node.place.time)


@inlined
def _circle_start(lines: Lines, number: int) -> float:
    """Return when a circle of jobs through this step can trade machines; -1 if there is none."""
    start, member = 0.0, number
    while True:
        before = lines.nodes[member].place.before
        if not lines.nodes[before].blocks or lines.nodes[before].rank < 0:
            return -1.0
        start, member = max(start, _ready_at(lines, member)), before + 1
        if member == number:
            return start
        if lines.nodes[member].rank >= 0:
            return -1.0


@inlined
def _fix(lines: Lines, number: int, start: float, rank: int, waiting: int) -> int:
    """Stack the operations that may have waited for this one. Return the stack's height."""
    node, previous, progress = lines.nodes[number], lines.nodes[number - 1], lines.progress[0]
    node.place.start, node.rank, lines.order[progress.timed] = start, rank, number
    progress.timed += 1
    lines.stack[waiting] = number + 1
    waiting += not node.is_last
    lines.stack[waiting] = node.place.after
    waiting += not node.blocks and node.place.after > 0
    lines.stack[waiting] = previous.place.after
    return waiting + (previous.blocks and previous.place.after > 0)


@kernel
def set_heads(lines: Lines) -> float:
    """Return the makespan; infinite if jobs lock one another in."""
    nodes, progress, waiting, count, makespan = lines.nodes, lines.progress[0], 0, 0, 0.0
    for index in range(len(lines.jobs)):
        job = lines.jobs[index]
        if job.is_placed:
            lines.stack[waiting] = job.first
            waiting, count = waiting + 1, count + job.last - job.first + 1
            for number in range(job.first, job.last + 1):
                nodes[number].rank = -1
    progress.timed = 0
    while waiting:
        waiting -= 1
        number, rank = lines.stack[waiting], progress.timed
        if nodes[number].rank >= 0 or not _is_ready(lines, number):
            continue
        gate, lag = gate_of(lines, nodes[number].place.before)
        if nodes[gate].rank >= 0:
            start = max(_ready_at(lines, number), nodes[gate].place.start + lag)
            waiting = _fix(lines, number, start, rank, waiting)
        else:
            start = _circle_start(lines, number)
            while start >= 0 and nodes[number].rank < 0:
                waiting = _fix(lines, number, start, rank, waiting)
                number = nodes[number].place.before + 1
    for index in range(len(lines.jobs)):
        last = nodes[lines.jobs[index].last].place
        makespan = max(makespan, (last.start + last.time) * lines.jobs[index].is_placed)
    return makespan if progress.timed == count else math.inf


@inlined
def _own_tail(lines: Lines, node: Node, number: int) -> float:
    tail = 0.0 if node.is_last else lines.nodes[number + 1].lag + lines.nodes[number + 1].tail
    return node.place.time + max(tail, 0.0 if node.blocks else lines.nodes[node.place.after].tail)


@kernel
def set_tails(lines: Lines) -> None:
    nodes, index = lines.nodes, lines.progress[0].timed - 1
    while index >= 0:
        number, tail = lines.order[index], 0.0
        rank, previous = nodes[number].rank, nodes[number - 1]
        if rank == index and previous.blocks and previous.place.after != number:
            tail = nodes[previous.place.after].tail
        for own in range(rank, index + 1):
            tail = max(tail, _own_tail(lines, nodes[lines.order[own]], lines.order[own]))
        for own in range(rank, index + 1):
            nodes[lines.order[own]].tail = tail
        index = rank - 1
