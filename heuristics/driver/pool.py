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
from batchshop.heuristics.parameters import SearchParameters, parameters_of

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
        return parameters_of(self.task)

    @classmethod
    def open(cls, task: Task, exchange: Exchange | None = None) -> "WorkerPool":
        return cls(task, np.random.SeedSequence(task.budget.seed), exchange or Exchange())

    def new_rngs(self, count: int = 0) -> list[np.random.Generator]:
        """Return so many random generators, or else one for each worker."""
        return list(map(np.random.default_rng, self.seeds.spawn(count or self.task.budget.workers)))

    def available(self, workers: Sequence[Member]) -> Sequence[Member]:
        """Leave out those whose cores a solver thread is using."""
        return workers[: max(1, len(workers) - self.exchange.solvers.borrowed_cores)]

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
