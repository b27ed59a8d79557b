"""Blocks that measure a schedule. Each measure can be overstated, but never understated."""

import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.timetables import setup_cost
from batchshop.models.mip.variables import Rows, Variables


def add_objectives(v: Variables) -> None:
    """Add the expression `measure[name]`, and the variable `objective_value[k]`."""
    model, data = v.model, v.data
    _add_makespan(v)
    measures = {name: _MEASURES[name](v) for name in sorted(data.measures)}
    model.measure = pyo.Expression(list(measures), initialize=measures)
    value = v.real("objective_value", dict.fromkeys(range(len(data.objectives)), (0, None)))
    v.require(
        "objective_is",
        (
            (k, value[k] == pyo.quicksum(f * model.measure[name] for name, f in objective.terms))
            for k, objective in enumerate(data.objectives)
        ),
    )
    model.objective = pyo.Objective(expr=value[0])


def _add_makespan(v: Variables) -> None:
    model, data = v.model, v.data
    model.makespan = pyo.Var(bounds=(0, data.horizon))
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


def _energy(v: Variables) -> Any:
    machines, terms = v.flat.machines, []
    for m in v.plain:
        per_job = float(machines.power_per_job[m])
        terms += [c.time * (c.power + per_job) * v.uses(c.operation, m) for c in v.choices[m]]
    terms += [float(machines.stop_power[m]) * v.stopped(m) for m in v.positions]
    return pyo.quicksum(terms) + _batch_energy(v) + _member_energy(v) + _idle_energy(v)


def _batch_energy(v: Variables) -> Any:
    """Length × the highest member's power: the machine's least, plus an excess."""
    model, data = v.model, v.data
    least = {m: min(choice.power for choice in v.choices[m]) for m in v.positions}
    assignments = [(c, m, r) for c, m, r in v.assignments() if c.power > least[m]]
    excess = v.real("excess_energy", {(m, r): (0, None) for _, m, r in assignments})

    def highest_power() -> Rows:
        for c, m, r in assignments:
            sits, more = model.sits[c.operation, m, r], c.power - least[m]
            while_member = model.length[m, r] - data.longest_batch(m, r) * (1 - sits)
            yield (c.operation, m, r, 0), excess[m, r] >= more * while_member
            yield (c.operation, m, r, 1), excess[m, r] >= more * c.time * sits

    v.require("highest_power", highest_power())
    return pyo.quicksum(least[m] * v.busy(m) + v.over(m, excess) for m in least)


def _member_energy(v: Variables) -> Any:
    """Each member draws `power_per_job` for as long as its batch runs."""
    model, data, per_job = v.model, v.data, v.flat.machines.power_per_job.tolist()
    assignments = [(c, m, r) for c, m, r in v.assignments() if per_job[m]]
    stay = v.real("stay", {(c.operation, m, r): (0, None) for c, m, r in assignments})

    def member_stays() -> Rows:
        for c, m, r in assignments:
            assignment = c.operation, m, r
            absent = data.longest_batch(m, r) * (1 - model.sits[assignment])
            yield (*assignment, 0), stay[assignment] >= model.length[m, r] - absent
            yield (*assignment, 1), stay[assignment] >= c.time * model.sits[assignment]

    v.require("member_stays", member_stays())
    v.require(
        "someone_stays",
        (
            (
                (m, r),
                pyo.quicksum(stay[c.operation, m, r] for c in v.members[m, r])
                >= model.length[m, r],
            )
            for m, r in v.slots
            if per_job[m]
        ),
    )
    return pyo.quicksum(per_job[m] * stay[o, m, r] for o, m, r in stay)


def _idle_energy(v: Variables) -> Any:
    model, data, power = v.model, v.data, v.flat.machines.idle_power.tolist()
    idlers = [m for m in v.machines if power[m]]
    if v.flat.problem.idle_until == "makespan":
        working = pyo.quicksum(power[m] * (v.busy(m) + v.stopped(m)) for m in idlers)
        return sum(power) * model.makespan - working
    idle = v.real("idle", dict.fromkeys(idlers, (0, None)))

    def idles_until_done() -> Rows:
        for m in idlers:
            switched_off = idle[m] + v.busy(m) + v.stopped(m)
            if v.positions.get(m):
                # An unused machine's positions all start at its margin, yet it never idles.
                unused = data.margin(m)[0] * (1 - model.used[m, 0])
                yield (-1, m), switched_off >= v.batch_end(m, v.positions[m] - 1) - unused
            for c in v.choices[m] if m in v.plain else ():
                elsewhere = v.latest[c.operation] * (1 - model.runs_on[c.operation, m])
                yield (c.operation, m), switched_off >= model.end[c.operation] - elsewhere

    v.require("idles_until_done", idles_until_done())
    return pyo.quicksum(power[m] * idle[m] for m in idlers)


def _dated_jobs(v: Variables) -> list[tuple[int, int, float, float]]:
    jobs = v.flat.jobs
    rows = zip(jobs.last.tolist(), jobs.due.tolist(), jobs.weight.tolist(), strict=True)
    return [
        (job, last, due, weight) for job, (last, due, weight) in enumerate(rows) if due < math.inf
    ]


def _tardiness(v: Variables) -> Any:
    model, jobs = v.model, _dated_jobs(v)
    if model.component("late_by") is None:
        late_by = v.real("late_by", {job: (0, None) for job, *_ in jobs})
        v.require("lateness", ((j, late_by[j] >= model.end[o] - due) for j, o, due, _ in jobs))
    return pyo.quicksum(weight * model.late_by[job] for job, _, _, weight in jobs)


def _earliness_tardiness(v: Variables) -> Any:
    jobs = _dated_jobs(v)
    early_by = v.real("early_by", {job: (0, None) for job, *_ in jobs})
    v.require("earliness", ((j, early_by[j] >= due - v.model.end[o]) for j, o, due, _ in jobs))
    return _tardiness(v) + pyo.quicksum(weight * early_by[job] for job, _, _, weight in jobs)


def _tardy_jobs(v: Variables) -> Any:
    jobs, end = _dated_jobs(v), v.model.end
    is_late = v.binary("is_late", (job for job, *_ in jobs))
    v.require(
        "on_time",
        ((j, end[o] <= due + max(0, v.latest[o] - due) * is_late[j]) for j, o, due, _ in jobs),
    )
    return pyo.quicksum(weight * is_late[job] for job, _, _, weight in jobs)


def _flow_time(v: Variables) -> Any:
    jobs = v.flat.jobs
    rows = zip(jobs.last.tolist(), jobs.release.tolist(), jobs.weight.tolist(), strict=True)
    return pyo.quicksum(weight * (v.model.end[last] - release) for last, release, weight in rows)


_MEASURES: dict[str, Callable[[Variables], Any]] = {
    "makespan": lambda v: v.model.makespan,
    "energy": _energy,
    "earliness_tardiness": _earliness_tardiness,
    "tardiness": _tardiness,
    "tardy_jobs": _tardy_jobs,
    "flow_time": _flow_time,
    "busy_time": lambda v: pyo.quicksum(map(v.busy, v.machines)),
    "setup_cost": setup_cost,
}
