"""Fills the columns of a flat problem."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from batchshop.core.flat.columns import (
    FlatProblem,
    Floats,
    Ints,
    Jobs,
    Machines,
    Operations,
    Options,
)
from batchshop.core.flat.timetable import Changeover, Freeze, Kept, Timetable, useful_windows
from batchshop.core.numbers import NOISE
from batchshop.core.problem.shop import Maintenance, Problem
from batchshop.core.schedule import (
    Schedule,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)


def flatten(problem: Problem, freeze: Freeze | None = None) -> FlatProblem:
    machines, jobs = _machines(problem), _jobs(problem)
    steps = [(job, operation) for job in problem.jobs for operation in job.operations]
    size = np.array([job.size_at(operation) for job, operation in steps], float)
    max_time = _column((operation for _, operation in steps), "max_time")
    family_number: dict[str | None, int] = {}
    families = [family_number.setdefault(j.family_at(o), len(family_number)) for j, o in steps]
    job = np.repeat(np.arange(len(problem.jobs)), jobs.last - jobs.first + 1)
    step = np.arange(len(steps)) - jobs.first[job]
    timetables = list(_timetables(problem, jobs, family_number, freeze))
    release = np.maximum(jobs.release[job] * (step == 0), freeze.until if freeze else 0)
    frozen_on = np.full(len(steps), -1)
    for machine, timetable in enumerate(timetables):
        for batch in timetable.kept:
            members = list(batch.operations)
            release[members], frozen_on[members] = batch.start, machine
    options = _options(problem, machines, size, max_time, frozen_on)
    option_count = np.bincount(options.operation)
    operations = Operations(
        job=job,
        step=step,
        size=size,
        family=np.array(families),
        release=release,
        max_time=max_time,
        is_frozen=frozen_on >= 0,
        first_option=np.cumsum(option_count) - option_count,
        option_count=option_count,
    )
    return FlatProblem(problem, machines, jobs, operations, options, timetables, freeze)


def _timetables(
    problem: Problem, jobs: Jobs, family_number: dict[str | None, int], freeze: Freeze | None
) -> Iterator[Timetable]:
    until, past = freeze or (0.0, Schedule([]))
    sequences, stops = batches_by_machine(past), stops_by_machine(past)
    first = dict(zip((job.name for job in problem.jobs), jobs.first.tolist(), strict=True))
    present = set(family_number)
    for machine in problem.machines:
        initial = family_number.setdefault(machine.initial_family, len(family_number))
        changeovers = {
            (family_number[s.from_family], family_number[s.to_family]): Changeover(s.time, s.cost)
            for s in machine.setups
            if (s.time or s.cost)
            and s.to_family in present
            and (s.from_family in present or s.from_family == machine.initial_family)
        }
        batches, own_stops = sequences.get(machine.name, []), stops.get(machine.name, [])
        kept = [Kept(tuple(first[j] + s - 1 for j, s in b.operations), b.start) for b in batches]
        kept_stops = stops_by_position(batches, own_stops)
        if len(own_stops) > len(kept_stops):
            kept_stops[len(batches)] = own_stops[-1]
        windows = None if machine.available is None else useful_windows(machine.available)
        yield Timetable(machine, windows, changeovers, initial, until, kept, kept_stops)


def _column(items: Iterable[object], field: str) -> Floats:
    values = (getattr(item, field) for item in items)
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


def _options(
    problem: Problem, machines: Machines, size: Floats, max_time: Floats, frozen_on: Ints
) -> Options:
    number = {machine.name: index for index, machine in enumerate(problem.machines)}
    steps = [operation for job in problem.jobs for operation in job.operations]
    counts = np.array([len(step.times) for step in steps])
    operation = np.repeat(np.arange(len(steps)), counts)
    names = chain.from_iterable(step.times for step in steps)
    machine = np.fromiter(map(number.__getitem__, names), np.int64)
    time = np.fromiter(chain.from_iterable(step.times.values() for step in steps), float)
    power = machines.power[machine]
    for step, first in zip(steps, (np.cumsum(counts) - counts).tolist(), strict=True):
        if step.power:
            for option, name in enumerate(step.times, first):
                power[option] = step.power.get(name, power[option])
    fits = size[operation] <= machines.capacity[machine] + NOISE
    fits &= time <= np.minimum(machines.after[machine], max_time[operation]) + NOISE
    is_frozen = frozen_on[operation] >= 0
    usable = np.flatnonzero(np.where(is_frozen, frozen_on[operation] == machine, fits))
    usable = usable[np.argsort(operation[usable] * len(number) + machine[usable], kind="stable")]
    return Options(operation[usable], machine[usable], time[usable], power[usable])
