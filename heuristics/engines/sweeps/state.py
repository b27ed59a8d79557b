"""A job shop with resources, as the sweeps see it.

A profile says when each job, each machine and each unit of a resource falls free, after some first
part of the list of steps. A resource's units are sorted by that time.
"""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.numbers import common_denominator, loosened
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table

_MOST_UNITS = 1000
_FINEST_AMOUNT = 1000


class Step(Row):
    """An operation on the list, with the machine that it has now."""

    operation: int
    option: int
    job: int  # a place in a profile, as is the machine
    machine: int
    time: int
    wait_before: int  # the job's wait lies after the step, and before it when time runs backwards
    wait_after: int
    first_demand: int
    last_demand: int
    end: int
    is_critical: bool


class Option(Row):
    machine: int
    time: int
    first_demand: int
    last_demand: int
    first_sibling: int  # the options of its operation
    sibling_count: int


class Demand(Row):
    first_unit: int
    last_unit: int
    amount: int


class Pool(Row):
    """A resource's places in a profile."""

    first_unit: int
    last_unit: int


class Place(Row):
    """An operation's part of a saved schedule."""

    option: int
    start: int


class Progress(Row):
    stream: RandomStream
    temperature: float
    reach: int  # how many places along the list a step may move
    width: int  # of a profile
    first_unit: int
    is_backward: bool
    makespan: int
    best: int


class Sweep(NamedTuple):
    steps: Table[Step]
    draft: Table[Step]
    options: Table[Option]
    demands: Table[Demand]
    pools: Table[Pool]
    releases: Table[int]  # per place in a profile
    heads: Table[int]  # a profile per cut of the list, for the steps before it
    tails: Table[int]  # likewise for the steps after it, counted from the schedule's end
    trial: Table[int]
    best: Table[Place]
    progress: Table[Progress]


class Units(NamedTuple):
    """The resources that can run short, in whole units."""

    usable: Ints  # the options that ask no more than there is
    amounts: Ints  # a row per usable option, and a column per resource
    capacities: Ints


def in_units(flat: FlatProblem) -> Units | None:
    """Return None if the amounts are too fine to count."""
    options = flat.options
    uses = flat.machines.uses[options.machine] + flat.operations.uses[options.operation]
    uses[options.time == 0] = 0
    usable = np.flatnonzero((uses <= loosened(flat.resource_capacity)).all(axis=1))
    columns, capacities = [], []
    for amounts, capacity in zip(uses[usable].T, flat.resource_capacity, strict=True):
        peaks = np.zeros(flat.machine_count)
        np.maximum.at(peaks, options.machine[usable], amounts)
        if peaks.sum() <= capacity:
            continue
        if not (denominator := common_denominator(amounts.tolist(), _FINEST_AMOUNT)):
            return None
        whole = np.rint(amounts * denominator).astype(np.int64)
        unit = max(1, int(np.gcd.reduce(whole)))
        columns.append(whole // unit)
        capacities.append(math.floor(loosened(capacity) * denominator / unit))
    if sum(capacities) > _MOST_UNITS:
        return None
    table = np.array(columns, np.int64).reshape(len(columns), len(usable)).T
    return Units(usable, table, np.array(capacities, np.int64))


def profile_width(flat: FlatProblem, units: Units) -> int:
    return len(flat.jobs.first) + flat.machine_count + int(units.capacities.sum())


def new_sweep(flat: FlatProblem, units: Units) -> Sweep:
    count, jobs, width = flat.operation_count, len(flat.jobs.first), profile_width(flat, units)
    operation = flat.options.operation[units.usable]
    last_unit = jobs + flat.machine_count + np.cumsum(units.capacities)
    first_unit = last_unit - units.capacities
    holder, pool = np.nonzero(units.amounts)
    every_option = np.arange(len(operation))
    return Sweep(
        steps=Table(Step, count),
        draft=Table(Step, count),
        options=Table(Option, len(operation)).fill(
            machine=jobs + flat.options.machine[units.usable],
            time=flat.options.time[units.usable],
            first_demand=np.searchsorted(holder, every_option),
            last_demand=np.searchsorted(holder, every_option, "right"),
            first_sibling=np.searchsorted(operation, operation),
            sibling_count=np.bincount(operation)[operation],
        ),
        demands=Table(Demand, len(pool)).fill(
            first_unit=first_unit[pool],
            last_unit=last_unit[pool],
            amount=units.amounts[holder, pool],
        ),
        pools=Table(Pool, len(last_unit)).fill(first_unit=first_unit, last_unit=last_unit),
        releases=Table.of(int, np.pad(flat.jobs.release, (0, width - jobs))),
        heads=Table(int, (count + 1) * width),
        tails=Table(int, (count + 1) * width),
        trial=Table(int, width),
        best=Table(Place, count),
        progress=Table(Progress, 1).fill(width=width, first_unit=jobs + flat.machine_count),
    )
