"""The relaxation itself: at given prices, each machine runs the batches that earn it most."""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table
from batchshop.hybrid.time_indexed.kernels.knapsack import Knapsack, pack
from batchshop.hybrid.time_indexed.kernels.network import (
    NEVER,
    BatchType,
    Group,
    Member,
    Network,
    Slot,
    Step,
)


class Label(Row):
    """The most that a machine has earned by a cell, in a state, and its last batch if any."""

    earnings: float
    type: int
    end: int
    previous: int  # label


class Candidates(Row):
    """A type's progress through its members while time advances."""

    arrived: int
    count: int  # of those that may still pay
    ceiling: float  # on what a batch of them earns, if gains only fade
    total: float  # of their gains when they were last gathered; -1 if more have come since


class Visit(Row):
    """A step's place on the last path that held it."""

    type: int
    end: int


class Paths(NamedTuple):
    labels: Table[Label]
    highest: Table[float]  # per cell, over the states
    candidates: Table[Candidates]
    waiting: Table[Member]  # each type's candidates, where the network has its members
    knapsack: Knapsack
    visits: Table[Visit]


@entry
def earnings(network: Network, paths: Paths) -> float:
    """Return what all machines can earn, and count their steps' starts and ends."""
    total = 0.0
    for index in range(len(network.groups)):
        group = network.groups[index]
        _label(network, paths, group)
        total += group.count * _trace(network, paths, group)
    for index in range(len(network.steps)):
        total += _off_the_grid(network, network.steps[index])
    return total


@inlined
def _gain(network: Network, step: Step, start: int, end: int) -> float:
    if end > step.last_end:
        return -NEVER
    after = network.prices[step.after + min(end + step.wait, network.horizon)]
    return network.prices[step.before + min(start, step.last_before)] - after


@inlined
def _count(network: Network, step: Step, start: int, end: int, times: int) -> None:
    network.surplus[step.before + min(start, step.last_before)] -= times
    if not step.is_last:
        network.surplus[step.after + min(end + step.wait, network.horizon)] += times


@kernel
def _label(network: Network, paths: Paths, group: Group) -> None:
    labels, states = paths.labels, group.states
    for index in range(group.first_type, group.stop_type):
        candidates = paths.candidates[index]
        candidates.arrived, candidates.count, candidates.ceiling = 0, 0, 0.0
        candidates.total = 0.0
    for state in range(states):
        label = labels[group.free * states + state]
        label.earnings, label.type = (-NEVER if state else 0.0), -1
    paths.highest[group.free] = 0.0
    for end in range(group.free + 1, network.horizon):
        for index in range(end * states, (end + 1) * states):
            label, idle = labels[index], labels[index - states]
            label.earnings, label.type = idle.earnings, idle.type
            label.end, label.previous = idle.end, idle.previous
        paths.highest[end] = paths.highest[end - 1]
        for index in range(group.first_type, group.stop_type):
            _extend(network, paths, group, index, end)


@inlined
def _extend(network: Network, paths: Paths, group: Group, index: int, end: int) -> None:
    """Try a batch of one type that ends now. Each test is dearer than the one before."""
    type_, candidates = network.types[index], paths.candidates[index]
    slot, label = network.slots[type_.timing + end], paths.labels[end * group.states + type_.state]
    if slot.start < max(group.free, slot.opens):
        return
    _admit(network, paths, type_, candidates, slot, end)
    cost = type_.fixed_cost + type_.least_power * slot.paid - type_.most_power * slot.earned
    if not type_.only_fades:
        _refill(network, paths, type_, candidates, slot, end)
    if paths.highest[slot.start] + candidates.ceiling - cost <= label.earnings:
        return
    before, previous = _best_way_in(network, paths, group, type_, slot)
    if type_.only_fades and before + candidates.ceiling - cost > label.earnings:
        _refill(network, paths, type_, candidates, slot, end)
    total = before + candidates.ceiling - cost
    if total > label.earnings:
        label.earnings, label.type, label.end, label.previous = total, index, end, previous
        paths.highest[end] = max(paths.highest[end], total)


@inlined
def _best_way_in(
    network: Network, paths: Paths, group: Group, type_: BatchType, slot: Slot
) -> tuple[float, int]:
    """Return the most that is earned by the batch's start, less its setup, and from where."""
    best, previous = -NEVER, 0
    for state in range(group.states):
        setup = network.setups[group.first_setup + type_.state * group.states + state]
        if slot.start - setup.cells >= max(group.free, slot.opens):
            index = (slot.start - setup.cells) * group.states + state
            if paths.labels[index].earnings - setup.cost > best:
                best, previous = paths.labels[index].earnings - setup.cost, index
    return best, previous


@inlined
def _admit(
    network: Network, paths: Paths, type_: BatchType, candidates: Candidates, slot: Slot, end: int
) -> None:
    while type_.first_member + candidates.arrived < type_.stop_member:
        member = network.members[type_.first_member + candidates.arrived]
        step = network.steps[member.step]
        if step.head > slot.start:
            return
        place = paths.waiting[type_.first_member + candidates.count]
        place.step, place.size = member.step, member.size
        candidates.arrived += 1
        candidates.count += 1
        candidates.total = -1.0
        candidates.ceiling += max(_gain(network, step, slot.start, end), 0.0)


@inlined
def _refill(
    network: Network, paths: Paths, type_: BatchType, candidates: Candidates, slot: Slot, end: int
) -> None:
    """Lower the ceiling to what the best batch earns."""
    last_total = candidates.total
    count = _gather(network, paths, type_, candidates, slot, end)
    if not type_.only_fades or candidates.total != last_total:
        candidates.ceiling = pack(paths.knapsack, count, type_, False)


@inlined
def _gather(
    network: Network, paths: Paths, type_: BatchType, candidates: Candidates, slot: Slot, end: int
) -> int:
    """Make items of the candidates that pay, and return their number."""
    count, total, own_cost = 0, 0.0, type_.member_power * (slot.paid - slot.earned)
    for index in range(type_.first_member, type_.first_member + candidates.count):
        member = paths.waiting[index]
        gain = _gain(network, network.steps[member.step], slot.start, end) - own_cost
        if gain > 0:
            item = paths.knapsack.items[count]
            item.step, item.size, item.gain = member.step, member.size, gain
            if type_.only_fades:
                place = paths.waiting[type_.first_member + count]
                place.step, place.size = item.step, item.size
            count, total = count + 1, total + gain
    candidates.total = total
    if type_.only_fades:
        candidates.count = count
    return count


@kernel
def _trace(network: Network, paths: Paths, group: Group) -> float:
    """Follow the best path back, and return its earnings."""
    best, index = 0.0, -1
    for other in range(group.free * group.states, network.horizon * group.states):
        label = paths.labels[other]
        if label.type >= 0:
            idled = max(network.idling[label.end] - group.idled_before, 0.0)
            total = label.earnings - group.idle_power * idled
            if total > best:
                best, index = total, other
    while index >= 0 and paths.labels[index].type >= 0:
        label = paths.labels[index]
        type_, candidates = network.types[label.type], paths.candidates[label.type]
        slot = network.slots[type_.timing + label.end]
        candidates.arrived, candidates.count = 0, 0
        _admit(network, paths, type_, candidates, slot, label.end)
        count = _gather(network, paths, type_, candidates, slot, label.end)
        pack(paths.knapsack, count, type_, True)
        for place in range(count):
            item = paths.knapsack.items[place]
            if item.is_taken:
                _count(network, network.steps[item.step], slot.start, label.end, group.count)
                paths.visits[item.step].type, paths.visits[item.step].end = label.type, label.end
        index = label.previous
    return best


@kernel
def _off_the_grid(network: Network, step: Step) -> float:
    """Beyond the horizon, and in batches shorter than a cell, there is room for everything."""
    cell = network.horizon
    best = _gain(network, step, cell, cell) - step.late_cost
    if step.instant_cost < NEVER:
        for other in range(step.head, network.horizon):
            gain = _gain(network, step, other, other) - step.instant_cost
            if gain > best:
                best, cell = gain, other
    if best <= 0:
        return 0.0
    _count(network, step, cell, cell, 1)
    return best
