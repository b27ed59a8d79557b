"""One thread's plan and annealer, driven in slices short enough to heed the clock and Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.heuristics.driver.elite import elite_listing, elite_values, new_elite
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listing
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.construction import construct
from batchshop.heuristics.engines.annealing.evaluation.waiting import new_scratch
from batchshop.heuristics.engines.annealing.loop import Annealer, Log, anneal
from batchshop.heuristics.engines.annealing.moves.drafting import new_pending_move
from batchshop.heuristics.engines.annealing.saving import Listed, copy_plan, load_plan
from batchshop.heuristics.engines.annealing.state import new_plan
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table

ENTRIES = (load_plan, copy_plan, construct, anneal)
ENDLESS = 10**15  # moves
_SLICE_SECONDS = 0.02
_TEMPERATURE_STEPS = 100
_LEAST_STEP_MOVES = 2000
_LAST_RAMP = 0.02


@dataclass(frozen=True)
class Cooling:
    """One run: temperature and stop ramp fall geometrically, until the limit or `most_moves`."""

    hot: float
    cold: float
    most_moves: int
    first_ramp: float
    last_ramp: float = _LAST_RAMP

    def at(self, progress: float) -> tuple[float, float]:
        """Return the temperature and the ramp."""
        return (
            self.hot * (self.cold / self.hot) ** progress,
            self.first_ramp * (self.last_ramp / self.first_ramp) ** progress,
        )

    def leg(self, index: int, count: int) -> "Cooling":
        (hot, first_ramp), (cold, last_ramp) = self.at(index / count), self.at((index + 1) / count)
        return Cooling(hot, cold, self.most_moves, first_ramp, last_ramp)


class Worker:
    def __init__(self, calibration: Calibration, rng: np.random.Generator, elite_size: int) -> None:
        self.calibration, self.rng, self.shop = calibration, rng, calibration.shop
        self.plan, self.config = new_plan(self.shop), calibration.new_config()
        self.annealer = Annealer(
            new_pending_move(self.shop),
            new_scratch(self.shop),
            new_elite(elite_size, calibration.flat.operation_count),
            Table(Log, 1),
        )
        self.annealer.log.array["stream"]["state"] = rng.integers(2**63)
        self._listing = Table(Listed, calibration.flat.operation_count)
        self._moves_per_second = 100.0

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

    def cool(self, cooling: Cooling, limit: RunLimit, is_done: Callable[["Worker"], bool]) -> None:
        """Anneal. Where moves are counted, nothing depends on how the clock slices the run."""
        total = min(cooling.most_moves, limit.moves or cooling.most_moves)
        step = max(total // _TEMPERATURE_STEPS, _LEAST_STEP_MOVES)
        seconds = limit.seconds if limit.moves is None else math.inf
        tried, began = 0, time.monotonic()
        while tried < total and not limit.is_over:
            if tried % step == 0 or limit.moves is None:
                if is_done(self):
                    return
                self._set_heat(cooling, max(tried / total, (time.monotonic() - began) / seconds))
            slice_seconds = min(_SLICE_SECONDS, max(seconds / _TEMPERATURE_STEPS, 0.001))
            moves = min(int(self._moves_per_second * slice_seconds) + 1, step - tried % step)
            moves = min(moves, total - tried)
            self._anneal(moves)
            limit.spend(moves)
            tried += moves
        self.refresh()

    def refresh(self) -> None:
        anneal(self.shop, self.plan, self.config, self.annealer, 0)

    def _anneal(self, moves: int) -> None:
        began = time.perf_counter()
        anneal(self.shop, self.plan, self.config, self.annealer, moves)
        measured = moves / max(time.perf_counter() - began, 1e-6)
        # A few cheap moves say little about the next ones, so the estimate rises slowly.
        self._moves_per_second = min(measured, 2 * self._moves_per_second)

    def _set_heat(self, cooling: Cooling, progress: float) -> None:
        settings = self.config.settings[0]
        settings.temperature, settings.stop_ramp = cooling.at(progress)
        if self.shop.wears:
            self.refresh()

    def _take_stock(self, deadline: float) -> None:
        self.config.settings[0].stop_ramp = _LAST_RAMP
        self.plan.status[0].deadline = deadline
        self.refresh()


def statistics(workers: Sequence[Worker]) -> dict[str, float]:
    logs = np.concatenate([worker.annealer.log.array for worker in workers])
    return {f"moves_{name}": float(logs[name].sum()) for name in ("tried", "evaluated", "accepted")}
