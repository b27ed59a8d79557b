"""Solves an extended model, and again with a later horizon for as long as that may matter.

A solver speaks only of the schedules within its horizon. Its bound, or its word that there is no
schedule, counts only once nothing beyond the horizon can be better.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.numbers import Number, show, tidy
from batchshop.core.result import Status
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import Arrangement, arrangement_of, schedule_of
from batchshop.models.bounds.quick import least_of_the_rest
from batchshop.models.extending.extension import Extension
from batchshop.models.extending.forms import Additions
from batchshop.models.extending.grid import needs_of, step_of
from batchshop.models.extending.judging import Judged, Read, judged
from batchshop.models.extending.reach import last_affordable, least_besides_measures, reach_of
from batchshop.models.solving.fronts import Grid
from batchshop.models.solving.solver import Query

_GROWTH, _MOST_GUESSES = 4, 3


class Verdict(NamedTuple):
    """On the model with its additions. `remark` says why more is not proven, if time is not why."""

    status: Status
    value: Number | None = None
    bound: Number | None = None
    remark: str = ""


class Rounds:
    def __init__(
        self,
        extension: Extension,
        additions: Additions,
        budget: Budget,
        options: Mapping[str, Any],
        on_best: Callable[[Schedule], None],
    ) -> None:
        self._extension, self._additions, self._flat = extension, additions, extension.flat
        self._budget, self._options, self._needs = budget, options, needs_of(additions)
        self._reach, objective = reach_of(self._flat, additions), additions.objective
        self._horizon = max(extension.horizon, extension.within_trust(self._reach.likely))
        self._bound = least_besides_measures(objective)
        self._bound += least_of_the_rest(self._flat, objective.measures, ())
        self._grid, self._remark, self._on_best = Grid(0), "", on_best
        self.best: Judged | None = None

    def run(self, starts: Sequence[Schedule], floor: float) -> Verdict:
        """`floor` is a known bound on the objective."""
        self._bound, guesses = max(self._bound, floor), _MOST_GUESSES
        for start in starts:
            self._offer(judged(self._flat, self._additions, start, lambda _: None))
        self._remark = ""
        while self._search(starts) and not self._is_closed and self._budget.remaining:
            enough = self._enough_for(self.best.value if self.best else math.inf)
            if enough <= self._horizon:
                self._remark = self._remark or "the solver ended short of a proof"
                break
            if enough == math.inf and not guesses:
                self._remark = (
                    f"nothing is known of schedules that end after {show(self._horizon)}, which "
                    f"{self._reach.obstacle} may favour. A limit on the makespan would settle that"
                )
                break
            guesses -= enough == math.inf
            origin = float(self._flat.head.min())
            grown = origin + _GROWTH * max(self._horizon - origin, 1)
            self._horizon = min(enough, grown)
        return self._verdict()

    @property
    def _is_closed(self) -> bool:
        return self._grid.meets(self.best.value if self.best else math.inf, self._bound)

    def _enough_for(self, value: float) -> float:
        """Return a horizon within which some schedule reaches the value, if any at all does."""
        affordable = last_affordable(self._flat, self._additions.objective, value)
        return min(self._reach.enough, affordable)

    def _search(self, starts: Sequence[Schedule]) -> bool:
        """Return whether the solver ran to its end."""
        hints = [self.best.schedule] if self.best else starts[:1]
        ends = (batch.end for hint in hints for batch in hint.batches)
        self._horizon = math.ceil(max([self._horizon, *ends]))
        data, additions = self._extension.data(self._horizon, self._needs), self._additions
        solver = self._extension.solver(additions, data, self._budget, self._options)
        self._grid, bounds = Grid(step_of(data, additions.objective)), list[float]()
        reads: list[Read] = []  # of the best solution, if that is from this round

        def on_found(arrangement: Arrangement) -> None:
            schedule = schedule_of(self._flat, arrangement, waits=True, error=solver.error)
            if not data.admits(arrangement):
                self._remark = "the solver's batches pass a limit by less than it can tell"
            elif self._offer(judged(self._flat, additions, schedule, solver.read)):
                reads[:] = [solver.read]

        start = arrangement_of(self._flat, hints[0]) if hints else None
        seconds, step = self._budget.remaining, self._grid.step
        has_ended = solver.minimise(
            Query(0, [self._bound], [math.inf], start, seconds, on_found, bounds.append, step)
        )
        for read in reads:
            self._load(read)
        bound, value = max(bounds, default=-math.inf), self.best.value if self.best else math.inf
        # A bound that a checked schedule refutes shows that the solver's numerics have failed.
        is_believed = self._grid.meets(rounded := self._grid.rounded_up(bound), value)
        if bounds and is_believed and self._enough_for(min(bound, value)) <= self._horizon:
            self._bound = max(self._bound, rounded)
        return has_ended

    def _offer(self, found: Judged) -> bool:
        if found.fault:
            self._remark = f"a schedule of the solver's was refused: {found.fault}"
        elif not self.best or self._grid.is_level(found.value, self.best.value):
            self.best = found
            self._on_best(found.schedule)
        return self.best is found

    def _load(self, read: Read) -> None:
        """Leave the solution in the model's variables, as a Pyomo solver would."""
        assert self.best
        for variable in self._extension.block.component_data_objects(pyo.Var):
            variable.set_value(variable.value if variable.fixed else read(variable), True)
        for symbol, value in self.best.values.items():
            if symbol.variable is not None:
                symbol.variable.set_value(tidy(value), True)

    def _verdict(self) -> Verdict:
        sign, value = (
            self._additions.sign,
            self.best and tidy(self._additions.sign * self.best.value),
        )
        if self._is_closed:
            return Verdict("optimal", value, value) if self.best else Verdict("infeasible")
        bound = tidy(sign * self._bound) if math.isfinite(self._bound) else None
        return Verdict("feasible" if self.best else "unknown", value, bound, self._remark)
