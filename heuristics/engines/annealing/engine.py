"""One thread's plan and annealer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.objectives import Objective
from batchshop.heuristics.driver.elite import elite_listing, elite_values, new_elite
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listed, Listing, to_schedule
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.slices import Pace, falling
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.construction import construct
from batchshop.heuristics.engines.annealing.evaluation.waiting import new_scratch
from batchshop.heuristics.engines.annealing.loop import Annealer, Log, anneal
from batchshop.heuristics.engines.annealing.moves.drafting import new_pending_move
from batchshop.heuristics.engines.annealing.saving import copy_plan, load_plan
from batchshop.heuristics.engines.annealing.state import new_plan
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table

ENTRIES = (load_plan, copy_plan, construct, anneal)
_TEMPERATURE_STEPS = 100
_LEAST_STEP_MOVES = 2000
_LAST_RAMP = 0.02


@dataclass(frozen=True)
class Cooling:
    """One run: temperature and stop ramp fall geometrically, until the limit or `most_moves`."""

    hot: float
    cold: float
    most_moves: float
    first_ramp: float
    last_ramp: float = _LAST_RAMP

    def at(self, progress: float) -> tuple[float, float]:
        """Return the temperature and the ramp."""
        ramp = falling(self.first_ramp, self.last_ramp, progress)
        return falling(self.hot, self.cold, progress), ramp

    def leg(self, index: int, count: int) -> "Cooling":
        (hot, first_ramp), (cold, last_ramp) = self.at(index / count), self.at((index + 1) / count)
        return Cooling(hot, cold, self.most_moves, first_ramp, last_ramp)


class AnnealingEngine:
    def __init__(self, calibration: Calibration, rng: np.random.Generator, elite_size: int) -> None:
        self.calibration, self.rng, self.shop = calibration, rng, calibration.shop
        self.plan, self.config = new_plan(self.shop), calibration.new_config()
        self.annealer = Annealer(
            new_pending_move(self.shop),
            new_scratch(self.shop),
            new_elite(elite_size, calibration.flat.operation_count),
            Table(Log, 1),
        )
        self.annealer.log.array["chain"]["stream"]["state"] = rng.integers(2**63)
        self._listing = Table(Listed, calibration.flat.operation_count)
        run = partial(anneal, self.shop, self.plan, self.config, self.annealer)
        self.pace = Pace(run, steps=_TEMPERATURE_STEPS, strides=(_LEAST_STEP_MOVES, math.inf))

    @property
    def cost(self) -> float:
        return float(self.plan.status[0].cost)

    def construct(self, job_order: Ints, thrift: float) -> None:
        firsts = Table.of(int, self.calibration.flat.jobs.first[job_order] + 1)
        heap = Table(HeapItem, len(firsts) + 1)
        construct(self.shop, self.plan, self.config.settings, heap, firsts, thrift)
        self._take_stock(math.inf)

    def load(self, listing: Listing, keep_deadline: bool = False) -> None:
        """With `keep_deadline`, waiting goes no further than it did where the makespan counts."""
        is_kept = keep_deadline and self.config.settings[0].span_price > 0
        self._listing.array[:] = listing
        load_plan(self.shop, self.plan, self._listing)
        self._take_stock(listing["held_end"].max() if is_kept else math.inf)

    def current(self) -> Listing:
        copy_plan(self.shop, self.plan, self._listing)
        return self._listing.array.copy()

    def values(self) -> Floats:
        """Return a row of objective values for each plan in the elite."""
        return elite_values(self.annealer.elite, len(self.calibration.objectives))

    def listing(self, index: int) -> Listing:
        return elite_listing(self.annealer.elite, index, self._listing.size)

    def finds(self) -> Iterator[Found]:
        for index, values in enumerate(self.values().tolist()):
            yield Found(tuple(values), self.listing(index))

    def forget(self) -> None:
        self.annealer.elite.tally[0].count = 0

    def adopt(self, found: Found) -> None:
        """Add a plan that no other in the elite dominates."""
        elite, size = self.annealer.elite, self._listing.size
        point = elite.points[elite.tally[0].count]
        point.first, point.second, point.third = (*found.values, 0.0, 0.0)[:3]
        first = int(point.shelf) * size
        elite.listings.array[first : first + size] = found.listing
        elite.tally[0].count += 1

    def cool(
        self, cooling: Cooling, limit: RunLimit, is_done: Callable[["AnnealingEngine"], bool]
    ) -> None:
        for progress in self.pace.slices(limit, cooling.most_moves):
            if is_done(self):
                return
            self._set_heat(cooling, progress)
        self.refresh()

    def refresh(self) -> None:
        self.pace.run(0)

    def _set_heat(self, cooling: Cooling, progress: float) -> None:
        settings = self.config.settings[0]
        settings.temperature, settings.stop_ramp = cooling.at(progress)
        if self.shop.wears:
            self.refresh()

    def _take_stock(self, deadline: float) -> None:
        self.config.settings[0].stop_ramp = _LAST_RAMP
        self.plan.status[0].deadline = deadline
        self.refresh()


def new_engines(
    pool: WorkerPool, objectives: Sequence[Objective], elite_size: int
) -> list[AnnealingEngine]:
    flat = pool.task.flat
    calibration = Calibration(flat, objectives)
    engines = [AnnealingEngine(calibration, rng, elite_size) for rng in pool.new_rngs()]
    pool.task.scoreboard.keep(
        lambda: [to_schedule(flat, found.listing) for own in engines for found in own.finds()]
    )
    return engines


def statistics(engines: Sequence[AnnealingEngine]) -> dict[str, float]:
    logs = np.concatenate([engine.annealer.log.array["chain"] for engine in engines])
    return {f"moves_{name}": float(logs[name].sum()) for name in ("tried", "evaluated", "accepted")}
