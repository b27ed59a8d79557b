"""Finds the gaps for a job that lengthen the plan least, by the heads and tails of the others.

Any mean of the earliest and the latest starts is a clock that every arc keeps to. A job that goes
through its gaps in that clock's order locks nothing in, however short the gaps are.
"""

import math

from batchshop.heuristics.engines.wedging.state import Gap, Job, Lines, Node
from batchshop.heuristics.engines.wedging.timing import gate_of
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import uniform

_WAITING = 0.15  # what the job's own wait costs, against the makespan
_HAIR = 1e-7  # orders the operations that start at one instant


@inlined
def link(lines: Lines, number: int) -> None:
    place = lines.nodes[number].place
    if place.before:
        lines.nodes[place.before].place.after = number
    else:
        lines.heads[place.machine] = number
    if place.after:
        lines.nodes[place.after].place.before = number


@kernel
def take_out(lines: Lines, job: Job) -> None:
    """Its operations remember their neighbours, so linking them in reverse undoes this."""
    job.is_placed = False
    for number in range(job.first, job.last + 1):
        place = lines.nodes[number].place
        if place.before:
            lines.nodes[place.before].place.after = place.after
        else:
            lines.heads[place.machine] = place.after
        if place.after:
            lines.nodes[place.after].place.before = place.before


@inlined
def _key_of(node: Node, lateness: float) -> float:
    return node.place.start - lateness * (node.place.start + node.tail) + _HAIR * node.rank


@inlined
def _list_gaps(lines: Lines, option: int, count: int, lateness: float) -> int:
    nodes, before, after = lines.nodes, 0, lines.heads[lines.options[option].machine]
    while True:
        gap = lines.gaps[count]
        gate, lag = gate_of(lines, before)
        gap.opens = _key_of(nodes[gate], lateness) + lag if before else -math.inf
        gap.closes = _key_of(nodes[after], lateness) if after else math.inf
        gap.free, gap.tail = nodes[gate].place.start + lag, nodes[after].tail
        gap.before, gap.after, gap.option, gap.score = before, after, option, math.inf
        count += 1
        if not after:
            return count
        before, after = after, nodes[after].place.after


@inlined
def _extend(lines: Lines, parent: int, gap: Gap, number: int, dearest: float) -> None:
    earlier, node, end, longest = lines.gaps[parent], lines.nodes[number], 0.0, 0.0
    if not node.is_first:
        end = earlier.start + lines.options[earlier.option].time
    start = max(end + node.lag, gap.free)
    if not node.is_first:
        left = start if lines.nodes[number - 1].blocks else end
        longest = max(earlier.longest, left + earlier.tail)
    score = max(longest, start + lines.options[gap.option].time + gap.tail)
    if score <= dearest:
        if not node.is_first:
            score += earlier.score - max(earlier.longest, end + earlier.tail)
            score += _WAITING * (start - end)
        score += lines.progress[0].noise * uniform(lines.progress[0].chain.stream)
        if score < gap.score:
            gap.score, gap.start, gap.longest, gap.parent = score, start, longest, parent
            gap.cut = gap.opens if node.is_first else max(earlier.cut, gap.opens)


@inlined
def _extend_all(
    lines: Lines, parents: tuple[int, int], first: int, past: int, number: int, dearest: float
) -> None:
    """The gaps from `first` to `past` are those of one machine, in order."""
    gaps, lowest, blocks = lines.gaps, first, lines.nodes[number - 1].blocks
    swaps = _HAIR * len(lines.nodes)
    for parent in range(parents[0], parents[1]):
        earlier = gaps[parent]
        if earlier.score == math.inf:
            continue
        while lowest > first and gaps[lowest - 1].closes > earlier.cut:
            lowest -= 1
        while gaps[lowest].closes <= earlier.cut:
            lowest += 1
        ready = earlier.start + lines.options[earlier.option].time + lines.nodes[number].lag
        for index in range(lowest, past):
            gap = gaps[index]
            if blocks and gap.opens > earlier.closes + swaps:
                break
            if gap.opens < gap.closes:
                _extend(lines, parent, gap, number, dearest)
            if not blocks and gap.free > ready + 2 * lines.options[gap.option].time:
                break


@kernel
def wedge_in(lines: Lines, job: Job, dearest: float) -> bool:
    """Heads and tails must be up to date. Return False if no way stays within `dearest`."""
    nodes, gaps, count, parents = lines.nodes, lines.gaps, 0, (0, 0)
    lateness = uniform(lines.progress[0].chain.stream)
    for number in range(job.first, job.last + 1):
        own = count
        for option in range(nodes[number].first_option, nodes[number].past_options):
            first, count = count, _list_gaps(lines, option, count, lateness)
            for index in range(first, count if number == job.first else 0):
                if gaps[index].opens < gaps[index].closes:
                    _extend(lines, 0, gaps[index], number, dearest)
            _extend_all(lines, parents, first, count, number, dearest)
        parents = own, count
    best = parents[0]
    for index in range(parents[0], parents[1]):
        best = index if gaps[index].score < gaps[best].score else best
    if gaps[best].score == math.inf:
        return False
    # From the last step back, so that steps in one gap end up in their order.
    for number in range(job.last, job.first - 1, -1):
        gap, place, choice = gaps[best], nodes[number].place, lines.options[gaps[best].option]
        place.machine, place.time, place.before = choice.machine, choice.time, gap.before
        place.after = nodes[gap.before].place.after if gap.before else lines.heads[choice.machine]
        link(lines, number)
        best = gap.parent
    job.is_placed = True
    return True
