"""The open branches of one program, and the prices that prove each one's bound."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from batchshop.core.certificate import Branch, Case, Duals, Window
from batchshop.core.flat.columns import Floats
from batchshop.models.bounds.bound import step_names
from batchshop.models.branch_and_price import cuts
from batchshop.models.branch_and_price.cases import Tally, greatest_doubt
from batchshop.models.branch_and_price.lanes import Lane
from batchshop.models.branch_and_price.program import Program

_CLOSE_ENOUGH = 1e-5


class Limit(NamedTuple):
    """The tally is at most the count, or else over it."""

    tally: Tally
    most: int
    is_over: bool


@dataclass(order=True)
class Node:
    """`prices` prove the bound, under as many of the limits as there were when they were found."""

    bound: float
    limits: tuple[Limit, ...] = field(compare=False)
    prices: Floats = field(compare=False)
    priced_limits: int = field(compare=False, default=0)


class Tree:
    def __init__(self, program: Program) -> None:
        self.program, self.is_spent = program, False
        self._windows = [(lane, lane.span, lane.head, lane.tail) for lane in program.lanes]
        self._rows: dict[Tally, int] = {}
        self._ranges, self._open = program.ranges, [Node(0.0, (), np.zeros(0))]

    @property
    def bound(self) -> float:
        return self._open[0].bound

    def grow(self, remaining: Callable[[], float]) -> None:
        """Solve the branch with the least bound, and split it."""
        node = heapq.heappop(self._open)
        values = self._solve(node, remaining)
        if values is None or not (doubt := greatest_doubt(self.program, values)):
            heapq.heappush(self._open, node)
            self.is_spent = values is None or self.bound >= node.bound
            return
        for is_over in (False, True):
            limit = Limit(doubt.tally, doubt.below, is_over)
            heapq.heappush(self._open, replace(node, limits=(*node.limits, limit)))

    def _solve(self, node: Node, remaining: Callable[[], float]) -> Floats | None:
        program = self.program
        self._restrict(node.limits)
        while remaining():
            values, prices = program.solve(remaining())
            value = program.highs.getInfo().objective_function_value
            bound, added = program.price(prices)
            if bound > node.bound:
                node.bound, node.prices, node.priced_limits = bound, prices, len(node.limits)
            if not added or node.bound >= value * (1 - _CLOSE_ENOUGH):
                values = np.pad(values, (0, added))
                if not self._cut(values):
                    return values
        return None

    def _restrict(self, limits: tuple[Limit, ...]) -> None:
        program = self.program
        for tally, _, _ in limits:
            if tally.time is not None and tally not in self._rows:
                weights = {
                    lane: (lane.leg.time >= tally.time).astype(float) for lane in tally.lanes
                }
                self._rows[tally] = program.add_row(-np.inf, np.inf, weights, may_break=True)
        rows, columns = program.limits.copy(), self._ranges.copy()
        rows[list(self._rows.values())] = -np.inf, np.inf
        for tally, most, is_over in limits:
            own = columns[tally.lanes[0].stops] if tally.time is None else rows[self._rows[tally]]
            own[int(not is_over)] = most + is_over
        program.restrict(rows, columns)

    def _cut(self, values: Floats) -> bool:
        rows = len(self.program.limits)
        for lane in self.program.lanes:
            if window := cuts.add_window(self.program, lane, values):
                self._windows.append((lane, *window))
            cuts.add_stretch(self.program, lane, values)
        return len(self.program.limits) > rows

    def duals(self) -> Duals:
        names = step_names(self.program.flat, self.program.stage.operations)
        return Duals(names, tuple(map(self._branch, self._open)))

    def _branch(self, node: Node) -> Branch:
        prices = np.pad(node.prices, (0, len(self.program.limits) - len(node.prices))).tolist()
        windows = tuple(
            Window(self._name(lane), prices[row], float(head), float(tail))
            for lane, row, head, tail in self._windows
            if prices[row]
        )
        # A row has the limit that was set last, and its price's sign says on which side.
        priced = enumerate(node.limits[: node.priced_limits])
        lasts = {(limit.tally, limit.is_over): index for index, limit in priced}
        cases = []
        for index, (tally, most, is_over) in enumerate(node.limits):
            is_charged = tally in self._rows and lasts.get((tally, is_over)) == index
            toll = max(prices[self._rows[tally]] * (1 if is_over else -1), 0) if is_charged else 0
            cases.append(Case(tuple(map(self._name, tally.lanes)), most, is_over, tally.time, toll))
        return Branch(tuple(prices[: self.program.covers]), windows, tuple(cases))

    def _name(self, lane: Lane) -> str:
        return self.program.flat.problem.machines[lane.machine].name
