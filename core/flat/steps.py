"""The step between an objective's possible optima, where decimal data gives it one.

For fixed sequences the timing constraints are differences of two times, so the best times are
sums of the data. That lets a bound round up, and a front step from one point to the next.
"""

import math
from collections.abc import Iterable

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective

MOST_DECIMALS = 6
DATED_MEASURES = frozenset({"earliness_tardiness", "tardiness", "tardy_jobs"})


def decimals(*columns: Floats | Iterable[float], most: int = MOST_DECIMALS) -> float:
    """Return how many decimal places the finite values need; infinity if more than `most`."""
    values = np.concatenate([np.asarray(column, float) for column in columns])
    values = values[np.isfinite(values)]
    for places in range(most + 1):
        scaled = values * 10**places
        if (np.abs(scaled - np.round(scaled)) <= 1e-15 * np.abs(scaled)).all():
            return places
    return math.inf


def time_decimals(flat: FlatProblem, with_due_dates: bool) -> float:
    if flat.deteriorates:
        return math.inf
    due = flat.jobs.due if with_due_dates else np.zeros(0)
    marks = [time for t in flat.timetables for window in t.windows or () for time in window]
    marks += [changeover.time for t in flat.timetables for changeover in t.changeovers.values()]
    if flat.freeze:
        marks += [flat.freeze.until, *(stop.start for stop in flat.freeze.kept.maintenance)]
    releases = flat.jobs.release, flat.operations.release
    return decimals(flat.options.time, *releases, flat.machines.stop_duration, due, marks)


def objective_step(flat: FlatProblem, objective: Objective) -> float:
    """Return a number of which the optimum is a multiple; 0 if there is no useful one."""
    machines, places = flat.machines, 0.0
    is_dated = any(measure in DATED_MEASURES for measure, _ in objective.terms)
    for measure, factor in objective.terms:
        needed = decimals([factor])
        if measure not in ("tardy_jobs", "setup_cost"):
            needed += time_decimals(flat, is_dated)
        if measure == "energy":
            powers = machines.power_per_job, machines.idle_power, machines.stop_power
            needed += decimals(flat.options.power, *powers)
        elif measure == "setup_cost":
            needed += decimals([c.cost for t in flat.timetables for c in t.changeovers.values()])
        elif measure not in ("makespan", "busy_time"):
            needed += decimals(flat.jobs.weight)
        places = max(places, needed)
    return 10.0**-places if places <= MOST_DECIMALS else 0.0


def rounded_up(value: float, step: float) -> float:
    """Raise a bound to the next multiple of the step, unless only noise lifts it past the last."""
    if not step or not math.isfinite(value):
        return float(value)
    return max(0.0, round(math.ceil((value - 1e-6 - 1e-9 * value) / step) * step, MOST_DECIMALS))
