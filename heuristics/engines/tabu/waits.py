"""The turn that takes the tabu search's place where waits are limited."""

import math
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.driver.thermostat import typical
from batchshop.heuristics.driver.turns import Handover
from batchshop.heuristics.engines.tabu.pulling import anneal_pulled
from batchshop.heuristics.engines.tabu.state import group
from batchshop.heuristics.runtime.table import Table

_SUPPORT = Support.of(
    ROUTES | CONTENTS | {"release", "min_wait", "max_wait", "finish_by"}, {"makespan"}
)
_FINDER = "annealing of critical paths"
_HOT, _COLD = 0.6, 0.06  # in typical times, where no step has a choice of machines
_MOST_CHOICES = 1.5  # machines for the mean step
_LEGS = 6  # the best plan is traded after each
_EFFORT = 4  # about what a move costs, in the annealer's moves


def suits(flat: FlatProblem, objective: Objective) -> bool:
    is_limited = "max_wait" in flat.rules and not flat.has_batches
    # With more choice, the general annealer's moves between machines do better.
    is_limited &= bool(flat.operations.option_count.mean() <= _MOST_CHOICES)
    return is_limited and bool(objective.terms) and _SUPPORT.covers(flat, [objective])


class PullingEngine:
    def __init__(self, handover: Handover, rng: np.random.Generator) -> None:
        flat = handover.pool.task.flat
        self.handover, self.grouping = handover, group(flat, handover.start)
        net, options = self.grouping.network, Table.of(int, self.grouping.first_options)
        net.progress.array["stream"]["state"] = rng.integers(2**63)
        net.order.array[:] = np.arange(1, len(net.order) + 1)
        self.progress = net.progress[0]
        self.pace = Pace(partial(anneal_pulled, net, options), _EFFORT)
        self.pace.run(0)
        # Where work can go elsewhere, a move costs less.
        choices = flat.operations.option_count.mean()
        self.unit = handover.pool.parameters.heat * typical(flat.shortest_time) / choices

    def cool(self, leg: int, limit: RunLimit) -> None:
        for done in self.pace.slices(limit):
            self.progress.temperature = self.unit * falling(_HOT, _COLD, (leg + done) / _LEGS)
            if self.handover.is_short_enough(_FINDER, self.progress.best):
                return


def take_turn(handover: Handover, limit: RunLimit) -> None:
    pool = handover.pool
    engines = [PullingEngine(handover, rng) for rng in pool.new_rngs()]
    for leg, part in enumerate(limit.split(_LEGS)):
        pool.run(pool.available(engines), part, partial(_cool, leg))
        leader = min(engines, key=lambda engine: engine.progress.best)
        if leader.progress.best < math.inf:
            handover.is_short_enough(_FINDER, leader.progress.best)
            handover.trade(leader.grouping.listing_of(leader.grouping.best()))
        if handover.is_done():
            return


def _cool(leg: int, engine: PullingEngine, limit: RunLimit) -> None:
    engine.cool(leg, limit)
