"""Borrows a core from the search, and runs solvers on what the search has found so far."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.processes.child import Child
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found, Listing, batches_of, to_schedule
from batchshop.heuristics.engines.annealing.rounds import polish
from batchshop.models.arrangement import Group
from batchshop.models.processes.isolation import messages_from

_LEAST_SECONDS = 0.4
_POLL_SECONDS = 0.02


class SolverThread:
    def __init__(self, task: Task, exchange: Exchange) -> None:
        self.task, self.exchange, self.stopped = task, exchange, Event()
        self.finds: dict[str, Schedule] = {}  # they may come too late for the search
        self._rng = np.random.default_rng(task.budget.seed)
        self._child: Child | None = None
        task.scoreboard.keep(self.finds.values)

    @property
    def has_time(self) -> bool:
        return self._seconds_left > _LEAST_SECONDS and not self.stopped.is_set()

    @property
    def _seconds_left(self) -> float:
        return self.task.budget.remaining - self.task.seconds_to_finish(1)

    def close(self) -> None:
        if self._child:
            self._child.close()
            self._child = None

    @contextmanager
    def core_for(self, seconds: float) -> Iterator[Budget]:
        """Borrow a core, with a budget that also ends when the search does."""
        whole, seconds = self.task.budget, min(max(seconds, _LEAST_SECONDS), self._seconds_left)
        budget = replace(whole, seconds=whole.elapsed + seconds, reserve=0, stop=self.stopped)
        budget.workers, budget.seed = 1, int(self._rng.integers(2**31))
        with self.exchange.borrowing_a_core():
            yield budget

    def call(self, name: str, seconds: float, *arguments: object) -> Iterator[Any]:
        """Run one of the solver calls on the flat problem, and yield what it posts."""
        if not (seconds and self.has_time):
            return
        if self._child and self._child.is_busy:
            self.close()
        self._child = self._child or Child()
        function = f"batchshop.hybrid.solver_calls:{name}"
        with self.core_for(seconds) as budget:
            yield from messages_from(
                function, budget, self.task.flat, *arguments, child=self._child
            )

    def best(self, objective: Objective, patience: float = math.inf) -> Posted | None:
        """Wait for the search to have a plan."""
        while objective.name not in self.exchange.best and patience > 0:
            patience = 0 if self.stopped.wait(_POLL_SECONDS) else patience - _POLL_SECONDS
        return self.exchange.best.get(objective.name)

    def has_plan(self, objective: Objective, patience: float = math.inf) -> bool:
        """A start counts too, whether or not the search has taken it in."""
        is_known = self.task.scoreboard.best[objective.name] < math.inf
        return is_known or self.best(objective, patience) is not None

    def best_schedule(self, objective: Objective, patience: float = math.inf) -> Schedule | None:
        return best.schedule if (best := self.best(objective, patience)) else None

    def batches_met(self) -> list[Group]:
        """Return the batches of the plans that the search has passed through."""
        bests = [best.listed(self.task.flat) for best in self.exchange.best.copy().values()]
        listings = [*self.exchange.samples.copy(), *(own for own in bests if own is not None)]
        return [batch for listing in listings for batch in batches_of(listing)]

    def polished(self, objective: Objective, draft: Listing, seconds: float) -> Found | None:
        limit = RunLimit.whole(replace(self.task.budget, stop=self.stopped))
        with self.exchange.borrowing_a_core():
            part = limit.take(min(1, seconds / (limit.seconds + 1e-9)))
            return polish(self.task.flat, objective, draft, self._rng, part)

    def offer(self, objective: Objective, found: Found, by: str) -> bool:
        build = partial(to_schedule, self.task.flat, found.listing)
        return self._offer(objective, Posted(found.values[0], build, found.listing, True), by)

    def offer_schedule(self, objective: Objective, value: float, plan: Schedule, by: str) -> bool:
        return self._offer(objective, Posted(value, lambda: plan, is_news=True), by)

    def _offer(self, objective: Objective, plan: Posted, by: str) -> bool:
        """Return whether the plan beats all others."""
        board, name = self.task.scoreboard, objective.name
        if meets(board.best[name], plan.value, board.axes[name].step):
            return False
        self.finds[name] = plan.schedule
        self.exchange.post(name, plan)
        board.found({name: plan.value}, by)
        return True
