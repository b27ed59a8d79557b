"""A worker per core. They meet only between rounds, so timing cannot change what they find."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from batchshop.core.objectives import Objective
from batchshop.core.task import Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import to_schedule
from batchshop.heuristics.engines.annealing.calibration import Calibration
from batchshop.heuristics.engines.annealing.engine import Worker, statistics
from batchshop.heuristics.parameters import SearchParameters

Member = TypeVar("Member")
Yield = TypeVar("Yield")
_POLL_SECONDS = 0.1


@dataclass
class WorkerPool:
    task: Task
    seeds: np.random.SeedSequence
    exchange: Exchange
    statistics: Counter[str] = field(default_factory=Counter)

    @property
    def parameters(self) -> SearchParameters:
        """The task's, or the defaults where the search works for another method."""
        given = self.task.parameters
        return given if isinstance(given, SearchParameters) else SearchParameters()

    def new_workers(self, objectives: Sequence[Objective], elite_size: int) -> list[Worker]:
        calibration = Calibration(self.task.flat, objectives)
        seeds = self.seeds.spawn(self.task.budget.workers)
        workers = [Worker(calibration, np.random.default_rng(seed), elite_size) for seed in seeds]
        self.task.scoreboard.keep(
            lambda: [to_schedule(self.task.flat, f.listing) for w in workers for f in w.finds()]
        )
        return workers

    def record_statistics(self, workers: Sequence[Worker]) -> None:
        self.statistics.update(statistics(workers))

    def available(self, workers: Sequence[Member]) -> Sequence[Member]:
        """Leave out those whose cores a solver thread is using."""
        return workers[: max(1, len(workers) - self.exchange.borrowed_cores)]

    def is_enough(self, objective: Objective, value: float, by: str) -> bool:
        """Post a value, and return whether the search for this objective can end."""
        board = self.task.scoreboard
        board.found({objective.name: value}, by)
        if self.task.budget.iterations is None:
            value = board.best[objective.name]
        return board.is_enough(objective.name, value)

    def run(
        self, workers: Sequence[Member], limit: RunLimit, work: Callable[[Member, RunLimit], Yield]
    ) -> list[Yield]:
        """Give each worker the same limit, and wait for all."""
        with ThreadPoolExecutor(len(workers), "batchshop-search") as executor:
            try:
                futures = [executor.submit(work, worker, copy.copy(limit)) for worker in workers]
                # On Windows, Ctrl-C cannot interrupt a wait that has no timeout.
                while wait(futures, _POLL_SECONDS, FIRST_EXCEPTION).not_done:
                    for future in filter(Future.done, futures):
                        future.result()
                return [future.result() for future in futures]
            except BaseException:
                self.task.budget.stop.set()
                raise
