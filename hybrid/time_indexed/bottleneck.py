"""The busiest batching stage as a one-step shop, whose optimum is no more than the whole shop's.

It has one price per step, so its relaxation settles where that of the routes may not get started.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.flattening import flatten
from batchshop.core.numbers import tidy
from batchshop.core.objectives import Objective, measures_used
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.rules import Support
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.hybrid.time_indexed.relaxation import can_relax, relax
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, safe_sum, step_names
from batchshop.models.bounds.hours import ends_alone
from batchshop.models.bounds.job_costs import Ending, least_job_costs
from batchshop.models.bounds.stages import Stage, separate_stages

ARGUMENT = "time-indexed relaxation of the batches"

_SUPPORT = Support.of(
    RELAXED_RULES - {"freeze", "pins", "order pins", "irregular past", "deterioration"},
    {"flow_time", "tardiness", "tardy_jobs"},
)


class _Bottleneck(NamedTuple):
    flat: FlatProblem
    offset: float  # what the shop costs beyond it, at least
    label: str
    steps: Ints  # of the shop, that its jobs stand for


def bottleneck_bounds(
    flat: FlatProblem, objective: Objective, budget: Budget, span: float | None = None
) -> Iterator[Bound]:
    """`span` is a likely makespan."""
    if (stage := _bottleneck_of(flat, objective)) and can_relax(stage.flat, objective):
        relaxation = relax(stage.flat, objective, budget.remaining, span)
        for bound in relaxation.bounds(budget) if relaxation else ():
            argument = f"{ARGUMENT} on {stage.label}"
            evidence = bound.evidence and bound.evidence.replace(
                steps=step_names(flat, stage.steps)
            )
            yield Bound(objective.name, safe_sum(bound.value, stage.offset), argument, evidence)


def _bottleneck_of(flat: FlatProblem, objective: Objective) -> _Bottleneck | None:
    """Every step on its machines is kept, as one that is left out might shorten a changeover.

    Each becomes a job, with the rest of its route as a release and an earlier due date. A job that
    comes several times costs at least the mean of what each visit makes it cost.
    """
    if flat.one_step or not (measures_used([objective]) and _SUPPORT.covers(flat, [objective])):
        return None
    stages = [own for own in separate_stages(flat) if flat.machines.batching[own.machines].any()]
    if not stages:
        return None
    stage = max(stages, key=lambda own: _load(flat, own))
    jobs, operations, own, ends = flat.jobs, flat.operations, stage.operations, ends_alone(flat)
    if ends.max() > MAX_NUMBER:
        return None
    job_of = operations.job[own]
    visits = np.bincount(job_of, minlength=len(jobs.due))
    ready = np.where(operations.step, np.roll(ends, 1) + operations.min_wait, 0)
    heads, dues = np.maximum(flat.head, ready)[own], jobs.due[job_of] - flat.tail[own]
    weights = jobs.weight[job_of] / visits[job_of]
    columns = own.tolist(), heads.tolist(), dues.tolist(), weights.tolist()
    visitors = [_visitor(flat, *row) for row in zip(*columns, strict=True)]
    machines = [_alone(flat.problem.machines[number]) for number in stage.machines]
    alone = Ending(ends[jobs.last], ends[jobs.last], jobs.release, jobs.due)
    others = jobs.weight * least_job_costs(objective, alone) * (visits == 0)
    around = weights * (heads - jobs.release[job_of] + flat.tail[own])
    offset = safe_sum(others, objective.factor("flow_time") * around)
    return _Bottleneck(flatten(Problem(machines, visitors)), offset, stage.label, own)


def _load(flat: FlatProblem, stage: Stage) -> float:
    """Between that of full batches and that of none."""
    times: Floats = np.sqrt(flat.least_work * flat.shortest_time)[stage.operations]
    return float(times.sum() / len(stage.machines))


def _visitor(flat: FlatProblem, operation: int, head: float, due: float, weight: float) -> Job:
    job = flat.problem.jobs[flat.operations.job[operation]]
    step = job.operations[flat.operations.step[operation]]
    first = flat.operations.first_option[operation]
    options = range(first, first + flat.operations.option_count[operation])
    names = [flat.problem.machines[flat.options.machine[option]].name for option in options]
    alone = step.replace(times={name: step.times[name] for name in names}, power=None, sizes=None)
    return Job(
        str(operation),
        [alone.replace(min_wait=0, max_wait=None, uses=None, blocks=False)],
        size=job.size,
        weight=weight,
        release=tidy(head),
        due=None if due == np.inf else max(tidy(due), 0),
        family=job.family,
        setup_class=job.setup_class,
    )


def _alone(machine: Machine) -> Machine:
    """Without named capacities it must still run batches."""
    capacity = (
        machine.capacity if machine.capacity is not None or not machine.capacities else MAX_NUMBER
    )
    return machine.replace(uses=None, capacities=None, capacity=capacity, min_load=0)
