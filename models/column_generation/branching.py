"""Column generation over batches, with branching on the numbers of maintenance stops."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from batchshop.core.certificate import Case, Duals
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.models.bounds.bound import Bound, step_names
from batchshop.models.column_generation.master import Master
from batchshop.models.column_generation.pool import Pool

WHOLE = 1e-5
_CLOSE_ENOUGH = 1e-6
_CLOSE_ENOUGH_TO_BRANCH = 0.03


def column_bounds(
    flat: FlatProblem,
    objective: Objective,
    least_span: float,
    remaining: Callable[[], float],
    pool: Pool,
) -> Iterator[Bound]:
    """Yield ever better bounds on those of the objective's terms that batches decide."""
    for mirrored in (False, True)[: 1 + (not flat.one_step and not flat.deteriorates)]:
        if remaining():
            master = Master(flat, objective, least_span, mirrored)
            master.add_batches(pool.batches)
            pool.knows_all_capacities = all(
                r.knapsack.knows_all_capacities for r in master.machines
            )
            yield from _branch_on_stops(master, objective, remaining, pool)
            pool.batches = master.batches


@dataclass(order=True)
class _Node:
    """The schedules with so many stops, and the prices that prove their bound."""

    bound: float
    ticket: int
    least: Floats
    most: Floats
    cases: tuple[Case, ...] = ()
    prices: Floats | None = None


def _branch_on_stops(
    master: Master, objective: Objective, remaining: Callable[[], float], pool: Pool
) -> Iterator[Bound]:
    most = np.array([len(rows.knapsack.operations) - 1.0 for rows in master.serviced])
    ticket, argument, is_done = count(), "column generation over batches", False
    nodes = [_Node(0.0, next(ticket), np.zeros(len(most)), most)]
    while remaining() and not is_done:
        node = heapq.heappop(nodes)
        rival, is_new, heirs = nodes[0].bound if nodes else math.inf, True, [node]
        master.limit_stops(node.least, node.most)
        while remaining():
            prices, is_new = master.solve(remaining(), is_new), False
            value, pool.stops = master.value, master.stops()
            proven, added, prices = master.price(prices, node.least, node.most)
            if proven > node.bound:
                node.bound, node.prices = proven, prices
            halves = split(pool.stops, node.least, node.most)
            yield Bound(objective.name, min(node.bound, rival), argument)
            is_solved = not added or node.bound >= value * (1 - _CLOSE_ENOUGH)
            is_beaten = node.bound > rival * (1 + _CLOSE_ENOUGH)
            if is_beaten or (is_done := is_solved and not halves):
                break
            if halves and (is_solved or node.bound >= value * (1 - _CLOSE_ENOUGH_TO_BRANCH)):
                heirs = [_half_of(master, node, *half) for half in halves]
                argument = "column generation, with maintenance stops in whole numbers"
                break
        for heir in heirs:
            heir.ticket = next(ticket)
            heapq.heappush(nodes, heir)
    branches = [master.branch(own.prices, own.cases) for own in nodes if own.prices is not None]
    if len(branches) == len(nodes):
        steps = step_names(master.flat, np.arange(master.flat.operation_count))
        yield Bound(objective.name, nodes[0].bound, argument, Duals(steps, tuple(branches)))


def _half_of(master: Master, node: _Node, least: Floats, most: Floats) -> _Node:
    is_over = bool((least != node.least).any())
    index = int(np.argmax((least != node.least) | (most != node.most)))
    name = master.flat.problem.machines[master.serviced[index].machine].name
    case = Case((name,), int(least[index] - 1 if is_over else most[index]), is_over)
    return replace(node, least=least, most=most, cases=(*node.cases, case))


def split(stops: Floats, least: Floats, most: Floats) -> list[tuple[Floats, Floats]]:
    """Return the limits on either side of the most fractional number of stops, if any is."""
    fraction = np.abs(stops - np.round(stops))
    if fraction.max(initial=0) < WHOLE:
        return []
    chosen = np.arange(len(fraction)) == fraction.argmax()
    return [
        (least, np.where(chosen, np.floor(stops), most)),
        (np.where(chosen, np.ceil(stops), least), most),
    ]
