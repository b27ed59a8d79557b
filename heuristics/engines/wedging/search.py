"""Each core anneals a plan of its own, and after each leg all go on from the best of those."""

from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.driver.thermostat import typical
from batchshop.heuristics.driver.unbatched import places_in, schedule_of
from batchshop.heuristics.engines.wedging.loop import anneal_wedged
from batchshop.heuristics.engines.wedging.state import gap_count, new_lines

ENTRIES = (anneal_wedged,)

_SUPPORT = Support.of(ROUTES | CONTENTS | {"release", "min_wait", "blocks"}, {"makespan"})
_FINDER = "wedging of whole jobs"
_MOST_OPERATIONS, _MOST_GAPS = 5000, 10**5  # every move times the whole plan
_LEGS, _EFFORT = 8, 20
_HOT, _COLD, _NOISE = 0.55, 0.14, 0.06  # in typical times
_NODES_PER_SECOND = 1e7  # only to plan the runs before anything is measured
_MOVES_PER_PAIR, _MOST_RUNS = 12, 16


def suits(task: Task) -> bool:
    """Whether it is the makespan of routes that block, in whole times, without batches."""
    flat = task.flat
    if "blocks" not in flat.rules or flat.has_batches or not _SUPPORT.covers(flat, task.objectives):
        return False
    times = np.concatenate([flat.options.time, flat.jobs.release, flat.operations.min_wait])
    is_small = flat.operation_count <= _MOST_OPERATIONS and gap_count(flat) <= _MOST_GAPS
    return is_small and bool(flat.options.time.all()) and not (times % 1).any()


class WedgingEngine:
    def __init__(self, pool: WorkerPool, rng: np.random.Generator) -> None:
        self.pool, self.flat, self.lines = pool, pool.task.flat, new_lines(pool.task.flat)
        self.lines.progress.array["chain"]["stream"]["state"] = rng.integers(2**63)
        self.chain = self.lines.progress[0].chain
        self.chain.best = np.inf
        self.unit = pool.parameters.heat * typical(self.flat.shortest_time)
        self.lines.progress.fill(noise=_NOISE * typical(self.flat.shortest_time))
        self.pace = Pace(partial(anneal_wedged, self.lines), _EFFORT)

    def load(self, machines: Ints, starts: Floats) -> None:
        options, place = self.flat.options, self.lines.nodes.array["place"][1:]
        place["machine"], place["time"] = (
            machines,
            options.time[options.machine == machines[options.operation]],
        )
        order = np.lexsort((starts, machines))
        is_first = np.diff(machines[order], prepend=-1) > 0
        place["before"][order] = np.where(is_first, 0, np.roll(order, 1) + 1)
        place["after"][order] = np.where(np.roll(is_first, -1), 0, np.roll(order, -1) + 1)
        self.lines.heads.array[:] = 0
        self.lines.heads.array[machines[order[is_first]]] = order[is_first] + 1
        self.lines.jobs.fill(is_placed=True)
        self.pace.run(0)

    def current(self) -> tuple[Ints, Floats]:
        self.pace.run(0)
        place = self.lines.nodes.array["place"][1:]
        return place["machine"].astype(np.int64), place["start"].copy()

    def best(self) -> Posted:
        value = self.pool.task.objectives[0].factor("makespan") * float(self.chain.best)
        return Posted(value, partial(_schedule_of, self.flat, self.lines.best.array[1:].copy()))

    def is_enough(self) -> bool:
        (objective,) = self.pool.task.objectives
        value = objective.factor("makespan") * float(self.chain.best)
        return self.pool.is_enough(objective, value, _FINDER)

    def cool(self, leg: int, limit: RunLimit) -> None:
        for done in self.pace.slices(limit):
            self.chain.temperature = self.unit * falling(_HOT, _COLD, (leg % _LEGS + done) / _LEGS)
            if self.is_enough():
                return


def _run_count(flat: FlatProblem, limit: RunLimit) -> int:
    """A small shop settles early, so there several runs beat one that is longer."""
    count = flat.operation_count
    moves = (
        limit.seconds * _NODES_PER_SECOND / count if limit.moves is None else limit.moves / _EFFORT
    )
    return int(np.clip(moves / (_MOVES_PER_PAIR * count**2), 1, _MOST_RUNS))


def search(task: Task, exchange: Exchange) -> Outcome:
    """It needs a valid start, which a race provides."""
    flat, pool, name = task.flat, WorkerPool.open(task, exchange), task.objectives[0].name
    if not task.starts:
        return Outcome([])
    engines, start = (
        [WedgingEngine(pool, rng) for rng in pool.new_rngs()],
        places_in(flat, task.starts[0]),
    )
    task.scoreboard.keep(lambda: [plan.schedule for plan in exchange.best.values()])
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(1))
    for leg, part in enumerate(limit.split(_LEGS * _run_count(flat, limit))):
        for engine in (busy := pool.available(engines)):
            engine.load(*start)
        pool.run(busy, part, partial(_cool, leg))
        start = min(busy, key=lambda engine: engine.chain.cost).current()
        leader = min(engines, key=lambda engine: engine.chain.best)
        exchange.post(name, leader.best())
        if leader.is_enough() or limit.is_over:
            break
        if news := exchange.take_news(name):
            start = places_in(flat, news.schedule)
    return Outcome([exchange.best[name].schedule])


def _cool(leg: int, engine: WedgingEngine, limit: RunLimit) -> None:
    engine.cool(leg, limit)


def _schedule_of(flat: FlatProblem, places: np.ndarray) -> Schedule:
    return schedule_of(flat, places["machine"], places["start"], places["start"] + places["time"])
