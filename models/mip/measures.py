"""Blocks that measure a schedule. Each measure can be overstated, but never understated."""

import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from batchshop.models.mip.sheet import Rows, Sheet
from batchshop.models.mip.timetables import setup_cost


def add_objectives(sheet: Sheet) -> None:
    """Add the expression `measure[name]`, and the variable `objective_value[k]`."""
    model, frame = sheet.model, sheet.frame
    _add_makespan(sheet)
    measures = {name: _MEASURES[name](sheet) for name in sorted(frame.measures)}
    model.measure = pyo.Expression(list(measures), initialize=measures)
    value = sheet.real("objective_value", dict.fromkeys(range(len(frame.objectives)), (0, None)))
    sheet.require(
        "objective_is",
        (
            (k, value[k] == pyo.quicksum(f * model.measure[name] for name, f in objective.terms))
            for k, objective in enumerate(frame.objectives)
        ),
    )
    model.objective = pyo.Objective(expr=value[0])


def _add_makespan(sheet: Sheet) -> None:
    model, frame = sheet.model, sheet.frame
    model.makespan = pyo.Var(bounds=(0, frame.horizon))
    sheet.require(
        "last_job", ((o, model.makespan >= model.end[o]) for o in sheet.flat.jobs.last.tolist())
    )
    sheet.require(
        "last_batch",
        (
            (m, model.makespan >= sheet.batch_end(m, count - 1) + frame.margin(m)[1])
            for m, count in sheet.positions.items()
            if count
        ),
    )
    sheet.require(
        "machine_load",
        ((m, model.makespan >= sheet.busy(m) + sum(frame.margin(m))) for m in sheet.plain),
    )


def _energy(sheet: Sheet) -> Any:
    machines, terms = sheet.flat.machines, []
    for m in sheet.plain:
        per_job = float(machines.power_per_job[m])
        terms += [
            c.time * (c.power + per_job) * sheet.uses(c.operation, m) for c in sheet.choices[m]
        ]
    terms += [float(machines.stop_power[m]) * sheet.stopped(m) for m in sheet.positions]
    return pyo.quicksum(terms) + _batch_energy(sheet) + _member_energy(sheet) + _idle_energy(sheet)


def _batch_energy(sheet: Sheet) -> Any:
    """Length × the highest member's power: the machine's least, plus an excess."""
    model, frame = sheet.model, sheet.frame
    least = {m: min(choice.power for choice in sheet.choices[m]) for m in sheet.positions}
    seats = [(c, m, r) for c, m, r in sheet.seats() if c.power > least[m]]
    excess = sheet.real("excess_energy", {(m, r): (0, None) for _, m, r in seats})

    def highest_power() -> Rows:
        for c, m, r in seats:
            sits, more = model.sits[c.operation, m, r], c.power - least[m]
            while_seated = model.length[m, r] - frame.longest_batch(m, r) * (1 - sits)
            yield (c.operation, m, r, 0), excess[m, r] >= more * while_seated
            yield (c.operation, m, r, 1), excess[m, r] >= more * c.time * sits

    sheet.require("highest_power", highest_power())
    return pyo.quicksum(least[m] * sheet.busy(m) + sheet.over(m, excess) for m in least)


def _member_energy(sheet: Sheet) -> Any:
    """Each member draws `power_per_job` for as long as its batch runs."""
    model, frame, per_job = sheet.model, sheet.frame, sheet.flat.machines.power_per_job.tolist()
    seats = [(c, m, r) for c, m, r in sheet.seats() if per_job[m]]
    stay = sheet.real("stay", {(c.operation, m, r): (0, None) for c, m, r in seats})

    def member_stays() -> Rows:
        for c, m, r in seats:
            seat = c.operation, m, r
            absent = frame.longest_batch(m, r) * (1 - model.sits[seat])
            yield (*seat, 0), stay[seat] >= model.length[m, r] - absent
            yield (*seat, 1), stay[seat] >= c.time * model.sits[seat]

    sheet.require("member_stays", member_stays())
    sheet.require(
        "someone_stays",
        (
            (
                (m, r),
                pyo.quicksum(stay[c.operation, m, r] for c in sheet.members[m, r])
                >= model.length[m, r],
            )
            for m, r in sheet.slots
            if per_job[m]
        ),
    )
    return pyo.quicksum(per_job[m] * stay[o, m, r] for o, m, r in stay)


def _idle_energy(sheet: Sheet) -> Any:
    model, frame, power = sheet.model, sheet.frame, sheet.flat.machines.idle_power.tolist()
    idlers = [m for m in sheet.machines if power[m]]
    if sheet.flat.problem.idle_until == "makespan":
        working = pyo.quicksum(power[m] * (sheet.busy(m) + sheet.stopped(m)) for m in idlers)
        return sum(power) * model.makespan - working
    idle = sheet.real("idle", dict.fromkeys(idlers, (0, None)))

    def idles_until_done() -> Rows:
        for m in idlers:
            switched_off = idle[m] + sheet.busy(m) + sheet.stopped(m)
            if sheet.positions.get(m):
                # An unused machine's positions all start at its margin, yet it never idles.
                unused = frame.margin(m)[0] * (1 - model.used[m, 0])
                yield (-1, m), switched_off >= sheet.batch_end(m, sheet.positions[m] - 1) - unused
            for c in sheet.choices[m] if m in sheet.plain else ():
                elsewhere = sheet.latest[c.operation] * (1 - model.runs_on[c.operation, m])
                yield (c.operation, m), switched_off >= model.end[c.operation] - elsewhere

    sheet.require("idles_until_done", idles_until_done())
    return pyo.quicksum(power[m] * idle[m] for m in idlers)


def _dated_jobs(sheet: Sheet) -> list[tuple[int, int, float, float]]:
    jobs = sheet.flat.jobs
    rows = zip(jobs.last.tolist(), jobs.due.tolist(), jobs.weight.tolist(), strict=True)
    return [
        (job, last, due, weight) for job, (last, due, weight) in enumerate(rows) if due < math.inf
    ]


def _tardiness(sheet: Sheet) -> Any:
    model, jobs = sheet.model, _dated_jobs(sheet)
    if model.component("late_by") is None:
        late_by = sheet.real("late_by", {job: (0, None) for job, *_ in jobs})
        sheet.require("lateness", ((j, late_by[j] >= model.end[o] - due) for j, o, due, _ in jobs))
    return pyo.quicksum(weight * model.late_by[job] for job, _, _, weight in jobs)


def _earliness_tardiness(sheet: Sheet) -> Any:
    jobs = _dated_jobs(sheet)
    early_by = sheet.real("early_by", {job: (0, None) for job, *_ in jobs})
    sheet.require(
        "earliness", ((j, early_by[j] >= due - sheet.model.end[o]) for j, o, due, _ in jobs)
    )
    return _tardiness(sheet) + pyo.quicksum(weight * early_by[job] for job, _, _, weight in jobs)


def _tardy_jobs(sheet: Sheet) -> Any:
    jobs, end = _dated_jobs(sheet), sheet.model.end
    is_late = sheet.binary("is_late", (job for job, *_ in jobs))
    sheet.require(
        "on_time",
        ((j, end[o] <= due + max(0, sheet.latest[o] - due) * is_late[j]) for j, o, due, _ in jobs),
    )
    return pyo.quicksum(weight * is_late[job] for job, _, _, weight in jobs)


def _flow_time(sheet: Sheet) -> Any:
    jobs = sheet.flat.jobs
    rows = zip(jobs.last.tolist(), jobs.release.tolist(), jobs.weight.tolist(), strict=True)
    return pyo.quicksum(
        weight * (sheet.model.end[last] - release) for last, release, weight in rows
    )


_MEASURES: dict[str, Callable[[Sheet], Any]] = {
    "makespan": lambda sheet: sheet.model.makespan,
    "energy": _energy,
    "earliness_tardiness": _earliness_tardiness,
    "tardiness": _tardiness,
    "tardy_jobs": _tardy_jobs,
    "flow_time": _flow_time,
    "busy_time": lambda sheet: pyo.quicksum(map(sheet.busy, sheet.machines)),
    "setup_cost": setup_cost,
}
