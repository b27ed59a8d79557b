"""Lays a shop's machines and timely jobs out on a grid."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import Objective
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.punctual.kernel import Chance, Mark, Oven, OvenBank, Switch
from batchshop.hybrid.time_indexed.grid import FAR, Grid
from batchshop.hybrid.time_indexed.kernels.knapsack import Item, Knapsack
from batchshop.models.bounds.batching import longest_batches, size_levels

CHARGED = frozenset({"busy_time", "setup_cost"})
"""The measures that a machine pays for out of its earnings."""


def bank_of(
    flat: FlatProblem,
    objective: Objective,
    grid: Grid,
    is_priced: NDArray[np.bool_],
    is_direct: bool = False,
) -> OvenBank:
    """With `is_direct`, no late batch lies between two timely ones. That gives no bound."""
    options = np.flatnonzero(is_priced[flat.options.operation])
    job, time = flat.options.operation[options], flat.options.time[options]
    release, last_end = (
        grid.not_before(flat.head[job]),
        grid.not_after(flat.jobs.due[job] + 2 * TOLERANCE),
    )
    first_end = release + grid.within(time)
    order = np.lexsort((first_end, flat.options.machine[options]))
    order = order[(first_end <= last_end)[order]]
    chances = Table(Chance, len(order)).fill(
        time=time[order],
        max_time=longest_batches(flat)[options[order]],
        job=job[order],
        state=flat.operations.family[job[order]] + 1,
        cells=grid.within(time[order]),
        release=release[order],
        first_end=first_end[order],
        last_end=last_end[order],
        cost=objective.factor("busy_time") * time[order],
    )
    count, states = flat.machine_count, flat.family_count + 1
    edges = np.searchsorted(flat.options.machine[options[order]], np.arange(count + 1))
    ovens = Table(Oven, count).fill(
        states=states, first_setup=states * (states + 1) * np.arange(count)
    )
    for machine, (first, past) in enumerate(pairwise(edges.tolist())):
        own, oven = chances.array[first:past], ovens[machine]
        oven.chances.first, oven.chances.past = first, past
        if len(own):
            own["size"], oven.room.capacity = size_levels(flat, machine, own["job"])
            oven.widest = (own["last_end"] - own["first_end"]).max()
    most, room = np.diff(edges).max() + 1, ovens.array["room"]["capacity"].max() + 1
    times, costs = np.stack([_setups(flat, objective, m, is_direct) for m in range(count)], axis=1)
    return OvenBank(
        ovens=ovens,
        chances=chances,
        setups=Table(Switch, times.size).fill(cells=grid.within(times.ravel()), cost=costs.ravel()),
        opens=Table.of(int, np.ravel([_opens(flat, grid, m) for m in range(count)])),
        marks=Table(Mark, (grid.horizon + 1) * states),
        present=Table(int, most),
        knapsack=Knapsack(Table(Item, most), Table(float, (most + 1) * room)),
        visits=Table(float, flat.operation_count),
        horizon=grid.horizon,
    )


def _setups(flat: FlatProblem, objective: Objective, machine: int, is_direct: bool) -> Floats:
    """The least time and the least cost between two batches, by next and previous state."""
    timetable, is_own = flat.timetables[machine], flat.options.machine == machine
    families = [timetable.initial_family, *range(flat.family_count)]
    changeovers = [[timetable.changeover(a, b) for a in families] for b in families]
    times = np.array([[own.time for own in row] for row in changeovers], float)
    costs = objective.factor("setup_cost") * np.array(
        [[c.cost for c in row] for row in changeovers]
    )
    lengths = np.full(len(families), np.inf)
    states = flat.operations.family[flat.options.operation[is_own]] + 1
    np.minimum.at(lengths, states, flat.options.time[is_own])
    for state in () if is_direct else np.unique(states):
        times = np.minimum(times, times[:, [state]] + lengths[state] + times[[state]])
        fare = objective.factor("busy_time") * lengths[state]
        costs = np.minimum(costs, costs[:, [state]] + fare + costs[[state]])
    # Only the last setup need lie in the batch's own window.
    return np.stack([np.column_stack([own, own.min(axis=1)]) for own in (times, costs)])


def _opens(flat: FlatProblem, grid: Grid, machine: int) -> Ints:
    timetable = flat.timetables[machine]
    if timetable.windows is None or timetable.machine.breaks != "avoid":
        return np.zeros(grid.horizon + 1, np.int64)
    windows = np.reshape(timetable.windows, (-1, 2))
    opens = np.append(windows[:, 0], np.inf)[np.searchsorted(windows[:, 1], grid.first_moments)]
    return np.where((opens <= grid.last_moments) & (opens < np.inf), grid.not_before(opens), FAR)
