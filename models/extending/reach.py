"""How late work need ever end under a user's additions. No one horizon is right for all of them.

Two arguments limit it. After the last date that the data or a constraint names, a gap in all work
can be closed, but for the lags that constraints ask for. And past some time, any end costs more
than a known value, or passes a limit.
"""

import math
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.models.data.horizon import gapless_end, latest_ends
from batchshop.models.extending.forms import TIMELESS, TIMES, Additions, Form


class Reach(NamedTuple):
    """Some optimum ends by `enough`, which is infinite if the `obstacle` defeats every argument."""

    likely: float
    enough: float
    obstacle: str = ""


def reach_of(flat: FlatProblem, additions: Additions) -> Reach:
    date = lags = 0.0
    obstacles = list(additions.unread)
    for name, form, _ in (row for row in additions.rows if not _likes_gaps_closed(flat, row.form)):
        times = form.of(*TIMES)
        factors, need = list(times.values()), form.most(*TIMELESS)
        is_plain = need < math.inf and not form.of("measure", "inner")
        if is_plain and len(factors) == 2 and not sum(factors):
            lags += max(need, 0) / abs(factors[0])
            continue
        # From that date on, any one time meets the row even if the others are at their earliest.
        missing = need + sum(factor * symbol.low for symbol, factor in times.items())
        dates = (symbol.low - missing / factor for symbol, factor in times.items() if factor < 0)
        date = max([date, *filter(math.isfinite, dates)])
        if not (is_plain and max(factors) < 0):
            obstacles.append(name)
    if not _likes_gaps_closed(flat, additions.objective):
        obstacles.append("the objective")
    likely = gapless_end(flat, additions.measures, date) + lags
    limit = _last_allowed(flat, additions)
    if obstacles:
        return Reach(min(likely, limit), limit, obstacles[0])
    return Reach(min(likely, limit), min(likely, limit))


def last_affordable(flat: FlatProblem, form: Form, value: float) -> float:
    """Return a time after which no work ends in a schedule whose form is at most the value."""
    measures, rest = form.measures, least_besides_measures(form)
    is_known = rest > -math.inf and measures.terms and all(f > 0 for _, f in measures.terms)
    cutoff = value - rest if is_known else math.inf
    return float(latest_ends(flat, [measures], cutoff, math.inf).max())


def least_besides_measures(form: Form) -> float:
    return form.least(*TIMES, *TIMELESS, "inner")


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
