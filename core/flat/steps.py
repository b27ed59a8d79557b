"""The step between an objective's possible optima, where decimal data gives it one.

For fixed sequences the timing constraints are differences of two times, so the best times are
sums of the data. That lets a bound round up, and a front step from one point to the next.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import common_denominator
from batchshop.core.objectives import DATED_MEASURES, MEASURES, Objective, measures_used

MOST_DECIMALS = 6
_MOST_PARTS = 10**9


def decimals(*columns: Floats | Iterable[float], most: int = MOST_DECIMALS) -> float:
    """Return how many decimal places the finite values need; infinity if more than `most`."""
    values = np.concatenate([np.asarray(column, float) for column in columns])
    values = values[np.isfinite(values)]
    for places in range(most + 1):
        scaled = values * 10**places
        if (np.abs(scaled - np.round(scaled)) <= 1e-15 * np.abs(scaled)).all():
            return places
    return math.inf


def time_data(flat: FlatProblem, with_due_dates: bool) -> Floats:
    operations, timetables = flat.operations, flat.timetables
    marks = [time for t in timetables for window in t.windows or () for time in window]
    marks += [changeover.time for t in timetables for changeover in t.changeovers.values()]
    marks += [time for t in timetables for s in t.kept_stops.values() for time in (s.start, s.end)]
    marks += [time for t in timetables for wall in t.walls for time in wall]
    marks += [since for resource in flat.resources for since, _ in resource.levels]
    columns = [
        *(flat.options.time, flat.jobs.release, operations.release, flat.machines.stop_duration),
        *(flat.arcs.least, flat.arcs.most, flat.holds.turnaround),
        *(operations.end_by, operations.planned_start),
        *(flat.tariff[:, 0], flat.jobs.due if with_due_dates else [], marks),
        [timetable.resumes for timetable in timetables],
    ]
    return np.concatenate(columns)


def objective_step(flat: FlatProblem, objective: Objective) -> float:
    """Return a number of which the optimum is a multiple; 0 if there is no useful one."""
    machines, parts = flat.machines, 1
    powers = flat.options.power, machines.power_per_job, machines.idle_power, machines.stop_power
    data: dict[str, Any] = {
        "time": time_data(flat, bool(measures_used([objective]) & DATED_MEASURES)),
        "weight": flat.jobs.weight,
        "power": np.concatenate(powers),
        "price": flat.tariff[:, 1],
        "cost": [c.cost for t in flat.timetables for c in t.changeovers.values()],
    }
    for name, factor in objective.terms:
        unit = MEASURES[name].unit
        if flat.deteriorates and "time" in unit:
            return 0.0
        columns = [[factor], *(_fractions(data[part]) for part in unit)]
        needed = math.prod(common_denominator(column, _MOST_PARTS) or 0 for column in columns)
        parts = math.lcm(parts, needed)
    return 1 / parts if 0 < parts <= _MOST_PARTS else 0.0


def _fractions(values: Floats | list[float]) -> list[float]:
    column = np.asarray(values, float)
    return list(set(column[column != np.floor(column)].tolist()))


def lowest_value(flat: FlatProblem, objective: Objective) -> float:
    """Return 0, or less where energy can earn money: as if all drew their most while it does."""
    machines, machine, (since, price) = flat.machines, flat.options.machine, flat.tariff.T
    if price.min() >= 0:
        return 0.0
    most = np.maximum(machines.idle_power, machines.stop_power)
    members = np.where(machines.batching, np.bincount(machine, minlength=len(most)), 1)
    np.maximum.at(most, machine, flat.options.power + (machines.power_per_job * members)[machine])
    earned = most.sum() * (np.diff(since) @ np.minimum(price[:-1], 0))
    return float(sum(f * earned for name, f in objective.terms if "price" in MEASURES[name].unit))


def rounded_up(value: float, step: float) -> float:
    """Raise a bound to the next multiple of the step, unless only noise lifts it past the last."""
    if not step or not math.isfinite(value):
        return float(value)
    noise = 1e-4 * step + min(1e-6, step / 4) + 1e-13 * abs(value)
    return math.ceil((value - noise) / step) / round(1 / step)
