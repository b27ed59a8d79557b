"""A small population. A child starts on the path between two, and searches from there."""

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
from batchshop.heuristics.engines.tabu.loop import tabu_search
from batchshop.heuristics.engines.tabu.state import Grouping, Individual, group
from batchshop.heuristics.runtime.table import Table

_NODE_VISITS_PER_SECOND = 6e7  # only to size the population before anything is measured
_NODE_VISITS_PER_SLICE = 1e6
_MOST_CHILDREN, _LEAST_STEPS_PER_NODE = 600, 20
_MOVES_PER_STEP = 20  # about what a step costs, in the annealer's moves


_SUPPORT = Support.of(ROUTES | CONTENTS | {"release", "keep_batches"}, {"makespan"})


def can_walk(flat: FlatProblem, objective: Objective) -> bool:
    """Heads and tails say all only where a batch's length and start depend on nothing else."""
    return not flat.one_step and bool(objective.terms) and _SUPPORT.covers(flat, [objective])


class _TabuSearch:
    def __init__(
        self, grouping: Grouping, rng: np.random.Generator, is_enough: Callable[[float], bool]
    ) -> None:
        self.grouping, self.net, self.rng, self.is_enough = (
            grouping,
            grouping.network,
            rng,
            is_enough,
        )
        self.net.progress.array["stream"]["state"] = rng.integers(2**63)
        self.net.progress.fill(
            machine_tenure=[(3, 0.2)],
            order_tenure=[(5, 0.1)],
            load_price=0.45,
        )

    def run_from(self, start: Individual, steps: int, limit: RunLimit) -> Individual:
        net, progress = self.net, self.net.progress[0]
        net.order.array[:] = np.argsort(start.middles, kind="stable") + 1
        net.machines.fill(count=0)
        net.options.fill(tabu_until=0)
        net.sequence.array[:] = net.arcs.array[:] = progress.step = 0
        options, size = (
            Table.of(int, start.options),
            int(_NODE_VISITS_PER_SLICE / len(net.order)) + 1,
        )
        tabu_search(net, options, 0)
        while progress.step < steps and not limit.is_over and not self.is_enough(progress.best):
            tabu_search(net, options, min(size, steps - int(progress.step)))
        self.is_enough(progress.best)
        best = net.best.array
        return Individual(
            progress.best,
            progress.best_load,
            best["middle"].copy(),
            best["option"].astype(np.int64),
        )

    def between(self, first: Individual, second: Individual) -> Individual:
        """Any mean of two schedules' times keeps each job's order, and all that they agree on."""
        share = self.rng.uniform(0.3, 0.7)
        options = np.where(
            self.rng.random(len(first.options)) < share, first.options, second.options
        )
        return Individual(0, 0, share * first.middles + (1 - share) * second.middles, options)

    def away_from(self, individual: Individual, share: float) -> Individual:
        """Give some nodes the quicker of two random machines, and let jobs drift in time."""
        nodes, rng = self.net.nodes.array[1:], self.rng
        picks = nodes["first_option"] + rng.integers(nodes["option_count"], size=(2, len(nodes)))
        quicker = np.where(np.less(*self.net.options.array["time"][picks]), *picks)
        options = np.where(rng.random(len(nodes)) < share, quicker, individual.options)
        drift = rng.normal(0, share * 0.2 * individual.middles.max(), self.grouping.parts.max() + 1)
        return Individual(0, 0, individual.middles + drift[self.grouping.parts], options)


def evolve(
    pool: WorkerPool,
    start: Listing,
    is_enough: Callable[[float], bool],
    trade: Callable[[Listing], Listing | None],
    limit: RunLimit,
) -> None:
    """Move the start's batches. `trade` takes each new best plan, and may return a better one."""
    searches = [
        _TabuSearch(group(pool.task.flat, start), np.random.default_rng(seed), is_enough)
        for seed in pool.seeds.spawn(pool.task.budget.workers)
    ]
    grouping, count = searches[0].grouping, len(searches[0].net.order)
    affordable = len(searches) * (
        limit.seconds * _NODE_VISITS_PER_SECOND / count
        if limit.moves is None
        else limit.moves / _MOVES_PER_STEP
    )
    steps = int(max(_LEAST_STEPS_PER_NODE * count, affordable / _MOST_CHILDREN))
    size = int(np.clip(round((affordable / steps) ** 0.5 * 0.45), 1, 24))
    elite = [Individual(np.inf, 0, np.arange(count, dtype=float), grouping.first_options)]
    began, seconds, moves = time.monotonic(), limit.seconds, limit.moves
    elite = [searches[0].run_from(elite[0], 0, limit)]
    born = 0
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
        elite = _survivors([*children, *elite], size, 0.3 * max(left, 0.0))
        born += len(children)
        better = trade(grouping.listing_of(elite[0]))
        if better is not None and (individual := grouping.individual_of(better)):
            elite.insert(0, searches[0].run_from(individual, 0, limit))


def _child(
    elite: Sequence[Individual],
    is_founder: bool,
    heir: object,
    steps: int,
    search: _TabuSearch,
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
        start = search.away_from(search.between(elite[first], elite[second]), 0.01)
    if limit.moves is not None:
        steps = min(steps, limit.moves // _MOVES_PER_STEP + 1)
    return search.run_from(start, steps, limit)


def _distance(a: Individual, b: Individual) -> float:
    """The share of nodes on other machines, and the mean shift in time as a share of the span."""
    return float(
        (a.options != b.options).mean() + 2 * np.abs(a.middles - b.middles).mean() / a.makespan
    )


def _survivors(individuals: list[Individual], size: int, spacing: float) -> list[Individual]:
    """Take the best individuals that keep their distance, which shrinks as the time runs out."""
    individuals = sorted(
        individuals, key=lambda individual: (round(individual.makespan, 6), individual.load)
    )
    chosen, nearest = [individuals.pop(0)], np.full(len(individuals), np.inf)
    while individuals and len(chosen) < size:
        nearest = np.minimum(
            nearest, [_distance(individual, chosen[-1]) for individual in individuals]
        )
        index = int((nearest > spacing).argmax() if nearest.max() > spacing else nearest.argmax())
        chosen.append(individuals.pop(index))
        nearest = np.delete(nearest, index)
    return chosen
