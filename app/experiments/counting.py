"""What a user's method evaluates with in `bench`. It counts, keeps the best, and ends the run."""

import math
import threading
import time
from collections.abc import Callable
from copy import deepcopy
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import Number, close, tidy
from batchshop.core.objectives import parse_objectives
from batchshop.core.pareto import Archive
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task

if TYPE_CHECKING:
    from batchshop.research.chromosomes import Decoder

Values = tuple[Number, ...]


class Spent(BaseException):
    """The run is over. No `except Exception` of the method's may swallow that."""


class _Find(NamedTuple):
    values: Values
    schedule: Callable[[], Schedule]


class Evaluator:
    """The `evaluate` that a function in `bench` gets. `count` is its number of calls so far."""

    def __init__(self, problem: Problem, task: Task, most: int | None) -> None:
        self._problem, self._task, self._most = problem, task, most or math.inf
        self._names = tuple(objective.name for objective in task.objectives)
        self._objectives = parse_objectives(self._names)
        self._finds: list[_Find] = []
        self._points = np.empty((0, len(self._names)))
        self._lock = threading.Lock()
        self.count, self.last_fault = 0, ""
        task.scoreboard.evaluations = lambda: self.count

    def __call__(self, candidate: Any, decode: Any = None) -> Values:
        """Return the values of a schedule, or of a chromosome. An invalid one's are infinite."""
        with self._lock:
            is_late = self._task.budget.remaining <= self._task.seconds_to_finish(len(self._finds))
            if self.count >= self._most or (self.count and is_late):
                raise Spent
            self.count += 1
            if hasattr(decode, "values"):
                values = self._claimed(candidate, decode)
                if self._is_new(values):
                    build = partial(self._confirmed, deepcopy(candidate), decode, values)
                    self._keep(_Find(values, cache(build)))
            else:
                schedule = candidate if decode is None else decode(candidate)
                if self._is_new(values := self._measured(schedule)):
                    self._keep(_Find(values, lambda: schedule))
            return values

    @property
    def progress(self) -> float:
        """From 0 to 1, by the evaluations if they are limited, or else by the clock."""
        if self._most < math.inf:
            return self.count / self._most
        budget = self._task.budget
        return min(1.0, budget.elapsed / budget.seconds) if budget.seconds else 1.0

    def decoder(self, method: str) -> "Decoder":
        """Return a paper's decoder for this run. As for the paper's method, loading it is free."""
        began, budget = time.monotonic(), self._task.budget
        from batchshop.research.chromosomes import decoder

        made = decoder(self._problem, method, self._names, seed=budget.seed)
        budget.refund(time.monotonic() - began)
        return made

    def front(self) -> list[Schedule]:
        # For the harness: the best of all that was evaluated, thinned like any other method's.
        archive: Archive[_Find] = Archive(lambda find: find.values, self._task.most_solutions)
        archive.extend(self._finds)
        return [find.schedule() for find in archive.items]

    def _measured(self, schedule: object) -> Values:
        if not isinstance(schedule, Schedule):
            raise InputError(
                f"evaluate got {brief(schedule)}. Give a Schedule, or a chromosome and its decoder."
            )
        if faults := check_schedule(self._problem, schedule):
            self.last_fault = listing(faults)
            return (math.inf,) * len(self._names)
        measures = measure_schedule(self._problem, schedule)
        return tuple(tidy(objective.value(measures)) for objective in self._objectives)

    def _claimed(self, chromosome: Any, decode: Any) -> Values:
        values, names = decode.values(chromosome), getattr(decode, "objectives", self._names)
        fits = hasattr(values, "__len__") and len(values) == len(names)
        if not fits or tuple(names) != self._names:
            raise InputError(
                f"the decoder's values are not those of {', '.join(self._names)}. "
                "Give it the run's objectives, and have it return a tuple."
            )
        return tuple(values)

    def _confirmed(self, chromosome: Any, decode: Any, claimed: Values) -> Schedule:
        schedule: Schedule = decode(chromosome)
        measured = self._measured(schedule)
        if math.inf in measured:
            raise InputError(f"the decoder broke a rule: {self.last_fault}. Mend it.")
        if not all(map(close, measured, claimed)):
            raise InputError(
                f"the decoder's values are {claimed}, and its schedule's {measured}. Mend it."
            )
        return schedule

    def _is_new(self, values: Values) -> bool:
        if len(values) == 1:  # Here numpy would cost more than a compiled decoder.
            return values[0] < (self._finds[0].values[0] if self._finds else math.inf)
        return math.isfinite(sum(values)) and not (self._points <= values).all(axis=1).any()

    def _keep(self, find: _Find) -> None:
        if (self._points.min(axis=0, initial=math.inf) > find.values).any():
            find.schedule()  # The curve has only checked values. The rest can wait for the end.
            axes = self._task.scoreboard.axes
            self._task.scoreboard.found(
                {n: axes[n].to_method(v) for n, v in zip(self._names, find.values, strict=True)}
            )
        stays = (self._points < find.values).any(axis=1)
        self._finds = [*(self._finds[index] for index in np.flatnonzero(stays)), find]
        self._points = np.vstack([self._points[stays], find.values])
