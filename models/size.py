"""Estimates a model's size without building it."""

import numpy as np

from batchshop.core.errors import UnsupportedProblem
from batchshop.core.flat.columns import FlatProblem

MOST_CONSTRAINTS = 2_000_000


def constraint_count(flat: FlatProblem, method: str) -> float:
    count = np.bincount(flat.options.machine, minlength=flat.machine_count).astype(float)
    wears = np.isfinite(flat.machines.after) | flat.deteriorates
    wears |= np.array([not timetable.is_plain for timetable in flat.timetables])
    batching, pairs = flat.machines.batching, count**2
    if method == "mip":
        rows = np.where(batching | wears, 5 * pairs, pairs)
        rows += flat.deteriorates * batching * pairs * count / 4
    else:
        rows = np.where(wears, 3 * pairs, np.where(batching, pairs, count))
        rows += flat.deteriorates * pairs * min(count.max(), len(set(flat.jobs.deterioration))) / 10
    rows += count * [len(t.windows or ()) + len(t.changeovers) for t in flat.timetables]
    if flat.problem.keep_batches and not flat.one_step:
        rows += batching * pairs * count
    return float(rows.sum())


def require_buildable(flat: FlatProblem, method: str) -> None:
    if (count := constraint_count(flat, method)) > MOST_CONSTRAINTS:
        raise UnsupportedProblem(
            f"the model of method {method!r} would have about {count:,.0f} constraints, and the "
            f"limit is {MOST_CONSTRAINTS:,}. Use method 'auto', and `batchshop bound` for a proof."
        )
