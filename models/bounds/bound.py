"""A proven bound with its argument, and how bounds on measures become bounds on objectives."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from batchshop.core.flat import FlatProblem, Floats
from batchshop.core.objectives import MEASURES, Objective


@dataclass(frozen=True)
class Bound:
    """No schedule has a smaller `value` of the objective, for the reason named by `argument`."""

    objective: str
    value: float
    argument: str


def rounded_up(flat: FlatProblem, measure: str, value: float) -> float:
    """Return the next whole number where the measure's optimum must be one."""
    if not has_whole_optimum(flat, measure):
        return float(value)
    return float(math.ceil(value - 1e-6 - 1e-9 * value))


def has_whole_optimum(flat: FlatProblem, measure: str) -> bool:
    """With whole data, the best times for any fixed sequences are whole too."""
    machines, jobs = flat.machines, flat.jobs
    if measure == "tardy_jobs":
        return _whole(jobs.weight)
    data = [flat.options.time, jobs.release, machines.stop_duration]
    if measure == "energy":
        data += flat.options.power, machines.power_per_job, machines.idle_power, machines.stop_power
    elif measure in ("earliness_tardiness", "tardiness", "flow_time"):
        data += jobs.weight, jobs.due
    return not flat.deteriorates and all(map(_whole, data))


def _whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def objective_bounds(
    flat: FlatProblem, objectives: Sequence[Objective], bounds: Iterable[Bound]
) -> dict[str, float]:
    """Add up the best bound on each measure, by each objective's factors."""
    best = dict.fromkeys(MEASURES, 0.0)
    for bound in bounds:
        best[bound.objective] = max(best[bound.objective], bound.value)
    whole = {measure: rounded_up(flat, measure, value) for measure, value in best.items()}
    return {objective.name: objective.value(whole) for objective in objectives}
