"""A small population. A child starts on the path between two, and searches from there."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.relinking import Individual, between, shift_between, survivors
from batchshop.heuristics.driver.slices import Pace
from batchshop.heuristics.driver.turns import Handover
from batchshop.heuristics.engines.tabu.loop import tabu_search
from batchshop.heuristics.engines.tabu.state import Grouping, group
from batchshop.heuristics.runtime.table import Table

FINDER = "tabu search"
_NODE_VISITS_PER_SECOND = 6e7  # only to size the population before anything is measured
_MOST_CHILDREN, _LEAST_STEPS_PER_NODE = 600, 20
_MOVES_PER_STEP = 20  # about what a step costs, in the annealer's moves
_SUPPORT = Support.of(
    ROUTES
    | CONTENTS
    | {"release", "keep_batches", "min_wait", "finish_by"}
    | {"available", "breaks", "downtime", "after", "capacities"},
    {"makespan"},
)


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Heads and tails guide only where a batch's length depends on nothing but its machine."""
    return len(flat.arcs.later) > 0 and bool(objective.terms) and _SUPPORT.covers(flat, [objective])


def suffices(flat: FlatProblem, objective: Objective) -> bool:
    """It never changes what a batch holds, so only without batches can it reach every plan."""
    return suits(flat, objective) and not flat.has_batches


def assembles(flat: FlatProblem, objective: Objective) -> bool:
    return "after" in flat.rules and suffices(flat, objective)


class TabuEngine:
    """Its individuals' times are the nodes' middles."""

    def __init__(
        self, grouping: Grouping, rng: np.random.Generator, is_enough: Callable[[float], bool]
    ) -> None:
        self.grouping, self.net = grouping, grouping.network
        self.rng, self.is_enough = rng, is_enough
        self.net.progress.array["stream"]["state"] = rng.integers(2**63)
        self.net.progress.fill(machine_tenure=[(3, 0.2)], order_tenure=[(5, 0.1)], load_price=0.45)
        self._options = Table(int, len(self.net.order))
        self.pace = Pace(partial(tabu_search, self.net, self._options), _MOVES_PER_STEP, steps=3)

    def run_from(
        self, start: Individual, steps: int, limit: RunLimit, aim: float = math.inf
    ) -> Individual:
        """`aim` is the best makespan known."""
        net, progress = self.net, self.net.progress[0]
        net.order.array[:] = np.argsort(start.times, kind="stable") + 1
        net.machines.fill(count=0)
        net.options.fill(tabu_until=0)
        net.sequence.array[:] = net.bans.array[:] = progress.step = 0
        self._options.array[:], progress.aim = start.options, aim
        self.pace.run(0)
        for _ in self.pace.slices(limit, steps):
            if self.is_enough(progress.best):
                break
        self.is_enough(progress.best)
        return self.grouping.best()

    def away_from(self, individual: Individual, share: float) -> Individual:
        """Give some nodes the quicker of two random machines, and let jobs drift in time."""
        nodes, rng = self.net.nodes.array[1:], self.rng
        picks = nodes["first_option"] + rng.integers(nodes["option_count"], size=(2, len(nodes)))
        quicker = np.where(np.less(*self.net.options.array["time"][picks]), *picks)
        options = np.where(rng.random(len(nodes)) < share, quicker, individual.options)
        drift = rng.normal(0, share * 0.2 * individual.times.max(), self.grouping.parts.max() + 1)
        return Individual(individual.times + drift[self.grouping.parts], options)


def take_turn(handover: Handover, limit: RunLimit) -> None:
    is_enough = partial(handover.is_short_enough, FINDER)
    evolve(handover.pool, handover.start, is_enough, handover.trade, limit)


def evolve(
    pool: WorkerPool,
    start: Listing,
    is_enough: Callable[[float], bool],
    trade: Callable[[Listing], Listing | None],
    limit: RunLimit,
) -> Listing:
    """Move the start's batches. `trade` takes each new best plan, and may return a better one."""
    searches = [TabuEngine(group(pool.task.flat, start), rng, is_enough) for rng in pool.new_rngs()]
    grouping, count = searches[0].grouping, len(searches[0].net.order)
    affordable = len(searches) * (
        limit.seconds * _NODE_VISITS_PER_SECOND / count
        if limit.moves is None
        else limit.moves / _MOVES_PER_STEP
    )
    steps = int(max(_LEAST_STEPS_PER_NODE * count, affordable / _MOST_CHILDREN))
    size = int(np.clip(round((affordable / steps) ** 0.5 * 0.45), 1, 24))
    began, seconds, moves = time.monotonic(), limit.seconds, limit.moves
    first = Individual(np.arange(count, dtype=float), grouping.first_options)
    elite, born = [searches[0].run_from(first, 0, limit)], 0
    while not limit.is_over and not is_enough(elite[0].makespan):
        busy = pool.available(searches)
        work = partial(_child, elite, born < size, born == 0 and busy[0], steps)
        children = pool.run(busy, limit, work)
        limit.spend(min(steps * _MOVES_PER_STEP, limit.moves or 0))
        left = (
            limit.moves / moves
            if moves and limit.moves is not None
            else 1 - (time.monotonic() - began) / seconds
        )
        elite = survivors([*children, *elite], size, 0.3 * max(left, 0.0), _distance)
        born += len(children)
        better = trade(grouping.listing_of(elite[0]))
        if better is not None and (individual := grouping.individual_of(better)):
            elite.insert(0, searches[0].run_from(individual, 0, limit))
    return grouping.listing_of(elite[0])


def _child(
    elite: Sequence[Individual],
    is_founder: bool,
    heir: object,
    steps: int,
    search: TabuEngine,
    limit: RunLimit,
) -> Individual:
    if search is heir:
        start = elite[0]
    elif len(elite) == 1:
        start = search.away_from(elite[0], 0.01)
    elif is_founder:
        start = search.away_from(elite[0], 0.5)
    else:
        first, second = search.rng.choice(len(elite), 2, replace=False)
        start = search.away_from(between(elite[first], elite[second], search.rng), 0.01)
    return search.run_from(start, steps, limit, elite[0].makespan)


def _distance(a: Individual, b: Individual) -> float:
    """The share of nodes on other machines, and the mean shift in time as a share of the span."""
    return float((a.options != b.options).mean() + 2 * shift_between(a, b) / a.makespan)
