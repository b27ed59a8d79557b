"""Bounds that need no solver and take moments, so that every result has a gap."""

from collections.abc import Collection, Iterator

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import TOLERANCE
from batchshop.models.bounds.bound import ROUNDING, Bound, safe_sum
from batchshop.models.bounds.hours import ends_alone, hours_bounds
from batchshop.models.bounds.job_costs import LEAST_COSTS, Ending
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import stage_makespan_bounds
from batchshop.models.bounds.stages import Stage, stages_of


def quick_bounds(flat: FlatProblem, measures: Collection[str]) -> Iterator[Bound]:
    """Yield bounds on the measures, and on any others that come free."""
    stages = stages_of(flat)
    yield from _job_bounds(flat)
    spans = list(_span_bounds(flat, stages, measures))
    yield from spans
    if flat.has_windows or flat.has_setups:
        yield from hours_bounds(flat, stages, "makespan" in measures)
    if {"energy", "busy_time"} & set(measures):
        yield from _work_bounds(flat, stages, max((bound.value for bound in spans), default=0.0))
    if {"flow_time", "tardiness", "earliness_tardiness"} & set(measures):
        for stage in stages:
            yield from _queue_bounds(flat, stage)


def _job_bounds(flat: FlatProblem) -> Iterator[Bound]:
    jobs = flat.jobs
    end = ends_alone(flat)[jobs.last]
    end = np.where(np.isfinite(end), end, (flat.head + flat.shortest_time)[jobs.last])
    yield Bound("makespan", end.max(), "longest job")
    yield Bound("busy_time", (flat.shortest_time + flat.tail).max(), "longest job")
    ending = Ending(end, np.full(len(end), np.inf), jobs.release, jobs.due)
    for measure, least_cost in LEAST_COSTS.items():
        yield Bound(measure, float(jobs.weight @ least_cost(ending)), "each job alone in the shop")


def _span_bounds(
    flat: FlatProblem, stages: list[Stage], measures: Collection[str]
) -> Iterator[Bound]:
    idles = "energy" in measures and flat.problem.idle_until == "makespan"
    if "makespan" in measures or idles:
        yield Bound("makespan", (flat.head + flat.shortest_time).max(), "longest job")
        for stage in stages:
            yield from stage_makespan_bounds(flat, stage)


def _work_bounds(flat: FlatProblem, stages: list[Stage], makespan: float) -> Iterator[Bound]:
    machines, options = flat.machines, flat.options
    parts = [stage for stage in stages if stage.is_separate]
    busy = np.array([layers_of(flat, part.operations, pack=True).busy_time for part in parts])
    shares = "each operation's share of its batch"
    yield Bound("busy_time", flat.least(options.time * flat.share).sum(), shares)
    yield Bound("busy_time", busy.sum(), "bin packing by time layer")

    per_job = options.time * machines.power_per_job[options.machine]
    energy = flat.least(options.time * flat.share * options.power + per_job).sum()
    yield Bound("energy", energy, shares)
    least_power = flat.least(options.power)
    packed = sum(
        time * least_power[part.operations].min() for part, time in zip(parts, busy, strict=True)
    )
    packed += flat.least(per_job).sum()
    yield Bound("energy", packed, "bin packing by time layer")
    if stops := sum(_stop_energy(flat, part, time) for part, time in zip(parts, busy, strict=True)):
        yield Bound(
            "energy", max(energy, packed) + stops, "work, and maintenance stops in whole numbers"
        )
    if flat.problem.idle_until == "makespan":
        base = flat.base_power
        above = options.power - base[options.machine]
        # A batch's own power may be below the base, if its members' makes up for it.
        above = np.minimum(above, flat.share * above) + machines.power_per_job[options.machine]
        total = base.sum() * makespan + flat.least(options.time * above).sum()
        yield Bound("energy", total, "work, and idling until the makespan's bound")


def _stop_energy(flat: FlatProblem, stage: Stage, busy: float) -> float:
    machines, group = flat.machines, stage.machines
    excess = busy - machines.after[group].sum()
    if excess <= TOLERANCE:
        return 0.0
    count = np.ceil(excess / machines.after[group].max() - TOLERANCE)
    return float(count * (machines.stop_duration * machines.stop_power)[group].min())


def _queue_bounds(flat: FlatProblem, stage: Stage) -> Iterator[Bound]:
    """A stage is at best one fast machine, on which the shortest weighted work goes first."""
    jobs, operations = flat.jobs, stage.operations
    members, which = np.unique(flat.operations.job[operations], return_inverse=True)
    work = np.bincount(which, flat.least_work[operations]) / len(stage.machines)
    tail = np.full(len(members), np.inf)
    np.minimum.at(tail, which, flat.tail[operations])
    opens, weight, due = flat.head[operations].min(), jobs.weight[members], jobs.due[members]
    argument = f"the queue at {stage.label}"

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
