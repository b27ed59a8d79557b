"""A worker per core. They meet only between rounds, so timing cannot change what they find."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from batchshop.core.objectives import Objective
from batchshop.core.task import Task
from batchshop.heuristics.search.exchange import Exchange
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.search.tactics import Terrain
from batchshop.heuristics.search.worker import Worker, statistics

Hand = TypeVar("Hand")
Yield = TypeVar("Yield")


@dataclass
class Crew:
    task: Task
    seeds: np.random.SeedSequence
    exchange: Exchange
    statistics: Counter[str] = field(default_factory=Counter)

    def hire(self, objectives: Sequence[Objective], elite_size: int) -> list[Worker]:
        terrain = Terrain(self.task.flat, objectives)
        seeds = self.seeds.spawn(self.task.budget.workers)
        return [Worker(terrain, np.random.default_rng(seed), elite_size) for seed in seeds]

    def dismiss(self, workers: Sequence[Worker]) -> None:
        self.statistics.update(statistics(workers))

    def on_duty(self, hands: Sequence[Hand]) -> Sequence[Hand]:
        """Leave out those whose cores an assistant is using."""
        return hands[: max(1, len(hands) - self.exchange.borrowed_cores)]

    def is_enough(self, objective: Objective, value: float, by: str) -> bool:
        """Post a value, and return whether the search for this objective can end."""
        board = self.task.scoreboard
        board.found({objective.name: value}, by)
        if self.task.budget.iterations is None:
            value = board.best[objective.name]
        return board.is_enough(objective.name, value)

    def run(
        self, workers: Sequence[Hand], stint: Stint, work: Callable[[Hand, Stint], Yield]
    ) -> list[Yield]:
        """Give each worker the same stint, and wait for all."""
        with ThreadPoolExecutor(len(workers), "batchshop-search") as pool:
            try:
                futures = [pool.submit(work, worker, copy.copy(stint)) for worker in workers]
                return [future.result() for future in futures]
            except BaseException:
                self.task.budget.stop.set()
                raise
