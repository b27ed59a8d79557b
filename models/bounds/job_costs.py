"""What a job's end costs under each measure that adds up over jobs, and bounds from that."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import Objective
from batchshop.models.bounds.bound import ROUNDING, Bound, safe_sum
from batchshop.models.bounds.hours import ends_alone
from batchshop.models.bounds.stages import Load, Stage, resource_loads

_ALONE = "each job alone in the shop"


class Ending(NamedTuple):
    """Jobs that end from `earliest` to `latest`. The arrays broadcast."""

    earliest: Floats
    latest: Floats
    release: Floats
    due: Floats
    lot_share: Floats | float = 0.0  # an order is at least as late as its lots' mean

    @property
    def tardiness(self) -> Floats:
        return np.maximum(self.earliest - self.due, 0)

    @property
    def earliness(self) -> Floats:
        return np.maximum(np.where(np.isfinite(self.due), self.due, -np.inf) - self.latest, 0)


LEAST_COSTS: dict[str, Callable[[Ending], Floats]] = {
    "flow_time": lambda ending: ending.earliest - ending.release,
    "tardiness": lambda ending: ending.tardiness,
    "order_tardiness": lambda ending: ending.tardiness * ending.lot_share,
    "earliness_tardiness": lambda ending: ending.earliness + ending.tardiness,
    "tardy_jobs": lambda ending: np.where(ending.tardiness > 2 * TOLERANCE, 1.0, 0.0),
}
"""Per unit of weight, the least over the ends that are possible."""


def lot_shares(flat: FlatProblem) -> Floats:
    """Per job, its share among the lots of its order that can cost anything."""
    counts = np.bincount(flat.orders, np.isfinite(flat.jobs.due) & (flat.jobs.weight > 0))
    return np.asarray(1 / np.maximum(counts, 1)[flat.orders])


def least_job_costs(objective: Objective, ending: Ending) -> Floats:
    """Return the objective's terms that add up over jobs, per unit of weight."""
    terms = (f * LEAST_COSTS[name](ending) for name, f in objective.terms if name in LEAST_COSTS)
    return sum(terms, np.zeros(ending.earliest.shape))


def alone_bounds(flat: FlatProblem, is_hurried: bool = False) -> Iterator[Bound]:
    jobs = flat.jobs
    end = (flat.head + flat.shortest_time)[jobs.last]
    if not is_hurried:
        within_windows = ends_alone(flat)[jobs.last]
        end = np.where(np.isfinite(within_windows), within_windows, end)
    yield Bound("makespan", end.max(), "longest job")
    latest = np.minimum(flat.frozen_end, flat.operations.end_by)[jobs.last]
    ending = Ending(end, latest, jobs.release, jobs.due)
    for measure, least_cost in LEAST_COSTS.items():
        yield Bound(measure, float(jobs.weight @ least_cost(ending)), _ALONE)
    worst = np.zeros(len(end))
    np.maximum.at(worst, flat.orders, jobs.weight * ending.tardiness)
    yield Bound("order_tardiness", float(worst.sum()), _ALONE)


def queue_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    for stage in stages:
        own = stage.operations
        load = Load(own, own, flat.least_work[own] / len(stage.machines))
        yield from _queue(flat, load, f"the queue at {stage.label}")
    for name, load in resource_loads(flat):
        yield from _queue(flat, load, f"the queue for {name}")


def _queue(flat: FlatProblem, load: Load, argument: str) -> Iterator[Bound]:
    """A stage is at best one fast machine, on which the shortest weighted work goes first."""
    jobs = flat.jobs
    members, which = np.unique(flat.operations.job[load.first], return_inverse=True)
    work, tail = np.bincount(which, load.work), np.full(len(members), np.inf)
    np.minimum.at(tail, which, flat.tail[load.last] - load.lag)
    opens, weight, due = flat.head[load.first].min(), jobs.weight[members], jobs.due[members]

    order = np.argsort(np.divide(work, weight, out=np.full(len(work), np.inf), where=weight > 0))
    flows = (flat.head + flat.shortest_time)[jobs.last] - jobs.release
    flows[members] = opens - jobs.release[members] + tail
    queueing = weight[order] * np.cumsum(work[order])
    yield Bound("flow_time", safe_sum(jobs.weight * flows, queueing), argument)

    dated = np.isfinite(due) & (weight > 0)
    if dated.any():
        # The k-th job to finish meets the k-th due date at best.
        done = np.cumsum(np.sort(work[dated])) * (1 - ROUNDING)
        late = np.maximum(done - np.sort((due - opens - tail)[dated]), 0)
        for measure in ("tardiness", "earliness_tardiness"):
            yield Bound(measure, weight[dated].min() * late.sum(), argument)
        least = (weight * lot_shares(flat)[members])[dated].min()
        yield Bound("order_tardiness", least * late.sum(), argument)
