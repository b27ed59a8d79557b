"""Annealing: each move takes out a few jobs that meet on some machine, and wedges them in again."""

import math

from batchshop.heuristics.driver.chain import count_acceptance
from batchshop.heuristics.engines.wedging.gaps import choose_gaps, list_gaps
from batchshop.heuristics.engines.wedging.state import Job, Lines
from batchshop.heuristics.engines.wedging.timing import (
    makespan_of,
    retime,
    settle_heads,
    settle_tails,
    sort_order,
)
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, tolerated_loss
from batchshop.heuristics.runtime.table import Table

_MOST_REMOVED, _TRIES = 4, 3  # jobs in a move, and ways to wedge each in
_VISITS = 10  # for each node, after which a way is taken to lock the job in
_ROAMING = 0.05  # the chance that the next job to be removed is not a neighbour


@inlined
def _join(lines: Lines, machine: int, before: int, after: int) -> None:
    if before:
        lines.nodes[before].place.after = after
    else:
        lines.firsts[machine] = after
    if after:
        lines.nodes[after].place.before = before


@inlined
def _link(lines: Lines, number: int) -> None:
    place = lines.nodes[number].place
    _join(lines, place.machine, place.before, number)
    _join(lines, place.machine, number, place.after)


@kernel
def _take_out(lines: Lines, job: Job) -> None:
    """Its operations remember their neighbours, so linking them in reverse undoes this."""
    job.is_placed = False
    for number in range(job.first, job.last + 1):
        place = lines.nodes[number].place
        _join(lines, place.machine, place.before, place.after)


@inlined
def _put_in(lines: Lines, job: Job) -> None:
    """From the last step back, so that steps in one gap end up in their order."""
    tail, job.is_placed = -math.inf, True
    for number in range(job.last, job.first - 1, -1):
        gap, node = lines.gaps[lines.chosen[number]], lines.nodes[number]
        place, choice = node.place, lines.options[gap.option]
        place.machine, place.time, place.before = choice.machine, choice.time, gap.before
        place.after = (
            lines.nodes[gap.before].place.after if gap.before else lines.firsts[place.machine]
        )
        _link(lines, number)
        lines.heads[number], lines.tails[number] = gap.start, max(gap.pull, place.time + tail)
        tail = node.min_wait + lines.tails[number]


@inlined
def _mark(lines: Lines, job: Job) -> None:
    for number in range(job.first, job.last + 1):
        lines.is_dirty[lines.ranks[number]] = True


@inlined
def _copy(source: Table[float], target: Table[float]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _wedge_in(lines: Lines, index: int) -> bool:
    """Heads and tails must be up to date. A gap that has led to a failure is fined."""
    job, visits = lines.jobs[index], _VISITS * len(lines.nodes)
    list_gaps(lines, job)
    _copy(lines.heads, lines.kept_heads)
    for _ in range(_TRIES):
        if not choose_gaps(lines, job):
            break
        _put_in(lines, job)
        sort_order(lines)
        _mark(lines, job)
        suspect = settle_heads(lines, lines.ranks[job.first], index, visits)
        if not suspect:
            return True
        _take_out(lines, job)
        _copy(lines.kept_heads, lines.heads)
        lines.gaps[lines.chosen[suspect]].price += lines.progress[0].unit
    return False


@kernel
def _remove_some(lines: Lines) -> int:
    """List the jobs in the order of their removal, and return their count."""
    stream, count = lines.progress[0].chain.stream, 0
    number = 1 + below(stream, len(lines.order))
    for _ in range(1 + below(stream, _MOST_REMOVED)):
        job = lines.jobs[lines.nodes[number].job]
        if job.is_placed:
            _take_out(lines, job)
            for own in range(job.first, job.last + 1):
                lines.kept_places[own] = lines.nodes[own].place
            lines.removed[count] = lines.nodes[number].job
            count += 1
        place = lines.nodes[job.first + below(stream, job.last - job.first + 1)].place
        number = place.before if chance(stream, 0.5) else place.after
        if not number or chance(stream, _ROAMING):
            number = 1 + below(stream, len(lines.order))
    return count


@inlined
def _recreate(lines: Lines, count: int) -> bool:
    first = below(lines.progress[0].chain.stream, count)
    if not retime(lines):
        return False
    for turn in range(count):
        index = lines.removed[(first + turn) % count]
        if not _wedge_in(lines, index):
            return False
        if turn + 1 < count:
            _mark(lines, lines.jobs[index])
            settle_tails(lines, lines.ranks[lines.jobs[index].last])
    return True


@kernel
def _restore(lines: Lines, count: int) -> None:
    for index in range(count):
        if lines.jobs[lines.removed[index]].is_placed:
            _take_out(lines, lines.jobs[lines.removed[index]])
    for index in range(count - 1, -1, -1):
        job = lines.jobs[lines.removed[index]]
        job.is_placed = True
        for number in range(job.last, job.first - 1, -1):
            lines.nodes[number].place = lines.kept_places[number]
            _link(lines, number)
    for rank in range(len(lines.order)):
        lines.order[rank] = lines.kept_order[rank]
        lines.ranks[lines.order[rank]] = rank


@kernel
def _keep(lines: Lines) -> None:
    chain = lines.progress[0].chain
    sort_order(lines)
    for rank in range(len(lines.order)):
        lines.kept_order[rank] = lines.order[rank]
    if chain.cost < chain.best:
        chain.best = chain.cost
        _copy(lines.heads, lines.best_heads)
        for number in range(1, len(lines.nodes)):
            lines.best_places[number] = lines.nodes[number].place


@entry
def anneal_wedged(lines: Lines, moves: int) -> None:
    """Try so many moves. With none, time the plan as it is linked."""
    progress, chain = lines.progress[0], lines.progress[0].chain
    if moves == 0:
        progress.cap = math.inf
        chain.cost = makespan_of(lines) if retime(lines) else math.inf
        _keep(lines)
    for _ in range(moves):
        progress.cap = chain.cost + tolerated_loss(chain.stream, chain.temperature)
        count = _remove_some(lines)
        chain.tried += 1
        if _recreate(lines, count):
            count_acceptance(chain, makespan_of(lines))
            _keep(lines)
        else:
            _restore(lines, count)
