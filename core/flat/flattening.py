"""Fills the columns of a flat problem."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import chain
from operator import attrgetter

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.fixing import FixedWork
from batchshop.core.flat.pins import enter_order_pins, pinned_loads, turns_of
from batchshop.core.flat.tables import Floats, Jobs, Machines, Operations, Options
from batchshop.core.flat.ties import arcs_of, holds_of
from batchshop.core.flat.timetable import ANY, Changeover, Timetable, useful_windows
from batchshop.core.numbers import loosened
from batchshop.core.problem.census import census_of
from batchshop.core.problem.fields import AMOUNTS, fields_of
from batchshop.core.problem.shop import ANY_FAMILY, Job, Machine, Maintenance, Operation, Problem
from batchshop.core.schedule import Baseline, Freeze
from batchshop.core.wording import Wording

# An operation's numbers that have a column of their name, and that its job cannot stand in for.
_DECLARED_COLUMNS = (
    {field.name for field in fields_of(Operation) if field.unit in AMOUNTS and not field.is_map}
    & {column.name for column in fields(Operations)}
) - {field.name for field in fields_of(Job)}


def flatten(
    problem: Problem,
    freeze: Freeze | None = None,
    baseline: Baseline | None = None,
    wording: Wording | None = None,
) -> FlatProblem:
    jobs, families, used = _jobs(problem), _Families(), _names_in(problem, "uses")
    resources = sorted(problem.resources, key=lambda resource: resource.name not in used)
    names = [r.name for r in resources[: len(used)]], sorted(_names_in(problem, "capacities"))
    operations = _operations(problem, jobs, families, *names)
    machines, facts = _machines(problem, operations, *names), []
    timetables = list(_timetables(problem, families))
    options = _options(problem, machines, operations)
    if freeze or baseline:
        fixed = FixedWork(problem, jobs, operations, timetables, families.classes)
        options, facts = fixed.enter(freeze, baseline, options), fixed.facts
    loads = pinned_loads(problem, jobs, operations, baseline)
    options = enter_order_pins(loads, operations, families.classes, options)
    operations.option_count[:] = counts = np.bincount(options.operation)
    operations.first_option[:] = np.cumsum(counts) - counts
    wording = wording or Wording(problem)
    return FlatProblem(
        problem,
        machines,
        jobs,
        operations,
        options,
        arcs_of(
            problem, jobs.first, operations.min_wait, operations.max_wait, facts, turns_of(loads)
        ),
        holds_of(problem, jobs.first, {own.name: k for k, own in enumerate(resources)}),
        resources,
        timetables,
        np.array(families.classes),
        freeze,
        baseline,
        loads,
        wording,
    )


class _Families:
    """Numbers each pair of a family and a setup class, as only those of one pair share a batch."""

    def __init__(self) -> None:
        self.classes: list[int] = []  # per family
        self.class_named: dict[str | None, int] = {}
        self._numbers: dict[tuple[str | None, str | None], int] = {}

    def number(self, family: str | None, setup_class: str | None) -> int:
        number = self._numbers.setdefault((family, setup_class), len(self._numbers))
        if number == len(self.classes):
            self.classes.append(self.class_named.setdefault(setup_class, len(self.class_named)))
        return number


def _names_in(problem: Problem, field: str) -> set[str]:
    return {key for own in census_of(problem) if own.field.name == field for key in own.keys}


def _operations(
    problem: Problem, jobs: Jobs, families: _Families, resources: list[str], capacities: list[str]
) -> Operations:
    pairs = [(job, operation) for job in problem.jobs for operation in job.operations]
    steps, count = [operation for _, operation in pairs], len(pairs)
    job = np.repeat(np.arange(len(problem.jobs)), jobs.last - jobs.first + 1)
    step, end_by = np.arange(count) - jobs.first[job], np.full(count, np.inf)
    end_by[jobs.last] = _column(problem.jobs, "finish_by")
    declared = {name: _column(steps, name) for name in _DECLARED_COLUMNS}
    declared["min_wait"][jobs.first], declared["max_wait"][jobs.first] = 0, np.inf
    sizes = [job.sizes_at(operation) if capacities else None for job, operation in pairs]
    return Operations(
        job=job,
        step=step,
        size=np.array([job.size_at(operation) for job, operation in pairs], float),
        sizes=_amounts(sizes, capacities),
        family=np.array([families.number(j.family_at(o), j.setup_class_at(o)) for j, o in pairs]),
        blocks=np.array([step.blocks for step in steps], bool),
        release=jobs.release[job] * (step == 0),
        **declared,
        start_by=np.full(count, np.inf),
        end_by=end_by,
        uses=_amounts([step.uses for step in steps], resources),
        planned_machine=np.full(count, -1),
        planned_start=np.zeros(count),
        is_frozen=np.zeros(count, bool),
        first_option=np.zeros(count, np.int64),
        option_count=np.zeros(count, np.int64),
    )


def _timetables(problem: Problem, families: _Families) -> Iterator[Timetable]:
    present, known = dict(families.class_named), {}
    for machine in problem.machines:
        initial = families.number(machine.initial_family, machine.initial_family)
        # The machines of a work centre often share one large table.
        if (key := (id(machine.setups), id(machine.catch_all_setups), initial)) not in known:
            known[key] = _changeovers(machine, present, families.classes[initial])
        windows = machine.windows
        if windows is not None:
            windows = useful_windows(windows, joined=machine.breaks != "avoid")
        yield Timetable(machine, windows, known[key], families.classes, initial)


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
                rows[before, after] = Changeover(setup.time, setup.cost, setup.forbidden)
    if any(any(changeover) for pair, changeover in rows.items() if ANY in pair):
        return rows
    return {pair: changeover for pair, changeover in rows.items() if any(changeover)}


def _amounts(
    rows: Sequence[Mapping[str, float] | None], names: list[str], absent: float = 0.0
) -> Floats:
    amounts = np.zeros((len(rows), len(names)))
    for column, name in enumerate(names):
        amounts[:, column] = [row.get(name, absent) if row else absent for row in rows]
    return amounts


def _column(items: Iterable[object], field: str) -> Floats:
    values = map(attrgetter(field), items)
    return np.array([np.inf if value is None else value for value in values], float)


def _machines(
    problem: Problem, operations: Operations, resources: list[str], capacities: list[str]
) -> Machines:
    rules = [machine.maintenance or Maintenance(np.inf, 0) for machine in problem.machines]
    capacity = _column(problem.machines, "capacity")
    batching = np.array([machine.runs_batches for machine in problem.machines])
    capacity[batching & np.isinf(capacity)] = np.ceil(operations.size.sum()) + 1
    return Machines(
        batching=batching,
        capacity=capacity,
        capacities=_amounts([m.capacities for m in problem.machines], capacities, np.inf),
        min_load=_column(problem.machines, "min_load"),
        power=_column(problem.machines, "power"),
        power_per_job=_column(problem.machines, "power_per_job"),
        idle_power=_column(problem.machines, "idle_power"),
        after=_column(rules, "after"),
        stop_duration=_column(rules, "duration"),
        stop_power=_column(rules, "power"),
        uses=_amounts([machine.uses for machine in problem.machines], resources),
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
    for sizes, room in zip(operations.sizes.T, machines.capacities.T, strict=True):
        fits &= sizes[operation] <= loosened(room)[machine]
    fits &= operations.size[operation] >= (machines.min_load * ~machines.batching)[machine]
    fits &= time <= loosened(machines.after)[machine]
    fits &= time <= loosened(operations.max_time)[operation]
    order = np.argsort(operation * len(number) + machine, kind="stable")
    usable = order[fits[order]]
    return Options(operation[usable], machine[usable], time[usable], power[usable])
