"""Listed batches, in kinds whose members differ and whose costs do not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.models.bounds.batching import likeness, longest_batches
from batchshop.models.bounds.listing import all_batches
from batchshop.models.bounds.stages import Stage

_MOST_BATCHES = 400_000  # on a stage's machines together, those of twins once
_MOST_KEPT_BATCHES = 120_000
_SPARE_POSITIONS = 1.3  # times the fewest that the stage's work needs


class Twins(NamedTuple):
    """Machines of a stage that differ only in name, and the options of one."""

    stage: Stage
    machines: list[int]
    options: Ints


class Leg(NamedTuple):
    """Each kind of batch on some twins. The last position stands for all later ones too."""

    twins: Twins
    time: Floats
    head: Floats
    tail: Floats
    power: Floats
    lengths: Floats  # by kind and position


class Kinds:
    """Batches that take one of the twins in each leg: several where batches are kept."""

    def __init__(self, flat: FlatProblem, route: Sequence[Twins], batches: Ints) -> None:
        tables = [_traits(flat, twins, batches) for twins in route]
        is_tolerated = np.all([table[-1] >= table[0] for table in tables], axis=0)
        table = np.vstack([own[:-1] for own in tables])[:, is_tolerated]
        order = np.lexsort(table)
        firsts = np.flatnonzero(np.diff(table[:, order], prepend=-1).any(axis=0))
        self.legs = []
        for twins, own in zip(route, np.split(table[:, order[firsts]], len(route)), strict=True):
            time, head, tail, power, rate = own
            needed = flat.least_shares[0, twins.stage.operations].sum() / len(twins.stage.machines)
            positions = 1 + np.arange(2 + int(_SPARE_POSITIONS * needed) * flat.deteriorates)
            self.legs.append(
                Leg(twins, time, head, tail, power, (time * positions[:, None] ** rate).T)
            )
        covered, steps = route[0].stage.operations, flat.options.operation[route[0].options]
        places = np.append(np.searchsorted(covered, steps), len(covered))
        self.count, self._members = len(steps), places[batches[:, is_tolerated][:, order]]
        self._edges, self._profits = np.append(firsts, len(order)), np.zeros(len(order))

    def profits(self, prices: Floats) -> Floats:
        """Return what the best batch of each kind earns. `prices` are per step of the stage."""
        self._profits = sum(map(np.append(prices, 0).take, self._members), np.zeros(1))
        return np.maximum.reduceat(self._profits, self._edges[:-1])

    def best_members(self, kinds: Ints) -> Ints:
        """Return a column for each kind, at the last prices, padded with the stage's size."""
        spans = zip(self._edges[kinds].tolist(), self._edges[kinds + 1].tolist(), strict=True)
        return self._members[:, [a + self._profits[a:b].argmax() for a, b in spans]]


def _traits(flat: FlatProblem, twins: Twins, batches: Ints) -> Floats:
    """Return rows of each batch's time, head, tail, power, rate and longest time allowed."""
    options, own = twins.options, flat.options.operation[twins.options]
    columns = [flat.options.time[options], flat.head[own], flat.tail_to_end[own]]
    columns += [flat.options.power[options], flat.jobs.deterioration[flat.operations.job[own]]]
    columns.append(-longest_batches(flat)[options])
    table = np.array([np.append(column, -np.inf)[batches].max(axis=0) for column in columns])
    table[3] += flat.machines.power_per_job[twins.machines[0]] * (batches < len(own)).sum(axis=0)
    table[-1] *= -1
    return table


def kinds_on(flat: FlatProblem, stage: Stage) -> list[Kinds] | None:
    """For each set of twins in a separate stage. None if there are too many batches."""
    found, groups = [], _twins_in(flat, stage)
    for twins in groups:
        if (batches := _listed(flat, twins, _MOST_BATCHES / len(groups))) is None:
            return None
        found.append(Kinds(flat, [twins], batches))
    return found


def kept_kinds(flat: FlatProblem, stages: Sequence[Stage]) -> Kinds | None:
    """For a shop whose batches are kept through stages of twins, which every job visits once."""
    if not flat.problem.keep_batches or len(stages) < 2:
        return None
    route, jobs = [_twins_in(flat, stage)[0] for stage in stages], np.arange(len(flat.jobs.first))
    for twins in route:
        visitors = flat.operations.job[flat.options.operation[twins.options]]
        if len(twins.machines) < len(twins.stage.machines) or not np.array_equal(visitors, jobs):
            return None
    batches = _listed(flat, route[0], _MOST_KEPT_BATCHES)
    return None if batches is None else Kinds(flat, route, batches)


def _listed(flat: FlatProblem, twins: Twins, most: float) -> Ints | None:
    return all_batches(flat, twins.machines[0], flat.options.operation[twins.options], most)


def _twins_in(flat: FlatProblem, stage: Stage) -> list[Twins]:
    groups: dict[object, Twins] = {}
    for machine in stage.machines.tolist():
        options = np.flatnonzero(flat.options.machine == machine)
        key = likeness(flat, options)
        groups.setdefault(key, Twins(stage, [], options)).machines.append(machine)
    return list(groups.values())
