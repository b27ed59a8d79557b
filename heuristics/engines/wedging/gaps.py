"""Finds the gaps for a job that lengthen the plan least, by the heads and tails of the others.

Those cannot tell whether two gaps lock the job in. But any mean of the earliest and the latest
starts is a clock that every arc keeps to, so gaps that clash by such a clock are dearer.
"""

import math

from batchshop.heuristics.engines.wedging.state import Gap, Job, Lines
from batchshop.heuristics.engines.wedging.timing import gate_of, least_tail, start_in_hours
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import uniform

_NOISE, _STAYING = 0.15, 0.1  # the prices of chance and of the old gap, in typical times
_LOAD, _CLASH = 0.7, 0.4  # and of each unit of a step's time, and of a clash


@inlined
def _clock(lines: Lines, number: int, lateness: float) -> float:
    return lines.heads[number] - lateness * (lines.heads[number] + lines.tails[number])


@inlined
def _list_on_machine(lines: Lines, number: int, option: int, count: int, lateness: float) -> int:
    choice, progress, old = lines.options[option], lines.progress[0], lines.kept_places[number]
    before, after = 0, int(lines.firsts[choice.machine])
    own_tail = least_tail(lines, number, choice.time) - choice.time
    while True:
        gate, lag = gate_of(lines, before)
        free, tail = max(lines.heads[gate] + lag, choice.behind), max(lines.tails[after], own_tail)
        if free + max(choice.time + tail, choice.ahead) <= progress.cap:
            gap, count = lines.gaps[count], count + 1
            gap.before, gap.after, gap.option, gap.free, gap.tail = (
                before,
                after,
                option,
                free,
                tail,
            )
            gap.opens = _clock(lines, gate, lateness) + lag if before else -math.inf
            gap.closes = _clock(lines, after, lateness) if after else math.inf
            stays = old.before == before and old.machine == choice.machine
            share = _NOISE * uniform(progress.chain.stream) + _STAYING * stays
            gap.price = share * progress.unit + _LOAD * choice.time
        if not after:
            return count
        before, after = after, lines.nodes[after].place.after


@kernel
def list_gaps(lines: Lines, job: Job) -> None:
    count, lateness = 0, uniform(lines.progress[0].chain.stream)
    for number in range(job.first, job.last + 1):
        for option in range(lines.nodes[number].first_option, lines.nodes[number].past_options):
            lines.first_gaps[option] = count
            count = _list_on_machine(lines, number, option, count, lateness)
            lines.first_gaps[option + 1] = count


@inlined
def _offer(
    lines: Lines, gap: Gap, parent: int, ready: float, pull: float, longest: float, penalty: float
) -> None:
    choice = lines.options[gap.option]
    start = start_in_hours(lines, choice.machine, max(ready, gap.free), choice.time)
    pull = max(pull, choice.time + gap.tail)
    longest, penalty = max(longest, start + pull), penalty + gap.price
    is_within = max(longest, start + choice.ahead) <= lines.progress[0].cap
    if is_within and longest + penalty < gap.longest + gap.penalty:
        gap.parent, gap.start, gap.pull = parent, start, pull
        gap.longest, gap.penalty = longest, penalty


@inlined
def _extend(lines: Lines, number: int, option: int, parents: tuple[int, int]) -> None:
    """Offer each gap of one machine the ways that end in each of the previous step's gaps."""
    node, blocks, gaps = lines.nodes[number], lines.nodes[number - 1].blocks, lines.gaps
    first, past = int(lines.first_gaps[option]), int(lines.first_gaps[option + 1])
    time, cap, lowest = lines.options[option].time, lines.progress[0].cap, first
    room = 0.0 if blocks else node.max_wait
    for parent in range(parents[0], parents[1]):
        earlier = gaps[parent]
        if earlier.longest == math.inf:
            continue
        own = lines.options[earlier.option].time
        ready = earlier.start + own + node.min_wait
        pull = max(earlier.pull - own - node.max_wait, earlier.tail if blocks else 0.0)
        while lowest > first and ready + time + gaps[lowest - 1].tail <= cap:
            lowest -= 1
        while lowest < past and ready + time + gaps[lowest].tail > cap:
            lowest += 1
        for index in range(lowest, past):
            gap = gaps[index]
            if gap.free + pull > cap:
                break
            clash = max(0.0, gap.opens - earlier.closes - room + own)
            clash += max(0.0, earlier.opens + own + node.min_wait + time - gap.closes)
            penalty = earlier.penalty + _CLASH * clash
            _offer(lines, gap, parent, ready, pull, earlier.longest, penalty)


@kernel
def choose_gaps(lines: Lines, job: Job) -> bool:
    """Choose among those listed. Return False if no way keeps to the cap."""
    gaps, parents = lines.gaps, (0, 0)
    for number in range(job.first, job.last + 1):
        node = lines.nodes[number]
        own = int(lines.first_gaps[node.first_option]), int(lines.first_gaps[node.past_options])
        for index in range(own[0], own[1]):
            gaps[index].longest, gaps[index].penalty = math.inf, 0.0
            if node.is_first:
                _offer(lines, gaps[index], 0, 0.0, 0.0, 0.0, 0.0)
        for option in range(node.first_option, node.past_options):
            _extend(lines, number, option, parents)
        parents = own
    best, least = 0, math.inf
    for index in range(parents[0], parents[1]):
        if gaps[index].longest + gaps[index].penalty < least:
            best, least = index, gaps[index].longest + gaps[index].penalty
    for number in range(job.last, job.first - 1 if least < math.inf else job.last, -1):
        lines.chosen[number], best = best, gaps[best].parent
    return least < math.inf
