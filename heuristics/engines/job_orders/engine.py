"""Anneals job orders with time running forwards and backwards, then in the better direction."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, Support
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listed, Listing
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.driver.turns import Handover
from batchshop.heuristics.engines.job_orders.loop import (
    Arrival,
    Dispatched,
    Line,
    Option,
    Run,
    Visit,
    anneal_order,
)
from batchshop.heuristics.runtime.table import Table, dtype_of

_SUPPORT = Support.of(CONTENTS | {"several steps", "release", "keep_batches"}, {"makespan"})
_MOVES_PER_ORDER = 20  # about what timing an order costs, in the annealer's moves
_HOT, _COLD = 0.06, 0.012  # in typical times


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Whether it is the makespan of a flow shop without batches."""
    is_line = not (flat.has_batches or flat.one_step)
    return is_line and bool(objective.terms) and _SUPPORT.covers(flat, [objective])


class JobOrderEngine:
    def __init__(self, flat: FlatProblem, is_mirrored: bool, rng: np.random.Generator) -> None:
        self.is_mirrored, count = is_mirrored, len(flat.jobs.first)
        by_stage = np.arange(flat.operation_count).reshape(count, -1).T
        self.operations = by_stage[::-1] if is_mirrored else by_stage
        visited, first = self.operations.ravel(), flat.operations.first_option
        self.line = Line(
            visits=Table(Visit, len(visited)).fill(
                first_option=first[visited],
                last_option=(first + flat.operations.option_count)[visited],
                tail=(flat.head if is_mirrored else flat.tail)[visited],
            ),
            options=Table(Option, len(flat.options.time)).fill(
                machine=flat.options.machine, time=flat.options.time
            ),
            releases=Table.of(float, flat.jobs.release * (not is_mirrored)),
            order=Table(int, count),
            best_order=Table(int, count),
            queue=Table(Arrival, count),
            free=Table(float, flat.machine_count),
            dispatched=Table(Dispatched, len(visited)),
            run=Table(Run, 1).fill(best=math.inf, end_price=0.7 / flat.machine_count),
        )
        self.line.run.array["stream"]["state"] = rng.integers(2**63)
        self.pace = Pace(partial(anneal_order, self.line), _MOVES_PER_ORDER, longest=0.005)
        self._typical_time = flat.shortest_time.mean()
        # Palmer's slope: jobs that are short at first and long at last go first.
        slope = np.linspace(1, -1, len(by_stage)) @ flat.shortest_time[self.operations]
        order = np.lexsort((slope, flat.jobs.release * (-1 if is_mirrored else 1)))
        self.line.order.array[:] = self.line.best_order.array[:] = order

    @property
    def best(self) -> float:
        return float(self.line.run[0].best)

    def listing(self) -> Listing:
        line = self.line
        line.order.array[:] = line.best_order.array
        anneal_order(line, 0)
        jobs = line.dispatched.array["job"].reshape(self.operations.shape)
        listing = np.zeros(jobs.size, dtype_of(Listed))
        listing["operation"] = np.take_along_axis(self.operations, jobs, axis=1).ravel() + 1
        listing["machine"], listing["opens_batch"] = line.dispatched.array["machine"], True
        return listing[::-1].copy() if self.is_mirrored else listing

    def cool(self, is_enough: Callable[[float], bool], limit: RunLimit) -> None:
        for progress in self.pace.slices(limit):
            if is_enough(self.best):
                return
            self.line.run[0].temperature = self._typical_time * falling(_HOT, _COLD, progress)


def take_turn(handover: Handover, limit: RunLimit) -> None:
    pool, is_enough = handover.pool, partial(handover.is_short_enough, "annealing of job orders")
    flat, count = pool.task.flat, pool.task.budget.workers
    rngs = pool.new_rngs(count + 2)

    def cool(orderer: JobOrderEngine, part: RunLimit) -> None:
        orderer.cool(is_enough, part)

    trials = [JobOrderEngine(flat, is_mirrored, rngs.pop()) for is_mirrored in (False, True)]
    groups = [trials] if count > 1 else [[trial] for trial in trials]
    for group in groups:
        pool.run(group, limit.take(0.12), cool)
    leader = min(trials, key=lambda trial: trial.best)
    orderers = [JobOrderEngine(flat, leader.is_mirrored, rng) for rng in rngs]
    for orderer in orderers:
        orderer.line.order.array[:] = leader.line.best_order.array
    pool.run(pool.available(orderers), limit, cool)
    handover.trade(min([leader, *orderers], key=lambda orderer: orderer.best).listing())
