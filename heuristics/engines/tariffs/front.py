"""The front of the bill against the makespan: the least bill by each of many deadlines.

Each run starts from the plan for a neighbouring deadline, in passes that go up and down in turn.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial

import numpy as np

from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.engines.tariffs.engine import MOVES_PER_SECOND, TariffEngine
from batchshop.heuristics.engines.tariffs.extremes import TariffSearch
from batchshop.heuristics.engines.tariffs.state import Plan

_SHORTEST_SHARE, _CHEAPEST_SHARE, _OUTLINE_SHARE = 0.1, 0.06, 0.06
_OUTLINE_DEADLINES = 8
_HEAT = 0.012  # low, so that a short run keeps most of its neighbour's plan
_MOST_PASSES, _LEAST_RUN_PER_JOB = 6, 300  # moves
_SURVEY = 3  # the first pass tries up to so many deadlines for each point that can be returned
_NEW_SHARE = 0.1  # of a later pass's deadlines, at least, are not those of points


def find_front(search: TariffSearch, limit: RunLimit) -> list[Plan]:
    most, count = search.pool.task.most_solutions, search.shared.flat.operation_count
    search.shorten(limit.take(_SHORTEST_SHARE))
    search.lower_bill(limit.take(_CHEAPEST_SHARE))
    if _is_ideal(search):
        return search.front[:1]
    _make_pass(search, _evenly(search, _OUTLINE_DEADLINES), limit.take(_OUTLINE_SHARE))
    moves = limit.seconds * MOVES_PER_SECOND if limit.moves is None else limit.moves
    runs = int(moves * len(search.engines) / (_LEAST_RUN_PER_JOB * count))
    passes = int(np.clip(runs // most, 1, _MOST_PASSES))
    for index, part in enumerate(limit.split(passes)):
        if part.is_over or _is_ideal(search):
            break
        first = _evenly(search, max(most, min(_SURVEY * most, runs // passes)))
        deadlines = _of_points(search, most) if index else first
        _make_pass(search, deadlines[:: -1 if index % 2 else 1], part)
    return best_spread(search.front, most)


def best_spread(front: Sequence[Plan], most: int) -> list[Plan]:
    """Keep the ends, and drop the point that alone dominates the least area until few enough."""
    kept = np.arange(len(front))
    makespans, costs = np.array([(plan.makespan, plan.cost) for plan in front]).T
    while len(kept) > most:
        areas = np.diff(makespans[kept[1:]]) * -np.diff(costs[kept[:-1]])
        kept = np.delete(kept, areas.argmin() + 1)
    return [front[index] for index in kept.tolist()]


def _is_ideal(search: TariffSearch) -> bool:
    """Whether one plan meets both bounds. The scoreboard's best values may be those of two."""
    board, plan = search.pool.task.scoreboard, search.front[0]
    measures = {"makespan": plan.makespan, "energy_cost": plan.cost}
    return all(board.is_enough(o.name, o.value(measures)) for o in search.objectives.values())


def _evenly(search: TariffSearch, count: int) -> list[int]:
    deadlines = np.linspace(search.front[0].makespan, search.cheapest.makespan, count)
    return sorted({*map(round, deadlines.tolist()), search.shared.horizon})


def _of_points(search: TariffSearch, most: int) -> list[int]:
    """The points' own makespans, then those just before, where further points may hide."""
    own = {int(plan.makespan) for plan in best_spread(search.front, most)}
    rng, least, latest = search.engines[0].rng, min(own), max(own)
    anywhere = rng.integers(least, latest + 1, most).tolist()
    others = sorted({*anywhere, *(makespan - 1 for makespan in own)} - own - {least - 1})
    room = max(most - len(own), int(_NEW_SHARE * most))
    return sorted({*own, *rng.permutation(others)[:room].tolist(), search.shared.horizon})


def _make_pass(search: TariffSearch, deadlines: list[int], limit: RunLimit) -> None:
    busy = search.pool.available(search.engines)
    stretches = (stretch.tolist() for stretch in np.array_split(deadlines, len(busy)))
    work = list(zip(busy, stretches, strict=True))
    found = search.pool.run(work, limit, partial(_walk, search.front))
    search.add(plan for plans in found for plan in plans)


def _walk(
    front: Sequence[Plan], work: tuple[TariffEngine, list[int]], limit: RunLimit
) -> list[Plan]:
    engine, deadlines = work
    found: list[Plan] = []
    for deadline, part in zip(deadlines, limit.split(len(deadlines)), strict=True):
        if part.is_over:
            continue
        start = front[bisect_right(front, deadline, key=lambda plan: int(plan.makespan)) - 1]
        if found and found[-1].cost < start.cost and _is_near(found[-1], start, deadline):
            start = found[-1]
        found.append(engine.cheapen(start, deadline, _HEAT, part, lambda _: False))
    return found


def _is_near(neighbour: Plan, known: Plan, deadline: int) -> bool:
    """A plan that ends too late is worth squeezing only where the known one is older still."""
    return neighbour.makespan <= deadline or known.makespan < deadline
