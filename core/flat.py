"""A problem as numpy columns, for whatever has to scale: kernels, bounds and models."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from batchshop.core.numbers import NOISE
from batchshop.core.problem import Maintenance, Problem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Machines:
    """`capacity` is infinite where `batching` is false, and `after` where no stop is ever due."""

    batching: NDArray[np.bool_]
    capacity: Floats
    power: Floats
    power_per_job: Floats
    idle_power: Floats
    after: Floats
    stop_duration: Floats
    stop_power: Floats


@dataclass(frozen=True)
class Jobs:
    """`due` is infinite for a job without one. `first` and `last` are operations."""

    first: Ints
    last: Ints
    release: Floats
    due: Floats
    weight: Floats
    deterioration: Floats


@dataclass(frozen=True)
class Operations:
    """Job after job, in step order. Steps and families count from 0."""

    job: Ints
    step: Ints
    size: Floats
    family: Ints
    first_option: Ints
    option_count: Ints


@dataclass(frozen=True)
class Options:
    """The machines that can really take each operation, sorted by operation, then machine."""

    operation: Ints
    machine: Ints
    time: Floats
    power: Floats


@dataclass(frozen=True)
class FlatProblem:
    problem: Problem
    machines: Machines
    jobs: Jobs
    operations: Operations
    options: Options

    @property
    def machine_count(self) -> int:
        return len(self.problem.machines)

    @property
    def operation_count(self) -> int:
        return len(self.operations.job)

    @property
    def one_step(self) -> bool:
        return self.operation_count == len(self.problem.jobs)

    @property
    def deteriorates(self) -> bool:
        return bool(self.jobs.deterioration.any())

    @property
    def has_maintenance(self) -> bool:
        return bool(np.isfinite(self.machines.after).any())

    def least(self, per_option: Floats) -> Floats:
        """Return, for each operation, the least of its options' values."""
        return np.minimum.reduceat(per_option, self.operations.first_option)

    @cached_property
    def shortest_time(self) -> Floats:
        return self.least(self.options.time)

    @cached_property
    def share(self) -> Floats:
        """Per option, the part of the machine that the operation fills."""
        machine, size = self.options.machine, self.operations.size[self.options.operation]
        filled = np.minimum(size / np.maximum(self.machines.capacity[machine], NOISE), 1.0)
        return np.where(self.machines.batching[machine], filled, 1.0)

    @cached_property
    def least_share(self) -> Floats:
        return self.least(self.share)

    @cached_property
    def least_work(self) -> Floats:
        """Per operation, the least machine time that it takes when every batch is full."""
        return self.least(self.options.time * self.share)

    @cached_property
    def base_power(self) -> Floats:
        """Per machine, the least that it draws at any moment: idle, stopped or working."""
        machines, machine = self.machines, self.options.machine
        stopped = np.where(np.isfinite(machines.after), machines.stop_power, np.inf)
        power: Floats = np.minimum(machines.idle_power, stopped)
        np.minimum.at(power, machine, self.options.power + machines.power_per_job[machine])
        return power

    @cached_property
    def head(self) -> Floats:
        """Per operation, the earliest start that its own job allows."""
        return self.jobs.release[self.operations.job] + self._work_before

    @cached_property
    def tail(self) -> Floats:
        """Per operation, the least time that its job needs after it."""
        done = self._work_before + self.shortest_time
        return done[self.jobs.last][self.operations.job] - done

    @cached_property
    def _work_before(self) -> Floats:
        # Summed within each job: differences of one running total would lose digits.
        times, work = self.shortest_time.tolist(), [0.0] * self.operation_count
        for operation in np.flatnonzero(self.operations.step).tolist():
            work[operation] = work[operation - 1] + times[operation - 1]
        return np.array(work)


def flatten(problem: Problem) -> FlatProblem:
    machines, jobs = _machines(problem), _jobs(problem)
    steps = [(job, operation) for job in problem.jobs for operation in job.operations]
    size = np.array([job.size_at(operation) for job, operation in steps], float)
    options = _options(problem, machines, size)
    family_number: dict[str | None, int] = {}
    families = [family_number.setdefault(j.family_at(o), len(family_number)) for j, o in steps]
    job = np.repeat(np.arange(len(problem.jobs)), jobs.last - jobs.first + 1)
    option_count = np.bincount(options.operation)
    operations = Operations(
        job=job,
        step=np.arange(len(steps)) - jobs.first[job],
        size=size,
        family=np.array(families),
        first_option=np.cumsum(option_count) - option_count,
        option_count=option_count,
    )
    return FlatProblem(problem, machines, jobs, operations, options)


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


def _options(problem: Problem, machines: Machines, size: Floats) -> Options:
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
    usable = np.flatnonzero(fits & (time <= machines.after[machine] + NOISE))
    usable = usable[np.argsort(operation[usable] * len(number) + machine[usable], kind="stable")]
    return Options(operation[usable], machine[usable], time[usable], power[usable])
