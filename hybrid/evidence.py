"""Looks for evidence that the verifier can follow, where a solve's own does not carry its bound."""

from collections import deque
from collections.abc import Iterator
from itertools import starmap

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.certificate import Branch, Duals, Evidence
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import JOB_MEASURES, Objective
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.shop import Job, Machine, Operation, Problem
from batchshop.core.processes.child import Post
from batchshop.core.task import Task
from batchshop.models.bounds.bound import step_names
from batchshop.models.bounds.makespan import heaviest_load
from batchshop.models.bounds.portfolio import can_price
from batchshop.models.column_generation.pool import PRICED_MEASURES
from batchshop.models.processes.isolation import messages_from

_PRICING_SHARE = 0.9  # the rest hands the evidence over
_MOST_OPTIONS_IN_THIS_PROCESS = 1000  # a round of pricing then takes less than starting another


def plain_shop(problem: Problem) -> Problem:
    """Return the shop with only the rules that the verifier knows."""

    def machine(own: Machine) -> Machine:
        capacity = MAX_NUMBER if own.capacity is None and own.runs_batches else own.capacity
        powers = own.power, own.power_per_job, own.idle_power
        hours = own.available if own.breaks == "avoid" else None
        return Machine(own.name, capacity, *powers, own.maintenance, hours)

    def step(number: int, own: Operation) -> Operation:
        wait = own.min_wait if number else 0  # The first counts from the jobs that it is after.
        return Operation(own.times, own.size, own.family, own.power, own.max_time, wait)

    def job(own: Job) -> Job:
        steps, dates = list(starmap(step, enumerate(own.operations))), (own.release, own.due)
        return Job(own.name, steps, own.size, own.weight, *dates, own.family, order=own.order)

    machines, jobs = list(map(machine, problem.machines)), list(map(job, problem.jobs))
    return Problem(machines, jobs, idle_until=problem.idle_until, tariff=problem.tariff)


def quick_evidence(task: Task) -> Iterator[Evidence]:
    """Yield the heaviest load, and each step's share of a full batch as its price."""
    flat, (_, batches) = task.flat, parts_of(task)
    yield heaviest_load(flat)
    options, energy = flat.options, batches.factor("energy")
    base = flat.base_power[options.machine] * (flat.problem.idle_until == "makespan")
    shared = batches.factor("busy_time") + energy * (options.power - base)
    own = energy * flat.machines.power_per_job[options.machine]
    prices = flat.least(options.time * (np.minimum(shared, flat.share * shared) + own))
    if prices.any():
        steps = step_names(flat, np.arange(flat.operation_count))
        yield Duals(steps, (Branch(tuple(prices.tolist())),))


def sought_evidence(task: Task, seconds: float, aim: float) -> Iterator[Evidence | None]:
    """The task is a plain shop's, for one objective."""
    flat, (jobs, batches) = task.flat, parts_of(task)
    seconds /= max(bool(jobs.terms) + can_price(flat, [batches]), 1)
    if can_price(flat, [batches]):
        budget = task.part(seconds, ()).budget
        if len(flat.options.time) > _MOST_OPTIONS_IN_THIS_PROCESS:
            yield from messages_from(f"{__name__}:post_duals", budget, flat, batches, aim)
        else:
            post_duals((found := list[Evidence | None]()).append, budget, flat, batches, aim)
            yield from found
    yield premiums_for(task, jobs, seconds)


def parts_of(task: Task) -> tuple[Objective, Objective]:
    """Return the terms that the jobs' ends decide, and those that the batches do."""
    flat, (whole,) = task.flat, task.objectives
    jobs = Objective(whole.name, tuple(term for term in whole.terms if term[0] in JOB_MEASURES))
    factors = {name: whole.factor(name) for name in sorted(PRICED_MEASURES)}
    factors["energy"] += whole.factor("energy_cost") * flat.tariff[:, 1].min()
    return jobs, Objective(whole.name, tuple(term for term in factors.items() if term[1]))


def premiums_for(task: Task, objective: Objective, seconds: float) -> Evidence | None:
    if not objective.terms:
        return None
    from batchshop.heuristics.runtime.compiling import prepare
    from batchshop.hybrid.time_indexed.bottleneck import bottleneck_bounds
    from batchshop.hybrid.time_indexed.relaxation import ENTRIES, can_relax, relax

    if not can_relax(flat := task.flat, objective):
        return None
    prepare(ENTRIES, task)
    budget = task.part(seconds, ()).budget
    relaxation = relax(flat, objective, seconds) if flat.one_step else None
    bounds = relaxation.bounds(budget) if relaxation else bottleneck_bounds(flat, objective, budget)
    return next((bound.evidence for bound in deque(bounds, maxlen=1)), None)


def post_duals(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, aim: float
) -> None:
    from batchshop.models.branch_and_price.bounds import Known, branching_bounds
    from batchshop.models.column_generation.branching import column_bounds
    from batchshop.models.column_generation.pool import Pool

    part = Budget(_PRICING_SHARE * budget.remaining, stop=budget.stop)
    highest, span = 0.0, (flat.head + flat.shortest_time).max()
    for bound in branching_bounds(flat, objective, Known(0, span), lambda: part.remaining, True):
        highest = bound.value
        post(bound.evidence)
    if highest < aim:
        for bound in column_bounds(flat, objective, span, lambda: part.remaining, Pool()):
            post(bound.evidence)
