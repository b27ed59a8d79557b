"""A job order as a schedule: each stage takes jobs as they arrive, where they end first."""

import math
from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import (
    RandomStream,
    below,
    chance,
    tolerated_loss,
)
from batchshop.heuristics.runtime.table import Row, Table, part


class Visit(Row):
    """A job at a stage."""

    first_option: int
    last_option: int
    tail: float


class Option(Row):
    machine: int
    time: float


class Arrival(Row):
    time: float
    job: int


class Dispatched(Row):
    job: int
    machine: int


class Run(Row):
    stream: RandomStream
    temperature: float
    end_price: float  # of a unit of any machine's end, which gives the makespan a slope
    cost: float
    makespan: float
    best: float


class Line(NamedTuple):
    visits: Table[Visit]  # stage after stage
    options: Table[Option]
    releases: Table[float]
    order: Table[int]
    best_order: Table[int]
    queue: Table[Arrival]
    free: Table[float]  # per machine
    dispatched: Table[Dispatched]  # stage after stage, for the order that was timed last
    run: Table[Run]


@inlined
def _serve_stage(line: Line, stage: int) -> float:
    """Leave the queue sorted by arrival at the next stage. Return a bound on the makespan."""
    queue, free, count, bound = line.queue, line.free, len(line.queue), 0.0
    visits, dispatched = part(line.visits, stage, count), part(line.dispatched, stage, count)
    for rank in range(count):
        ready, job, end, machine = queue[rank].time, queue[rank].job, math.inf, 0
        for option in range(visits[job].first_option, visits[job].last_option):
            choice = line.options[option]
            own = max(ready, free[choice.machine]) + choice.time
            machine, end = choice.machine if own < end else machine, min(own, end)
        free[machine], bound = end, max(bound, end + visits[job].tail)
        dispatched[rank].job, dispatched[rank].machine = job, machine
        place = rank
        while place and queue[place - 1].time > end:
            queue[place].time, queue[place].job = queue[place - 1].time, queue[place - 1].job
            place -= 1
        queue[place].time, queue[place].job = end, job
    return bound


@kernel
def _dispatch(line: Line) -> float:
    """Return the order's cost."""
    run, ends = line.run[0], 0.0
    for machine in range(len(line.free)):
        line.free[machine] = 0.0
    for rank in range(len(line.queue)):
        line.queue[rank].job = line.order[rank]
        line.queue[rank].time = line.releases[line.order[rank]]
    for stage in range(len(line.visits) // len(line.queue)):
        run.makespan = _serve_stage(line, stage)
    for machine in range(len(line.free)):
        ends += line.free[machine]
    return run.makespan + run.end_price * ends


@inlined
def _rearrange(order: Table[int], source: int, target: int, is_swap: bool) -> None:
    job, direction = order[source], 1 if target > source else -1
    if is_swap:
        order[source] = order[target]
    else:
        for rank in range(source, target, direction):
            order[rank] = order[rank + direction]
    order[target] = job


@entry
def anneal_order(line: Line, moves: int) -> None:
    """Try so many moves. With none, time the order as it is."""
    run, count = line.run[0], len(line.order)
    run.cost = _dispatch(line)
    for _ in range(moves):
        source, target = below(run.stream, count), below(run.stream, count)
        if chance(run.stream, 0.5):
            # How soon the busiest stage fills, and how soon it empties, is decided at the ends.
            source = min(below(run.stream, 2 << below(run.stream, 5)), count - 1)
            source = count - 1 - source if chance(run.stream, 0.5) else source
            if chance(run.stream, 0.5):
                source, target = target, source
        if chance(run.stream, 0.7):
            reach = 2 << below(run.stream, 4)
            target = min(max(source + below(run.stream, 2 * reach + 1) - reach, 0), count - 1)
        if source == target:
            continue
        is_swap = chance(run.stream, 0.5)
        _rearrange(line.order, source, target, is_swap)
        cost = _dispatch(line)
        if run.makespan < run.best:
            run.best = run.makespan
            for rank in range(count):
                line.best_order[rank] = line.order[rank]
        if cost <= run.cost + tolerated_loss(run.stream, run.temperature):
            run.cost = cost
        else:
            _rearrange(line.order, target, source, is_swap)
