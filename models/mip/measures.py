"""Blocks that measure a schedule. Each measure can be overstated, but never understated."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from batchshop.core.flat.steps import lowest_value
from batchshop.core.numbers import TOLERANCE
from batchshop.models.mip.energy import energy, energy_cost
from batchshop.models.mip.setups import setup_cost
from batchshop.models.mip.variables import Rows, Variables


def add_measures(v: Variables) -> None:
    _add_makespan(v)
    v.expression("measure", {name: _MEASURES[name](v) for name in sorted(v.data.measures)})


def objectives_of(v: Variables) -> list[Any]:
    return [
        pyo.quicksum(factor * v.model.measure[name] for name, factor in objective.terms)
        for objective in v.data.objectives
    ]


def add_objective_values(v: Variables) -> None:
    """For users: a variable for each objective."""
    least = (None if lowest_value(v.flat, objective) else 0 for objective in v.data.objectives)
    value = v.real("objective_value", {k: (low, None) for k, low in enumerate(least)})
    v.require("objective_is", ((k, value[k] == own) for k, own in enumerate(objectives_of(v))))


def _add_makespan(v: Variables) -> None:
    model, data = v.model, v.data
    v.real("makespan", {None: (max(v.head), data.horizon)})
    v.require("last_job", ((o, model.makespan >= model.end[o]) for o in v.flat.jobs.last.tolist()))
    v.require(
        "last_batch",
        (
            (m, model.makespan >= v.batch_end(m, count - 1) + data.margin(m)[1])
            for m, count in v.positions.items()
            if count
        ),
    )
    v.require(
        "machine_load",
        ((m, model.makespan >= v.busy(m) + sum(data.margin(m))) for m in v.plain),
    )


def _tardiness(v: Variables) -> Any:
    model, jobs = v.model, list(v.data.dated_jobs())
    if "late_by" not in v.names:
        late_by = v.real("late_by", {job: (0, None) for job, *_ in jobs})
        v.require("lateness", ((j, late_by[j] >= model.end[o] - due) for j, o, due, _ in jobs))
    return pyo.quicksum(weight * model.late_by[job] for job, _, _, weight in jobs)


def _order_tardiness(v: Variables) -> Any:
    _tardiness(v)
    orders = dict(enumerate(v.data.dated_orders()))
    # Counted in its largest weight, an order's cost is a time like any other.
    units = {k: max(weight for *_, weight in lots) or 1 for k, lots in orders.items()}
    worst = v.real("order_late_by", dict.fromkeys(orders, (0, None)))
    v.require(
        "order_lateness",
        (
            (job, worst[k] >= weight / units[k] * v.model.late_by[job])
            for k, lots in orders.items()
            for job, _, _, weight in lots
        ),
    )
    return pyo.quicksum(unit * worst[k] for k, unit in units.items())


def _earliness_tardiness(v: Variables) -> Any:
    jobs = list(v.data.dated_jobs())
    early_by = v.real("early_by", {job: (0, None) for job, *_ in jobs})
    v.require("earliness", ((j, early_by[j] >= due - v.model.end[o]) for j, o, due, _ in jobs))
    return _tardiness(v) + pyo.quicksum(weight * early_by[job] for job, _, _, weight in jobs)


def _tardy_jobs(v: Variables) -> Any:
    jobs, end = list(v.data.dated_jobs()), v.model.end
    is_late = v.binary("is_late", (job for job, *_ in jobs))
    # On a grid coarser than what is forgiven, the first late end is a whole step late.
    forgiven = 0 if v.data.ticks and v.data.ticks * TOLERANCE < 1 else TOLERANCE

    def on_time() -> Rows:
        for j, o, due, _ in jobs:
            # A date before the job can start would only make the big-M large.
            limit = max(due + forgiven, v.head[o] - 1)
            yield j, end[o] <= limit + max(0, v.latest[o] - limit) * is_late[j]

    v.require("on_time", on_time())
    return pyo.quicksum(weight * is_late[job] for job, _, _, weight in jobs)


def _flow_time(v: Variables) -> Any:
    jobs = v.flat.jobs
    rows = zip(jobs.last.tolist(), jobs.release.tolist(), jobs.weight.tolist(), strict=True)
    return pyo.quicksum(weight * (v.model.end[last] - release) for last, release, weight in rows)


def _busy_time(v: Variables) -> Any:
    return sum(past.busy_time for past in v.data.accounts) + pyo.quicksum(map(v.busy, v.machines))


def _changes(v: Variables) -> Any:
    (places, changed), start = v.data.planned(), v.model.start
    moves = v.binary("moves", (o for o, _, _ in places))

    def stays() -> Rows:
        for o, m, planned in places:
            is_there = any(choice.operation == o for choice in v.choices[m])
            yield (o, 0), (v.uses(o, m) if is_there else 0) >= 1 - moves[o]
            yield (o, 1), start[o] <= planned + max(0, v.latest[o] - planned) * moves[o]
            yield (o, 2), start[o] >= planned - max(0, planned - v.head[o]) * moves[o]

    v.require("stays", stays())
    return changed + pyo.quicksum(moves.values())


_MEASURES: dict[str, Callable[[Variables], Any]] = {
    "makespan": lambda v: v.model.makespan,
    "energy": energy,
    "energy_cost": energy_cost,
    "earliness_tardiness": _earliness_tardiness,
    "tardiness": _tardiness,
    "order_tardiness": _order_tardiness,
    "tardy_jobs": _tardy_jobs,
    "flow_time": _flow_time,
    "busy_time": _busy_time,
    "setup_cost": setup_cost,
    "changes": _changes,
}
