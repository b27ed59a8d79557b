"""Estimates a model's size without building it."""

from collections.abc import Sequence

import numpy as np

from batchshop.core.errors import UnsupportedProblem
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective, measures_used
from batchshop.models.data.horizon import latest_ends

MOST_CONSTRAINTS = 2_000_000


def constraint_count(flat: FlatProblem, method: str, objectives: Sequence[Objective] = ()) -> float:
    is_open = ~flat.operations.is_frozen[flat.options.operation]
    count = np.bincount(flat.options.machine, is_open, flat.machine_count)
    wears = np.isfinite(flat.machines.after) | flat.deteriorates
    wears |= np.array([not timetable.is_plain for timetable in flat.timetables])
    if method == "mip":
        wears[flat.options.machine[flat.operations.blocks[flat.options.operation]]] = True
    batching, pairs = flat.machines.batching, count**2
    if method == "mip":
        rows = np.where(batching | wears, 5 * pairs, pairs)
        rows += flat.deteriorates * batching * pairs * count / 4
    else:
        rows = np.where(wears, 3 * pairs, np.where(batching, pairs, count))
        rows += flat.deteriorates * pairs * min(count.max(), len(set(flat.jobs.deterioration))) / 10
    rows += count * [len(t.windows or ()) + len(t.changeovers) for t in flat.timetables]
    has_catch_all = np.array([timetable.has_catch_all for timetable in flat.timetables])
    rows += has_catch_all * count * np.minimum(count, flat.family_count) ** 2
    if "energy_cost" in measures_used(objectives):
        prices = np.searchsorted(flat.tariff[:, 0], latest_ends(flat, objectives, np.inf, 0).max())
        rows += 4 * count * prices
    if method == "mip":
        holders = flat.machines.uses.copy()
        np.add.at(holders, flat.options.machine, flat.operations.uses[flat.options.operation])
        rows[0] += 2 * ((count @ (holders > 0)) ** 2).sum()
        rows[0] += 2 * (np.bincount(flat.holds.resource) ** 2).sum()
        rows[0] += sum(len(own.levels) for own in flat.resources) * count.sum()
    if flat.problem.keep_batches and not flat.one_step:
        rows += batching * pairs * count
    return float(rows.sum())


def require_buildable(flat: FlatProblem, method: str, objectives: Sequence[Objective]) -> None:
    if (count := constraint_count(flat, method, objectives)) > MOST_CONSTRAINTS:
        raise UnsupportedProblem(
            f"the model of method {method!r} would have about {count:,.0f} constraints, and the "
            f"limit is {MOST_CONSTRAINTS:,}. Use method 'auto', and `batchshop bound` for a proof."
        )
