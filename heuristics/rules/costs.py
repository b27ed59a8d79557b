"""The measures, an objective's prices for them, and what a job's end costs."""

import math
from collections.abc import Sequence

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import TOLERANCE, loosened
from batchshop.core.objectives import Objective
from batchshop.heuristics.rules.shop import Operation
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Row, Table, dtype_of

PRICED_BY_END = frozenset({"flow_time", "tardiness", "tardy_jobs"})
_STEEPNESS = 30  # of a missed deadline, against all jobs' costs of delay together


class Measures(Row):
    """A schedule's measures, or a price for each."""

    makespan: float
    energy: float
    busy_time: float
    earliness: float
    tardiness: float
    tardy_jobs: float
    flow_time: float
    setup_cost: float
    overtime: float  # past deadlines. No objective prices it


class Goal(Row):
    """One objective. Above `aspiration` each unit costs `penalty` more than its price."""

    factors: Measures
    aspiration: float
    penalty: float


def factors_of(objective: Objective) -> tuple[float, ...]:
    """Return the objective's factors in the order of the kernels' measures."""
    deviation = objective.factor("earliness_tardiness")
    named = dict(objective.terms, earliness=deviation)
    named["tardiness"] = objective.factor("tardiness") + deviation
    return tuple(named.get(name, 0.0) for name in dtype_of(Measures).names or ())


def new_goals(objectives: Sequence[Objective]) -> Table[Goal]:
    return Table(Goal, len(objectives)).fill(factors=list(map(factors_of, objectives)))


@inlined
def weigh(prices: Measures, measures: Measures) -> float:
    return (
        prices.makespan * measures.makespan
        + prices.energy * measures.energy
        + prices.busy_time * measures.busy_time
        + prices.earliness * measures.earliness
        + prices.tardiness * measures.tardiness
        + prices.tardy_jobs * measures.tardy_jobs
        + prices.flow_time * measures.flow_time
        + prices.setup_cost * measures.setup_cost
    )


class JobCost(Row):
    """What a job's end costs, where starting late never pays."""

    due: float
    flow_price: float
    late_price: float  # per unit of time
    late_fee: float
    end_by: float
    missing_price: float  # per unit of time past that


def job_costs(flat: FlatProblem, objective: Objective) -> Table[JobCost]:
    jobs, factors = flat.jobs, sum(objective.factor(name) for name in PRICED_BY_END)
    return Table(JobCost, len(jobs.due)).fill(
        due=jobs.due,
        flow_price=jobs.weight * objective.factor("flow_time"),
        late_price=jobs.weight * objective.factor("tardiness"),
        late_fee=jobs.weight * objective.factor("tardy_jobs"),
        end_by=loosened(flat.operations.end_by[jobs.last]),
        missing_price=_STEEPNESS * factors * jobs.weight.sum() or 1.0,
    )


@inlined
def cost_at(job: JobCost, end: float) -> float:
    """Flow time counts from 0 here, which adds the same to every plan."""
    late = max(0.0, end - job.due)
    cost = job.flow_price * end + job.late_price * late
    if end > job.end_by:
        cost += job.missing_price * (1 + end - job.end_by)
    return cost + (job.late_fee if late > TOLERANCE else 0.0)


@inlined
def job_cost(prices: Measures, last: Operation, end: float) -> float:
    """Return what a job costs if this operation ends then; nothing unless it is the last."""
    cost = prices.flow_time * end
    if last.due < math.inf:
        cost += prices.earliness * max(0.0, last.due - end)
        cost += prices.tardiness * max(0.0, end - last.due)
        cost += prices.tardy_jobs * (end - last.due > TOLERANCE)
    return last.weight * cost
