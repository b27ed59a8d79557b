"""A worker per core. They meet only between rounds, so timing cannot change what they find."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from batchshop.core.objectives import Objective
from batchshop.core.task import Task
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.tactics import Terrain
from batchshop.heuristics.search.worker import Worker, statistics


@dataclass
class Crew:
    task: Task
    seeds: np.random.SeedSequence
    statistics: Counter[str] = field(default_factory=Counter)

    def hire(self, objectives: Sequence[Objective], elite_size: int) -> list[Worker]:
        terrain = Terrain(self.task.flat, objectives)
        seeds = self.seeds.spawn(self.task.budget.workers)
        return [Worker(terrain, np.random.default_rng(seed), elite_size) for seed in seeds]

    def dismiss(self, workers: Sequence[Worker]) -> None:
        self.statistics.update(statistics(workers))

    def run(
        self, workers: Sequence[Worker], stint: Stint, work: Callable[[Worker, Stint], None]
    ) -> None:
        """Give each worker the same stint, and wait for all."""
        with ThreadPoolExecutor(len(workers), "batchshop-search") as pool:
            try:
                for future in [pool.submit(work, worker, copy.copy(stint)) for worker in workers]:
                    future.result()
            except BaseException:
                self.task.budget.stop.set()
                raise
