"""Fills the columns of a flat problem."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import chain
from operator import attrgetter

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Jobs, Machines, Operations, Options
from batchshop.core.flat.fixing import FixedWork
from batchshop.core.flat.timetable import ANY, Changeover, Timetable, useful_windows
from batchshop.core.numbers import loosened
from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import ANY_FAMILY, Job, Machine, Maintenance, Operation, Problem
from batchshop.core.schedule import Baseline, Freeze
from batchshop.core.wording import Wording

# An operation's numbers that have a column of their name, and that its job cannot stand in for.
_DECLARED_COLUMNS = (
    {field.name for field in fields_of(Operation) if field.shape == "one"}
    & {column.name for column in fields(Operations)}
) - {field.name for field in fields_of(Job)}


def flatten(
    problem: Problem,
    freeze: Freeze | None = None,
    baseline: Baseline | None = None,
    wording: Wording | None = None,
) -> FlatProblem:
    machines, jobs = _machines(problem), _jobs(problem)
    families: dict[str | None, int] = {}
    operations = _operations(problem, jobs, families)
    timetables = list(_timetables(problem, families))
    options = _options(problem, machines, operations)
    family_count = len(families)
    if freeze or baseline:
        fixed = FixedWork(problem, jobs, operations, timetables, family_count)
        options, family_count = fixed.enter(freeze, baseline, options), fixed.family_count
    operations.option_count[:] = counts = np.bincount(options.operation)
    operations.first_option[:] = np.cumsum(counts) - counts
    wording = wording or Wording(problem)
    return FlatProblem(
        problem,
        machines,
        jobs,
        operations,
        options,
        timetables,
        family_count,
        freeze,
        baseline,
        wording,
    )


def _operations(problem: Problem, jobs: Jobs, families: dict[str | None, int]) -> Operations:
    pairs = [(job, operation) for job in problem.jobs for operation in job.operations]
    steps, count = [operation for _, operation in pairs], len(pairs)
    job = np.repeat(np.arange(len(problem.jobs)), jobs.last - jobs.first + 1)
    step, end_by = np.arange(count) - jobs.first[job], np.full(count, np.inf)
    end_by[jobs.last] = _column(problem.jobs, "finish_by")
    return Operations(
        job=job,
        step=step,
        size=np.array([job.size_at(operation) for job, operation in pairs], float),
        family=np.array([families.setdefault(j.family_at(o), len(families)) for j, o in pairs]),
        release=jobs.release[job] * (step == 0),
        **{name: _column(steps, name) for name in _DECLARED_COLUMNS},
        start_by=np.full(count, np.inf),
        end_by=end_by,
        uses=_uses(problem, steps),
        planned_machine=np.full(count, -1),
        planned_start=np.zeros(count),
        is_frozen=np.zeros(count, bool),
        first_option=np.zeros(count, np.int64),
        option_count=np.zeros(count, np.int64),
    )


def _timetables(problem: Problem, families: dict[str | None, int]) -> Iterator[Timetable]:
    present, known = dict(families), {}
    for machine in problem.machines:
        initial = families.setdefault(machine.initial_family, len(families))
        # The machines of a work centre often share one large table.
        if (key := (id(machine.setups), id(machine.catch_all_setups), initial)) not in known:
            known[key] = _changeovers(machine, present, initial)
        windows = machine.available
        if windows is not None:
            windows = useful_windows(windows, joined=machine.breaks != "avoid")
        yield Timetable(machine, windows, known[key], initial)


def _changeovers(
    machine: Machine, present: dict[str | None, int], initial: int
) -> dict[tuple[int, int], Changeover]:
    """Keep the rows that can apply. One that is free matters only against a catch-all."""
    if not (machine.setups or machine.catch_all_setups):
        return {}
    earlier, rows = present | {machine.initial_family: initial}, {}
    for setups, wild in ((machine.setups, {}), (machine.catch_all_setups, {ANY_FAMILY: ANY})):
        for setup in setups:
            before = wild.get(setup.from_family or "", earlier.get(setup.from_family))
            after = wild.get(setup.to_family or "", present.get(setup.to_family))
            if before is not None and after is not None:
                rows[before, after] = Changeover(setup.time, setup.cost)
    if any(any(changeover) for pair, changeover in rows.items() if ANY in pair):
        return rows
    return {pair: changeover for pair, changeover in rows.items() if any(changeover)}


def _uses(problem: Problem, holders: Sequence[Machine | Operation]) -> Floats:
    uses = np.zeros((len(holders), len(problem.resources)))
    for column, resource in enumerate(problem.resources):
        uses[:, column] = [(holder.uses or {}).get(resource.name, 0) for holder in holders]
    return uses


def _column(items: Iterable[object], field: str) -> Floats:
    values = map(attrgetter(field), items)
    return np.array([np.inf if value is None else value for value in values], float)


def _machines(problem: Problem) -> Machines:
    rules = [machine.maintenance or Maintenance(np.inf, 0) for machine in problem.machines]
    capacity = _column(problem.machines, "capacity")
    return Machines(
        batching=np.isfinite(capacity),
        capacity=capacity,
        power=_column(problem.machines, "power"),
        power_per_job=_column(problem.machines, "power_per_job"),
        idle_power=_column(problem.machines, "idle_power"),
        after=_column(rules, "after"),
        stop_duration=_column(rules, "duration"),
        stop_power=_column(rules, "power"),
        uses=_uses(problem, problem.machines),
    )


def _jobs(problem: Problem) -> Jobs:
    steps = np.array([len(job.operations) for job in problem.jobs])
    return Jobs(
        first=np.cumsum(steps) - steps,
        last=np.cumsum(steps) - 1,
        release=_column(problem.jobs, "release"),
        due=_column(problem.jobs, "due"),
        weight=_column(problem.jobs, "weight"),
        deterioration=_column(problem.jobs, "deterioration"),
    )


def _options(problem: Problem, machines: Machines, operations: Operations) -> Options:
    number = {machine.name: index for index, machine in enumerate(problem.machines)}
    steps = [operation for job in problem.jobs for operation in job.operations]
    counts = np.array([len(step.times) for step in steps])
    operation = np.repeat(np.arange(len(steps)), counts)
    names = chain.from_iterable(step.times for step in steps)
    machine = np.fromiter(map(number.__getitem__, names), np.int64, len(operation))
    times = chain.from_iterable(step.times.values() for step in steps)
    time = np.fromiter(times, float, len(operation))
    power = machines.power[machine]
    for step, first in zip(steps, (np.cumsum(counts) - counts).tolist(), strict=True):
        if step.power:
            for option, name in enumerate(step.times, first):
                power[option] = step.power.get(name, power[option])
    fits = operations.size[operation] <= loosened(machines.capacity)[machine]
    fits &= time <= loosened(machines.after)[machine]
    fits &= time <= loosened(operations.max_time)[operation]
    order = np.argsort(operation * len(number) + machine, kind="stable")
    usable = order[fits[order]]
    return Options(operation[usable], machine[usable], time[usable], power[usable])
