"""What every method receives and returns."""

import math
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from batchshop.core.budget import Budget
from batchshop.core.flat import FlatProblem, flatten
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.problem import Problem
from batchshop.core.schedule import Schedule

_LARGEST_FRONT = 100
_SECONDS_PER_CHECKED_OPERATION = 15e-6


class Scoreboard:
    """The least value and the highest bound so far per objective. Any thread may use it."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.best = {objective.name: math.inf for objective in objectives}
        self.bounds = {objective.name: 0.0 for objective in objectives}
        self.history: list[tuple[float, str, float]] = []
        self.compiling = False
        self._lock = threading.Lock()

    def found(self, values: Mapping[str, float]) -> None:
        with self._lock:
            for name, value in values.items():
                if value < self.best[name]:
                    self.best[name] = value
                    self.history.append((time.monotonic(), name, value))

    def proved(self, bounds: Mapping[str, float]) -> None:
        with self._lock:
            for name, bound in bounds.items():
                self.bounds[name] = max(self.bounds[name], bound)

    @property
    def is_closed(self) -> bool:
        """Whether each objective's best meets its bound."""
        return all(meets(best, self.bounds[name]) for name, best in self.best.items())


@dataclass(frozen=True)
class Task:
    problem: Problem
    objectives: tuple[Objective, ...]
    budget: Budget
    scoreboard: Scoreboard
    starts: Sequence[Schedule] = ()
    parameters: Any = None  # of the class that the table of methods names

    @cached_property
    def flat(self) -> FlatProblem:
        return flatten(self.problem)

    def part(self, seconds: float, starts: Sequence[Schedule]) -> "Task":
        """Return the same task for one phase of a method, which ends so many seconds from now."""
        whole = self.budget
        is_last = seconds >= whole.remaining
        budget = replace(
            whole,
            seconds=min(whole.seconds, whole.elapsed + seconds),
            reserve=whole.reserve * is_last,
        )
        return replace(self, budget=budget, starts=starts)

    @property
    def most_solutions(self) -> int:
        """The largest front to return: each solution must be built, checked and written."""
        if len(self.objectives) == 1:
            return 1
        return max(len(self.objectives), min(_LARGEST_FRONT, 60_000 // self.flat.operation_count))

    def seconds_to_finish(self, solutions: int) -> float:
        """What a method should leave of the time limit to build and check so many schedules."""
        count = min(solutions, self.most_solutions) * self.flat.operation_count
        return min(
            count * _SECONDS_PER_CHECKED_OPERATION + self.budget.reserve, self.budget.seconds / 2
        )


@dataclass(frozen=True)
class Outcome:
    """A method's schedules, still unchecked. Its bounds go on the scoreboard."""

    schedules: Sequence[Schedule]
    proven: bool = False
    """No better schedule exists; with no schedule, the problem is infeasible."""
    statistics: Mapping[str, float] = field(default_factory=dict)
