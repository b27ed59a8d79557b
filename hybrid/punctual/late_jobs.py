"""Finds places for the jobs that are late anyway, where they delay no timely one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Floats, Ints

Loads = Mapping[tuple[int, float], list[int]]
"""Jobs, by machine and end."""

_MOST_CANDIDATES = 500  # for one batch: the latest to be released


class _Queue(NamedTuple):
    options: Ints
    releases: Floats  # rising


def with_late_jobs(flat: FlatProblem, timely: Loads) -> Loads:
    """Late jobs fill the timely batches' room. The rest come last, in one load for each machine."""
    is_left = np.ones(flat.operation_count, bool)
    is_left[[job for jobs in timely.values() for job in jobs]] = False
    queues, loads = _queues(flat, is_left), {}
    for (machine, end), jobs in sorted(timely.items(), key=lambda item: item[0][1]):
        queue = queues.get((machine, flat.operations.family[jobs[0]]))
        riders = list(_riders(flat, machine, end, jobs, queue, is_left)) if queue else []
        loads[machine, end], is_left[riders] = [*jobs, *riders], False
    last = max((end for _, end in timely), default=0) + 1
    return loads | {(m, last): jobs for m, jobs in _leftovers(flat, np.flatnonzero(is_left))}


def _queues(flat: FlatProblem, is_late: NDArray[np.bool_]) -> dict[tuple[int, int], _Queue]:
    """By machine and family."""
    job, machine = flat.options.operation, flat.options.machine
    late = np.flatnonzero(is_late[job] & flat.machines.batching[machine])
    waiting = defaultdict(list)
    for option in late[np.argsort(flat.head[job[late]], kind="stable")].tolist():
        waiting[machine[option], flat.operations.family[job[option]]].append(option)
    return {key: _Queue(np.array(own), flat.head[job[own]]) for key, own in waiting.items()}


def _riders(
    flat: FlatProblem,
    machine: int,
    end: float,
    jobs: list[int],
    queue: _Queue,
    is_left: NDArray[np.bool_],
) -> Iterator[int]:
    """Yield jobs that make the batch neither longer nor later. The longest save most."""
    name, options, sizes = flat.problem.machines[machine].name, flat.options, flat.operations.size
    length = max(flat.problem.jobs[job].operations[0].times[name] for job in jobs)
    room = flat.machines.capacity[machine] - sizes[jobs].sum()
    released = int(queue.releases.searchsorted(end - length, "right"))
    own = queue.options[max(released - _MOST_CANDIDATES, 0) : released]
    fits = (options.time[own] <= length) & (length <= flat.longest_allowed[own])
    own = own[fits & is_left[options.operation[own]] & (sizes[options.operation[own]] <= room)]
    for job in options.operation[own[np.argsort(-options.time[own], kind="stable")]].tolist():
        if sizes[job] <= room:
            room -= sizes[job]
            yield job


def _leftovers(flat: FlatProblem, late: Ints) -> Iterator[tuple[int, list[int]]]:
    """Yield each machine's jobs, the like ones together. Each goes where it takes least room."""
    options = flat.options
    share = options.time / flat.machines.capacity[options.machine]
    best = np.lexsort((share, options.operation))[flat.operations.first_option[late]]
    order = np.lexsort(
        (-flat.longest_allowed[best], -options.time[best], flat.operations.family[late])
    )
    for machine in np.unique(options.machine[best]).tolist():
        yield machine, late[order][options.machine[best][order] == machine].tolist()
