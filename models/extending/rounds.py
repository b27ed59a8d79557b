"""Solves an extended model, and again with a later horizon for as long as that may matter.

A solver speaks only of the schedules within its horizon. Its bound, or its word that there is no
schedule, counts only once nothing beyond the horizon can be better.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from batchshop.core.budget import Budget
from batchshop.core.numbers import Number, show, tidy
from batchshop.core.result import Status
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import Arrangement, arrangement_of
from batchshop.models.data.model_data import Needs
from batchshop.models.extending.extension import Extension
from batchshop.models.extending.forms import TIMES, Additions
from batchshop.models.extending.grid import needs_of, step_of
from batchshop.models.extending.judging import Judged, Read, judged, judged_arrangement, room
from batchshop.models.extending.reach import last_affordable, lowest, reach_of
from batchshop.models.solving.fronts import Grid
from batchshop.models.solving.solver import Query

_GROWTH, _MOST_GUESSES = 4, 3
_SPARE_SHARE = 1 / 64  # of the span, so that no optimum fits only within a solver's tolerance
_SHARE_LEFT_OF_A_LIMIT = 0.5  # With more time left, it is not time that has stopped the solver.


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
        self._budget, self._options, self._on_best = budget, options, on_best
        self._reach = reach_of(self._flat, additions)
        self._horizon = max(extension.least_horizon, extension.within_trust(self._reach.likely))
        self._bound, self._grid = lowest(self._flat, additions.objective), Grid(0)
        self._best: Judged | None = None
        self._refusal = ""  # of the last schedule that the solver gave

    def run(self, starts: Sequence[Schedule], floor: float) -> Verdict:
        """`floor` is a known bound on the objective."""
        self._bound, self._starts, guesses = max(self._bound, floor), starts, _MOST_GUESSES
        for start in starts:
            self._offer(judged(self._flat, self._additions, start, lambda _: None))
        needs = needs_of(self._additions)
        if needs.times is None and self._extension.counts_in_ticks:
            # The grid proves nothing here, but gives schedules that no rounding has touched.
            self._search(needs_of(self._additions, keeps_grid=True), self._budget.remaining / 2)
        while self._prove(needs) and not self._is_closed and self._budget.remaining:
            if (enough := self._enough_for(self._value)) <= self._horizon:
                gap = "the solver's precision, or an option, leaves that gap"
                return self._verdict(self._refusal or gap)
            if enough == math.inf and not guesses:
                return self._verdict(
                    f"nothing is known of schedules that end after {show(self._horizon)}, which "
                    f"{self._reach.obstacle} may favour. A limit on the makespan would settle that"
                )
            guesses -= enough == math.inf
            origin = float(self._flat.head.min())
            self._horizon = min(enough, origin + _GROWTH * max(self._horizon - origin, 1))
        is_early = self._budget.remaining > _SHARE_LEFT_OF_A_LIMIT * self._budget.seconds
        early = "the solver stopped early: at an option's limit, or as the objective is unbounded"
        return self._verdict(self._refusal or early * is_early)

    @property
    def _value(self) -> float:
        return self._best.value if self._best else math.inf

    @property
    def _is_closed(self) -> bool:
        values = self._best.values if self._best else {}
        times = self._additions.objective.of(*TIMES).items() if values else ()
        blur = sum(abs(factor) * math.ulp(values[symbol]) for symbol, factor in times)
        return self._grid.meets(self._value - blur, self._bound)

    def _enough_for(self, value: float) -> float:
        """Return a horizon within which some schedule reaches the value, if any at all does."""
        affordable = last_affordable(self._flat, self._additions.objective, value)
        return min(self._reach.enough, affordable)

    def _prove(self, needs: Needs) -> bool:
        """Search, and raise the bound. Return whether the solver ran to its end."""
        has_ended, bound, self._grid = self._search(needs, self._budget.remaining)
        # A bound that a checked schedule refutes shows that the solver's numerics have failed.
        is_believed = self._grid.meets(rounded := self._grid.rounded_up(bound), self._value)
        if is_believed and self._enough_for(min(bound, self._value)) <= self._horizon:
            self._bound = max(self._bound, rounded)
        return has_ended

    def _search(self, needs: Needs, seconds: float) -> tuple[bool, float, Grid]:
        """Return whether the solver ran to its end, its bound, and the grid of its values."""
        flat, additions, deadline = self._flat, self._additions, time.monotonic() + seconds
        hints = [self._best.schedule] if self._best else self._starts[:1]
        ends = (batch.end for hint in hints for batch in hint.batches)
        self._horizon = horizon = max([self._horizon, *ends])
        horizon += _SPARE_SHARE * (horizon - float(flat.head.min())) + 8 * math.ulp(horizon)
        data = self._extension.data(horizon, needs)
        solver = self._extension.solver(additions, data, self._budget, self._options)
        reads: list[Read] = []  # of the best solution, if that is from this round
        # An earlier round's schedule does not give way to one that only rounding makes better.
        to_beat = math.inf
        if self._best and self._best.schedule not in self._starts:
            to_beat = self._value - room(additions.objective, self._best.values)

        def on_found(arrangement: Arrangement) -> None:
            found = judged_arrangement(data, additions, arrangement, solver.error, solver.read)
            self._refusal = found.fault and f"the solver's schedule was refused: {found.fault}"
            if found.value < to_beat and self._offer(found):
                reads[:] = [solver.read]

        start = arrangement_of(flat, hints[0]) if hints else None
        bounds, step = [-math.inf], step_of(data, additions.objective)
        seconds = deadline - time.monotonic()
        query = Query(0, [self._bound], [math.inf], start, seconds, on_found, bounds.append, step)
        has_ended = solver.minimise(query)
        for read in reads:
            self._load(read)
        return has_ended, max(bounds), Grid(step)

    def _offer(self, found: Judged) -> bool:
        if not found.fault and self._grid.is_level(found.value, self._value):
            self._best = found
            self._on_best(found.schedule)
        return self._best is found

    def _load(self, read: Read) -> None:
        """Leave the solution in the model's variables, as a Pyomo solver would."""
        for variable in self._extension.block.component_data_objects(pyo.Var):
            variable.set_value(variable.value if variable.fixed else read(variable), True)
        for symbol, value in self._best.values.items() if self._best else ():
            if symbol.variable is not None:
                symbol.variable.set_value(tidy(value), True)

    def _verdict(self, remark: str) -> Verdict:
        sign = self._additions.sign
        value = tidy(sign * self._value) if self._best else None
        if self._is_closed:
            return Verdict("optimal", value, value) if self._best else Verdict("infeasible")
        bound = tidy(sign * self._bound) if math.isfinite(self._bound) else None
        return Verdict("feasible" if self._best else "unknown", value, bound, remark)
