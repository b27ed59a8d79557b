"""The types of batch that a group of machines can run, and the setups between them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.hybrid.time_indexed.grid import Grid
from batchshop.models.bounds.batching import likeness, size_levels
from batchshop.models.bounds.makespan import thresholds

_POWER_LEVELS = 4


class MachineGroup(NamedTuple):
    """`families` hold the first machine's options that may share a batch or a state."""

    machines: list[int]
    families: list[Ints]


def machine_groups(flat: FlatProblem, apart: bool = False) -> list[MachineGroup]:
    """Return the machines with open work, those that differ only in name together."""
    options = flat.options
    groups: dict[object, MachineGroup] = {}
    live = np.flatnonzero(~flat.operations.is_frozen[options.operation])
    for own in _split(live, options.machine[live]):
        machine = int(options.machine[own[0]])
        timetable = flat.timetables[machine]
        key = likeness(flat, own)
        family = flat.operations.family[options.operation[own]]
        if not (flat.machines.batching[machine] or timetable.changeovers):
            family = np.zeros_like(family)
        new = MachineGroup([], list(_split(own, family)))
        groups.setdefault((machine,) if apart or timetable.kept else key, new).machines.append(
            machine
        )
    return list(groups.values())


def _split(values: Ints, keys: Ints) -> Iterator[Ints]:
    order = np.argsort(keys, kind="stable")
    if len(values):
        yield from np.split(values[order], np.flatnonzero(np.diff(keys[order])) + 1)


class Contents(NamedTuple):
    """What batches of one type may hold. They are the shortest that hold their `own` options."""

    options: Ints
    own: Ints
    sizes: Ints
    capacity: int
    times: tuple[float, float]  # the least and the greatest, as of the powers
    powers: tuple[float, float]


def contents_of(
    flat: FlatProblem, grid: Grid, family: Ints, longest: Floats, by_power: bool
) -> Iterator[Contents]:
    """Yield each type for one family's options."""
    options, machine = flat.options, flat.options.machine[family[0]]
    family = family[np.argsort(flat.head[options.operation[family]], kind="stable")]
    times, powers = options.time[family], options.power[family] * by_power
    cells = grid.within(times)
    levels = np.searchsorted(thresholds(powers, _POWER_LEVELS), powers, "right")
    sizes, capacity = size_levels(flat, machine, options.operation[family])
    for length in np.unique(cells):
        for level in np.unique(levels):
            members = own = (cells == length) & (levels == level)
            own_times = times[cells == length]
            if flat.machines.batching[machine]:
                members = (cells <= length) & (levels <= level)
                members &= longest[family] >= own_times.min()
            if (members & (levels == level)).any():
                ranges = (_range(own_times), _range(powers[levels == level]))
                yield Contents(family[members], family[own], sizes[members], capacity, *ranges)


def _range(values: Floats) -> tuple[float, float]:
    return values.min(), values.max()


def states_of(flat: FlatProblem, families: list[Ints]) -> Ints:
    """Per family, the state that it leaves a machine in: one for each setup class, from 1."""
    options = flat.options
    if not flat.timetables[options.machine[families[0][0]]].changeovers:
        return np.zeros(len(families), np.int64)
    classes = flat.setup_class[options.operation[[family[0] for family in families]]]
    return np.unique(classes, return_inverse=True)[1] + 1


def setups_of(flat: FlatProblem, grid: Grid, families: list[Ints]) -> tuple[Ints, Floats]:
    """Return cells and costs by next and previous state."""
    options, own = flat.options, states_of(flat, families)
    timetable = flat.timetables[options.machine[families[0][0]]]
    if not timetable.changeovers:
        return np.zeros((1, 1), np.int64), np.zeros((1, 1))
    firsts = [families[number][0] for number in np.unique(own, return_index=True)[1]]
    states = [timetable.past.family, *flat.operations.family[options.operation[firsts]].tolist()]
    setups = np.array([[timetable.changeover(a, b) for a in states] for b in states], float)
    # A batch that is shorter than a cell is on no path, and may have come just before.
    is_short = [not grid.within(options.time[family].min()) for family in families]
    is_hidden = np.bincount(own, is_short) > 0
    setups = np.minimum(setups, setups[:, is_hidden].min(axis=1, keepdims=True, initial=np.inf))
    return grid.within(setups[..., 0]), setups[..., 1]
