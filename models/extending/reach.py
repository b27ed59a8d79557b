"""How late work need ever end under a user's additions. No one horizon is right for all of them.

Two arguments limit it. After the last date that the data or a constraint names, a gap in all work
can be closed, but for the lags that constraints ask for. And past some time, any end costs more
than a known value, or passes a limit.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import accumulate
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.steps import lowest_value
from batchshop.core.numbers import NOISE
from batchshop.models.data.horizon import gapless_end, latest_ends
from batchshop.models.extending.forms import TIMELESS, TIMES, Additions, Form


class Reach(NamedTuple):
    """Some optimum ends by `enough`, which is infinite if the `obstacle` defeats every argument."""

    likely: float
    enough: float
    obstacle: str = ""


class Waits:
    """The idle time that rows can force: until a date, and then in gaps between two times."""

    def __init__(self, flat: FlatProblem) -> None:
        self._flat = flat
        self._date = self._all_lags = self._longest_lag = 0.0

    def admit(self, form: Form) -> bool:
        """Make room for a row. Return whether that room is sure to be enough."""
        if _likes_gaps_closed(self._flat, form):
            return True
        times, need = form.of(*TIMES), form.most(*TIMELESS)
        factors, is_plain = (
            list(times.values()),
            need < math.inf and not form.of("measure", "inner"),
        )
        if is_plain and len(factors) == 2 and not sum(factors):
            lag = max(need, 0) / abs(factors[0])
            self._all_lags, self._longest_lag = self._all_lags + lag, max(self._longest_lag, lag)
            return True
        # From that date on, any one time meets the row even if the others are at their earliest.
        missing = need + sum(factor * symbol.low for symbol, factor in times.items())
        dates = (symbol.low - missing / factor for symbol, factor in times.items() if factor < 0)
        self._date = max([self._date, *filter(math.isfinite, dates)])
        return is_plain and max(factors) < 0

    def horizon(self, measures: Collection[str]) -> float:
        """A lag holds open no more than its length, and each gap comes before some operation."""
        lags = min(self._all_lags, self._flat.operation_count * self._longest_lag)
        return gapless_end(self._flat, measures, self._date) + lags


def reach_of(flat: FlatProblem, additions: Additions) -> Reach:
    waits = Waits(flat)
    obstacles = [
        *additions.unread,
        *(row.name for row in additions.rows if not waits.admit(row.form)),
    ]
    if not _likes_gaps_closed(flat, additions.objective):
        obstacles.append("the objective")
    limit = _last_allowed(flat, additions)
    likely = min(waits.horizon(additions.measures), limit)
    return Reach(likely, limit, obstacles[0]) if obstacles else Reach(likely, likely)


def last_affordable(flat: FlatProblem, form: Form, value: float) -> float:
    """Return a time after which no work ends in a schedule whose form is at most the value."""
    measures, rest = form.measures, _least_besides_measures(flat, form)
    is_known = rest > -math.inf and measures.terms and all(f > 0 for _, f in measures.terms)
    cutoff = value - rest if is_known else math.inf
    return float(latest_ends(flat, [measures], cutoff, math.inf).max())


def lowest(flat: FlatProblem, form: Form) -> float:
    return _least_besides_measures(flat, form) + lowest_value(flat, form.measures)


def _least_besides_measures(flat: FlatProblem, form: Form) -> float:
    """Less what floats may lose of a late date, in these terms or in the measures."""
    slope = sum(map(abs, form.of(*TIMES).values()))
    slope += sum(map(abs, form.of("measure").values())) * float(1 + flat.jobs.weight.sum())
    return form.least(*TIMES, *TIMELESS, "inner") - 4 * slope * math.ulp(flat.head.max())


def _likes_gaps_closed(flat: FlatProblem, form: Form) -> bool:
    """Whether the form cannot rise when all work from some moment on moves earlier."""
    if form.of("inner") or any(factor < 0 for factor in form.of("measure").values()):
        return False
    # Of each job, it is the last so many times that move.
    by_job, times = defaultdict(list), form.of(*TIMES)
    for symbol in sorted(times, key=lambda own: (own.key, own.kind == "end"), reverse=True):
        by_job[flat.operations.job[symbol.key]].append(times[symbol])
    return all(min(accumulate(own)) >= -NOISE * max(map(abs, own)) for own in by_job.values())


def _last_allowed(flat: FlatProblem, additions: Additions) -> float:
    """Return the last end that deadlines allow: the problem's, and those that were added."""
    limit = math.inf
    ends = latest_ends(flat, [], math.inf, math.inf)[flat.jobs.last]
    for form in (row.form for row in additions.rows if not row.when):
        if form.of("measure"):
            limit = min(limit, last_affordable(flat, form, 0))
        elif len(form.terms) == 1:
            ((symbol, factor),) = form.terms.items()
            if symbol.kind == "end" and factor > 0:
                job = flat.operations.job[symbol.key]
                if symbol.key == flat.jobs.last[job]:
                    ends[job] = min(ends[job], -form.constant / factor)
    return min(limit, float(ends.max()))
