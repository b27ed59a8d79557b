"""Good first prices: each job takes its cheapest way through machines that charge rent.

This weaker relaxation has one multiplier per machine group and cell, so it settles quickly. What
the rest of its way costs a job is then its step's price. Nothing here has to be a proof.
"""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.table import Table, part
from batchshop.hybrid.time_indexed.kernels.network import NEVER, Network, Step


class Rents(NamedTuple):
    """Plain rows of numbers by cell, so that the processor can take several at a time."""

    so_far: Table[float]  # per group: the rent of all earlier cells
    load_change: Table[float]  # per group
    rise: Table[float]  # per group: of the rent in a cell, when a full load has been put there
    order: Table[int]  # the jobs' first steps
    blocked: Table[float]  # per slot: NEVER or 0
    unit_cost: Table[float]  # per slot
    to_go: Table[float]  # per step of one job: the least cost from then on, if it starts then
    after: Table[float]  # per step of one job: the cost that follows, if it ends then


@entry
def cheapest_ways(network: Network, rents: Rents) -> float:
    """Set all prices, count the load, and return the jobs' total cost."""
    total = 0.0
    for turn in range(len(rents.order)):
        first = last = rents.order[turn]
        while not network.steps[last].is_last:
            last += 1
        for index in range(last, first - 1, -1):
            _price(network, rents, network.steps[index], index - first)
        total += network.prices[network.steps[first].before]
        ready = 0
        for index in range(first, last + 1):
            ready = _follow(network, rents, network.steps[index], index - first, ready)
    return total


@inlined
def _price(network: Network, rents: Rents, step: Step, row: int) -> None:
    horizon, head, prices = network.horizon, step.head, network.prices
    to_go, after = part(rents.to_go, row, horizon + 1), part(rents.after, row, horizon + 1)
    following, wait, instant_cost = step.after, step.wait, step.instant_cost
    for cell in range(head, horizon + 1):
        after[cell] = prices[following + min(cell + wait, horizon)]
        to_go[cell] = after[cell] + instant_cost
    to_go[horizon] = after[horizon] + step.late_cost
    for choice in range(step.first_choice, step.stop_choice):
        _try(network, rents, step, row, choice, head, horizon)
    least = NEVER
    for cell in range(horizon, head - 1, -1):
        least = min(least, to_go[cell])
        prices[step.before + min(cell, step.last_before)] = least
    for cell in range(min(head, step.last_before)):
        prices[step.before + cell] = least


@inlined
def _try(
    network: Network, rents: Rents, step: Step, row: int, number: int, first: int, stop: int
) -> None:
    """Lower the cost of starting in these cells to what it is on one choice of machines."""
    choice, width = network.choices[number], network.horizon + 1
    type_, rent = network.types[choice.type], part(rents.so_far, choice.group, width)
    to_go, after = part(rents.to_go, row, width), part(rents.after, row, width)
    share, cells, timing = choice.share, type_.cells, type_.timing
    fixed_cost, power = share * type_.fixed_cost, share * type_.least_power + type_.member_power
    first = max(first, network.groups[choice.group].free)
    for start in range(first, min(stop, min(network.horizon, step.last_end + 1) - cells)):
        end = start + cells
        cost = share * (rent[end] - rent[start]) + fixed_cost + after[end]
        cost += power * rents.unit_cost[timing + end] + rents.blocked[timing + end]
        to_go[start] = cost if cost < to_go[start] else to_go[start]


@inlined
def _follow(network: Network, rents: Rents, step: Step, row: int, ready: int) -> int:
    """Put the step where it costs least, and return when the next is ready."""
    width = network.horizon + 1
    to_go, start = part(rents.to_go, row, width), max(ready, step.head)
    least = network.prices[step.before + min(start, step.last_before)]
    while to_go[start] > least:
        start += 1
    to_go[start], best = part(rents.after, row, width)[start] + step.instant_cost, -1
    for number in range(step.first_choice, step.stop_choice):
        before = to_go[start]
        _try(network, rents, step, row, number, start, start + 1)
        best = number if to_go[start] < before else best
    if best >= 0:
        choice = network.choices[best]
        rent, cells = part(rents.so_far, choice.group, width), network.types[choice.type].cells
        rents.load_change[choice.group * width + start] += choice.share
        rents.load_change[choice.group * width + start + cells] -= choice.share
        rise = choice.share * rents.rise[choice.group]
        for cell in range(start, width):
            rent[cell] += rise * min(cell - start, cells)
        start += cells
    return min(start + step.wait, network.horizon)
