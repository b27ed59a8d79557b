"""Bounds that take no solver and almost no time: longest job, and machine and stage load."""

from collections.abc import Iterator

import numpy as np

from batchshop.core.flat import FlatProblem
from batchshop.core.numbers import TOLERANCE
from batchshop.models.bounds.bound import Bound
from batchshop.models.bounds.stages import stages_of


def simple_bounds(flat: FlatProblem) -> Iterator[Bound]:
    yield from _job_bounds(flat)
    work = flat.least(flat.options.time * flat.share)
    for stage in stages_of(flat):
        head, tail = flat.head[stage.operations].min(), flat.tail[stage.operations].min()
        load = work[stage.operations].sum() / len(stage.machines)
        yield Bound("makespan", head + load + tail, f"load of {stage.label}")
    yield Bound("busy_time", work.sum(), "each operation's share of its batch")
    per_job = flat.machines.power_per_job[flat.options.machine]
    energy = flat.least(flat.options.time * (flat.share * flat.options.power + per_job))
    yield Bound("energy", energy.sum(), "each operation's share of its batch")


def _job_bounds(flat: FlatProblem) -> Iterator[Bound]:
    jobs = flat.jobs
    end = (flat.head + flat.shortest_time)[jobs.last]
    late = np.maximum(end - jobs.due, 0)
    argument = "each job alone in the shop"
    yield Bound("makespan", end.max(), "longest job")
    yield Bound("busy_time", (end - jobs.release).max(), "longest job")
    yield Bound("flow_time", float(jobs.weight @ (end - jobs.release)), argument)
    yield Bound("tardiness", float(jobs.weight @ late), argument)
    yield Bound("earliness_tardiness", float(jobs.weight @ late), argument)
    yield Bound("tardy_jobs", float(jobs.weight @ (late > 2 * TOLERANCE)), argument)
