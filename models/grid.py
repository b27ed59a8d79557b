"""The step between an objective's possible optima, where decimal data gives it one.

For fixed sequences the timing constraints are differences of two times, so the best times are
sums of the data. That lets a bound round up, and a front step from one point to the next.
"""

import math
from collections.abc import Iterable

import numpy as np

from batchshop.core.flat import FlatProblem, Floats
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
    return decimals(flat.options.time, flat.jobs.release, flat.machines.stop_duration, due)


def objective_step(flat: FlatProblem, objective: Objective) -> float:
    """Return a number of which the optimum is a multiple; 0 if there is no useful one."""
    machines, places = flat.machines, 0.0
    is_dated = any(measure in DATED_MEASURES for measure, _ in objective.terms)
    for measure, factor in objective.terms:
        if measure == "setup_cost":
            continue
        needed = decimals([factor])
        if measure != "tardy_jobs":
            needed += time_decimals(flat, is_dated)
        if measure == "energy":
            powers = machines.power_per_job, machines.idle_power, machines.stop_power
            needed += decimals(flat.options.power, *powers)
        elif measure not in ("makespan", "busy_time"):
            needed += decimals(flat.jobs.weight)
        places = max(places, needed)
    return 10.0**-places if places <= MOST_DECIMALS else 0.0


def rounded_up(value: float, step: float) -> float:
    """Raise a bound to the next multiple of the step, unless only noise lifts it past the last."""
    if not step or not math.isfinite(value):
        return float(value)
    return max(0.0, round(math.ceil((value - 1e-6 - 1e-9 * value) / step) * step, MOST_DECIMALS))
