"""A few elite routes. A child starts on the path between two of them, and walks from there."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from batchshop.core.flat import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.heuristics.kernels.table import Table
from batchshop.heuristics.search.crew import Crew
from batchshop.heuristics.search.listings import Listing
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.tabu.network import Grouping, Route, group
from batchshop.heuristics.tabu.walking import walk

_NODE_VISITS_PER_SECOND = 6e7  # only to size the population before anything is measured
_NODE_VISITS_PER_SLICE = 1e6
_MOST_WALKS, _LEAST_STEPS_PER_NODE = 600, 20
_MOVES_PER_STEP = 20  # about what a step costs, in the annealer's moves


def can_walk(flat: FlatProblem, objective: Objective) -> bool:
    """Heads and tails say all only where a batch's length and start depend on nothing else."""
    is_plain = not (flat.deteriorates or flat.has_maintenance or flat.is_timetabled)
    return is_plain and not flat.one_step and [name for name, _ in objective.terms] == ["makespan"]


class _Walker:
    def __init__(
        self, grouping: Grouping, rng: np.random.Generator, is_enough: Callable[[float], bool]
    ) -> None:
        self.grouping, self.net, self.rng, self.is_enough = (
            grouping,
            grouping.network,
            rng,
            is_enough,
        )
        self.net.progress.array["dice"]["state"] = rng.integers(2**63)
        self.net.progress.fill(
            machine_tenure=[(3, 0.2)],
            order_tenure=[(5, 0.1)],
            load_price=0.45,
        )

    def walk_from(self, start: Route, steps: int, stint: Stint) -> Route:
        net, progress = self.net, self.net.progress[0]
        net.order.array[:] = np.argsort(start.middles, kind="stable") + 1
        net.lanes.fill(count=0)
        net.options.fill(tabu_until=0)
        net.sequence.array[:] = net.arcs.array[:] = progress.step = 0
        options, size = (
            Table.of(int, start.options),
            int(_NODE_VISITS_PER_SLICE / len(net.order)) + 1,
        )
        walk(net, options, 0)
        while progress.step < steps and not stint.is_over and not self.is_enough(progress.best):
            walk(net, options, min(size, steps - int(progress.step)))
        self.is_enough(progress.best)
        best = net.best.array
        return Route(
            progress.best,
            progress.best_load,
            best["middle"].copy(),
            best["option"].astype(np.int64),
        )

    def between(self, first: Route, second: Route) -> Route:
        """Any mean of two schedules' times keeps each job's order, and all that they agree on."""
        share = self.rng.uniform(0.3, 0.7)
        options = np.where(
            self.rng.random(len(first.options)) < share, first.options, second.options
        )
        return Route(0, 0, share * first.middles + (1 - share) * second.middles, options)

    def away_from(self, route: Route, share: float) -> Route:
        """Give some nodes the quicker of two random machines, and let jobs drift in time."""
        nodes, rng = self.net.nodes.array[1:], self.rng
        picks = nodes["first_option"] + rng.integers(nodes["option_count"], size=(2, len(nodes)))
        quicker = np.where(np.less(*self.net.options.array["time"][picks]), *picks)
        options = np.where(rng.random(len(nodes)) < share, quicker, route.options)
        drift = rng.normal(0, share * 0.2 * route.middles.max(), self.grouping.parts.max() + 1)
        return Route(0, 0, route.middles + drift[self.grouping.parts], options)


def evolve(
    crew: Crew,
    start: Listing,
    is_enough: Callable[[float], bool],
    trade: Callable[[Listing], Listing | None],
    stint: Stint,
) -> None:
    """Move the start's batches. `trade` takes each new best plan, and may return a better one."""
    walkers = [
        _Walker(group(crew.task.flat, start), np.random.default_rng(seed), is_enough)
        for seed in crew.seeds.spawn(crew.task.budget.workers)
    ]
    grouping, count = walkers[0].grouping, len(walkers[0].net.order)
    affordable = len(walkers) * (
        stint.seconds * _NODE_VISITS_PER_SECOND / count
        if stint.moves is None
        else stint.moves / _MOVES_PER_STEP
    )
    steps = int(max(_LEAST_STEPS_PER_NODE * count, affordable / _MOST_WALKS))
    size = int(np.clip(round((affordable / steps) ** 0.5 * 0.45), 1, 24))
    elite = [Route(np.inf, 0, np.arange(count, dtype=float), grouping.first_options)]
    began, seconds, moves = time.monotonic(), stint.seconds, stint.moves
    elite = [walkers[0].walk_from(elite[0], 0, stint)]
    born = 0
    while not stint.is_over and not is_enough(elite[0].makespan):
        hands = crew.on_duty(walkers)
        work = partial(_child, elite, born < size, born == 0 and hands[0], steps)
        children = crew.run(hands, stint, work)
        stint.spend(min(steps * _MOVES_PER_STEP, stint.moves or 0))
        left = (
            stint.moves / moves
            if moves and stint.moves is not None
            else 1 - (time.monotonic() - began) / seconds
        )
        elite = _survivors([*children, *elite], size, 0.3 * max(left, 0.0))
        born += len(children)
        better = trade(grouping.listing_of(elite[0]))
        if better is not None and (route := grouping.route_of(better)):
            elite.insert(0, walkers[0].walk_from(route, 0, stint))


def _child(
    elite: Sequence[Route],
    is_founder: bool,
    heir: object,
    steps: int,
    walker: _Walker,
    stint: Stint,
) -> Route:
    if walker is heir:
        start = elite[0]
    elif len(elite) == 1:
        start = walker.away_from(elite[0], 0.01)
    elif is_founder:
        start = walker.away_from(elite[0], 0.5)
    else:
        first, second = walker.rng.choice(len(elite), 2, replace=False)
        start = walker.away_from(walker.between(elite[first], elite[second]), 0.01)
    if stint.moves is not None:
        steps = min(steps, stint.moves // _MOVES_PER_STEP + 1)
    return walker.walk_from(start, steps, stint)


def _distance(a: Route, b: Route) -> float:
    """The share of nodes on other machines, and the mean shift in time as a share of the span."""
    return float(
        (a.options != b.options).mean() + 2 * np.abs(a.middles - b.middles).mean() / a.makespan
    )


def _survivors(routes: list[Route], size: int, spacing: float) -> list[Route]:
    """Take the best routes that keep their distance, which shrinks as the time runs out."""
    routes = sorted(routes, key=lambda route: (round(route.makespan, 6), route.load))
    chosen, nearest = [routes.pop(0)], np.full(len(routes), np.inf)
    while routes and len(chosen) < size:
        nearest = np.minimum(nearest, [_distance(route, chosen[-1]) for route in routes])
        index = int((nearest > spacing).argmax() if nearest.max() > spacing else nearest.argmax())
        chosen.append(routes.pop(index))
        nearest = np.delete(nearest, index)
    return chosen
