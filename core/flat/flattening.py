"""Fills the columns of a flat problem."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import chain
from operator import attrgetter

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Jobs, Machines, Operations, Options
from batchshop.core.flat.fixing import FixedWork
from batchshop.core.flat.timetable import Changeover, Timetable, useful_windows
from batchshop.core.numbers import loosened
from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Problem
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
    if freeze or baseline:
        fixed = FixedWork(problem, jobs, operations, timetables)
        options = fixed.enter(freeze, baseline, options)
    operations.option_count[:] = counts = np.bincount(options.operation)
    operations.first_option[:] = np.cumsum(counts) - counts
    wording = wording or Wording(problem)
    return FlatProblem(
        problem, machines, jobs, operations, options, timetables, freeze, baseline, wording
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
    present = set(families)
    for machine in problem.machines:
        initial = families.setdefault(machine.initial_family, len(families))
        changeovers = {
            (families[s.from_family], families[s.to_family]): Changeover(s.time, s.cost)
            for s in machine.setups
            if (s.time or s.cost)
            and s.to_family in present
            and (s.from_family in present or s.from_family == machine.initial_family)
        }
        windows = machine.available
        if windows is not None:
            windows = useful_windows(windows, joined=machine.breaks != "avoid")
        yield Timetable(machine, windows, changeovers, initial)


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
