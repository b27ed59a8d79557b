"""Annealing: each move takes out a few jobs that meet on some machine, and wedges them in again."""

import math

from batchshop.heuristics.driver.chain import count_acceptance
from batchshop.heuristics.engines.wedging.moves import link, take_out, wedge_in
from batchshop.heuristics.engines.wedging.state import Lines
from batchshop.heuristics.engines.wedging.timing import set_heads, set_tails
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, uniform

_MOST_REMOVED, _ROAMING = 4, 0.05


@kernel
def _remove_some(lines: Lines) -> int:
    """List the jobs in the order of their removal, and return their count."""
    stream, count = lines.progress[0].chain.stream, 0
    number = 1 + below(stream, len(lines.nodes) - 1)
    for _ in range(1 + below(stream, _MOST_REMOVED)):
        job = lines.jobs[lines.nodes[number].job]
        if job.is_placed:
            take_out(lines, job)
            for own in range(job.first, job.last + 1):
                lines.saved[own] = lines.nodes[own].place
            lines.removed[count] = lines.nodes[number].job
            count += 1
        place = lines.nodes[job.first + below(stream, job.last - job.first + 1)].place
        number = place.before if chance(stream, 0.5) else place.after
        if not number or chance(stream, _ROAMING):
            number = 1 + below(stream, len(lines.nodes) - 1)
    return count


@kernel
def _restore(lines: Lines, count: int) -> None:
    for index in range(count):
        if lines.jobs[lines.removed[index]].is_placed:
            take_out(lines, lines.jobs[lines.removed[index]])
    for index in range(count - 1, -1, -1):
        job = lines.jobs[lines.removed[index]]
        job.is_placed = True
        for number in range(job.last, job.first - 1, -1):
            lines.nodes[number].place = lines.saved[number]
            link(lines, number)


@inlined
def _recreate(lines: Lines, count: int, dearest: float) -> float:
    """Return the makespan; infinite once it is sure to be over `dearest`."""
    first = below(lines.progress[0].chain.stream, count)
    for index in range(count):
        if set_heads(lines) > dearest:
            return math.inf
        set_tails(lines)
        if not wedge_in(lines, lines.jobs[lines.removed[(first + index) % count]], dearest):
            return math.inf
    return set_heads(lines)


@inlined
def _save_if_best(lines: Lines) -> None:
    chain = lines.progress[0].chain
    if chain.cost < chain.best:
        chain.best = chain.cost
        for number in range(1, len(lines.nodes)):
            lines.best[number] = lines.nodes[number].place


@entry
def anneal_wedged(lines: Lines, moves: int) -> None:
    """Try so many moves. With none, time the plan as it is linked."""
    chain = lines.progress[0].chain
    if moves == 0:
        chain.cost = set_heads(lines)
        _save_if_best(lines)
    for _ in range(moves):
        dearest = chain.cost - chain.temperature * math.log(uniform(chain.stream))
        count = _remove_some(lines)
        makespan = _recreate(lines, count, dearest)
        chain.tried += 1
        if makespan <= dearest:
            count_acceptance(chain, makespan)
            _save_if_best(lines)
        else:
            _restore(lines, count)
