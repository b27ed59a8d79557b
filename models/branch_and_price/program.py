"""The linear program over one stage's listed batches, and the bound that its prices prove.

    minimise  span price × C + Σ batches' costs + Σ stops' costs
    cover     each step lies in one batch
    span      per machine: the first batch's head + all lengths and stops + the last one's tail ≤ C
    places    per machine: one first batch, one last, and at most one in each position

Cuts and cases add further rows. The bound is recomputed from the prices over every batch.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import Objective
from batchshop.models.bounds.bound import safe_sum
from batchshop.models.branch_and_price.kinds import Kinds, Leg
from batchshop.models.branch_and_price.lanes import Lane, Term

_SPAN = 0  # its column
_NEW = 25  # columns per machine and round
_DEARNESS = 1000  # of a broken row, against the dearest batch or stop
_PAYS = 1e-7  # of that


class Program:
    def __init__(
        self,
        flat: FlatProblem,
        objective: Objective,
        listed: Sequence[Kinds],
        least_span: float,
        has_places: bool,
    ) -> None:
        self.flat, self.stage, self.least_span = flat, listed[0].legs[0].twins.stage, least_span
        self.span_price, energy = objective.factor("makespan"), objective.factor("energy")
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        busy, machines = objective.factor("busy_time"), flat.machines

        def lanes_of(leg: Leg) -> list[Lane]:
            return [Lane(machine, leg, busy + energy * leg.power) for machine in leg.twins.machines]

        self._routes = [(kinds, list(map(lanes_of, kinds.legs))) for kinds in listed]
        self.lanes = [lane for _, legs in self._routes for lanes in legs for lane in lanes]
        self.label = "kept batches" if len(listed[0].legs) > 1 else self.stage.label
        self.covers, self.has_places = len(self.stage.operations), has_places
        stop_costs = machines.stop_duration * energy * machines.stop_power
        self._dearest = stop_costs.max() + self.span_price * machines.stop_duration.max()
        self._dearest += max(
            (own.leg.lengths[:, -1] * (own.rates + self.span_price)).max() for own in self.lanes
        )
        self.limits = np.zeros((0, 2))
        self._others: list[tuple[float, dict[int, float]]] = []  # columns that are no batches
        self.ranges = np.zeros((0, 2))
        # A higher floor would hide from the branching what it has gained.
        self._add_other(self.span_price, (flat.head + flat.shortest_time).max(), np.inf)
        for lane in self.lanes:
            lane.stops = self._add_other(
                stop_costs[lane.machine], 0, len(lane.leg.twins.options) - 1
            )
            lane.unused = self._add_other(0, 0, 1)
        for _ in range(self.covers):
            self.add_row(1, 1, may_break=True)
        for lane in self.lanes:
            self._add_lane(lane)

    def _add_lane(self, lane: Lane) -> None:
        lane.span = self.add_window(lane, lane.head, lane.tail)
        if np.isfinite(after := self.flat.machines.after[lane.machine]):
            everything: dict[Lane, Floats] = {lane: np.full(len(lane.rates), -1 / (after or 1))}
            self.add_row(-1, np.inf, everything, True, {lane.stops: 1}, may_break=True)
        if self.has_places:
            lane.places = [self.add_row(1, 1, others={lane.unused: 1}) for _ in ("last", "first")]
            lane.places += [self.add_row(0, 1) for _ in range(lane.leg.lengths.shape[1] - 2)]

    def _add_other(self, cost: float, least: float, most: float) -> int:
        self.highs.addCol(cost, least, most, 0, [], [])
        self._others.append((cost, {}))
        self.ranges = np.vstack([self.ranges, (least, most)])
        return len(self._others) - 1

    def add_window(self, lane: Lane, head: float, tail: float) -> int:
        """Batches with at least this head and tail run between the two. There may be none."""
        is_inside = (lane.leg.head >= head) & (lane.leg.tail >= tail)
        margin, others = min(head + tail, self.least_span), {_SPAN: 1.0}
        if is_inside.all():
            others[lane.stops] = -self.flat.machines.stop_duration[lane.machine]
            others[lane.unused] = margin - self.least_span
        return self.add_row(margin, np.inf, {lane: -is_inside.astype(float)}, True, others)

    def add_row(
        self,
        least: float,
        most: float,
        weights: Mapping[Lane, Floats] = {},
        is_by_length: bool = False,
        others: Mapping[int, float] = {},
        may_break: bool = False,
    ) -> int:
        """A row that may break does so at a price, as the known batches may not satisfy it."""
        row, columns, values = len(self.limits), [np.array([*others], int)], [[*others.values()]]
        for column, value in others.items():
            self._others[column][1][row] = value
        for lane, own in weights.items():
            lane.terms.append(Term(row, own, is_by_length))
            coefficients = lane.coefficients(lane.terms[-1])
            columns.append(lane.columns[coefficients != 0])
            values.append(coefficients[coefficients != 0].tolist())
        where = np.concatenate(columns).astype(np.int32)
        self.highs.addRow(least, most, len(where), where, np.concatenate(values))
        self.limits = np.vstack([self.limits, (least, most)])
        for sign in (1.0, -1.0) if may_break else ():
            self.highs.addCol(_DEARNESS * self._dearest, 0, np.inf, 1, [row], [sign])
        return row

    def restrict(self, limits: Floats, ranges: Floats) -> None:
        """Set the limits of all rows, and the ranges of the columns that are no batches."""
        self.limits, self.ranges = limits, ranges
        rows, columns = (np.arange(len(own), dtype=np.int32) for own in (limits, ranges))
        self.highs.changeRowsBounds(len(rows), rows, *limits.T.copy())
        self.highs.changeColsBounds(len(columns), columns, *ranges.T.copy())

    def solve(self, seconds: float) -> tuple[Floats, Floats]:
        """Return the columns' values, and prices of the signs that the rows allow."""
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(seconds, 0.001))
        self.highs.run()
        solution, (least, most) = self.highs.getSolution(), self.limits.T
        prices, values = np.zeros(len(least)), np.zeros(self.highs.getNumCol())
        if solution.dual_valid and solution.value_valid:
            prices, values = np.nan_to_num(solution.row_dual), np.nan_to_num(solution.col_value)
        prices *= np.isfinite(np.where(prices > 0, least, most))
        windows = list(self._others[_SPAN][1])
        prices[windows] *= min(1, self.span_price / max(prices[windows].sum(), 1e-300))
        return values, prices

    def price(self, prices: Floats) -> tuple[float, int]:
        """Add batches that pay at these prices. Return the bound that they prove, and the count."""
        priced = np.flatnonzero(prices)
        terms = [*prices[priced] * self.limits[priced, (prices[priced] < 0).astype(int)]]
        for (cost, rows), (least, most) in zip(self._others, self.ranges, strict=True):
            each = cost - sum(prices[row] * value for row, value in rows.items())
            terms.append(each * (least if each >= 0 or most == np.inf else most))
        added = 0
        for kinds, legs in self._routes:
            costs = [np.array([lane.least_costs(prices) for lane in lanes]) for lanes in legs]
            losses = sum(own.min(axis=0) for own in costs) - kinds.profits(prices[: self.covers])
            terms.append(kinds.count * min(losses.min(), 0))
            paying, most = np.flatnonzero(losses < -_PAYS * self._dearest), _NEW * len(legs[0])
            if len(paying) > most:
                paying = paying[np.argpartition(losses[paying], most)[:most]]
            if len(paying):
                self._add_batches(kinds, legs, paying, [own[:, paying] for own in costs], prices)
            added += len(paying)
        return safe_sum(np.array(terms)), added

    def _add_batches(
        self, kinds: Kinds, legs: list[list[Lane]], new: Ints, costs: list[Floats], prices: Floats
    ) -> None:
        each, table = np.arange(len(new)), np.zeros((len(new), len(prices) + 1))
        members = kinds.best_members(new)
        table[each, np.where(members < self.covers, members, -1)] = 1
        table[:, -1] = 0
        for lanes, own in zip(legs, costs, strict=True):
            # Twins often tie, and then take turns.
            is_turn = np.arange(len(lanes))[:, None] == each % len(lanes)
            chosen = (own - is_turn * _PAYS * self._dearest / 10).argmin(axis=0)
            for number, lane in enumerate(lanes):
                here = each[chosen == number]
                table[here] += lane.enter(self.highs.getNumCol() + here, new[here], prices)
        column, row = np.nonzero(table[:, :-1])
        starts, ranges = np.searchsorted(column, each), (0.0 * each, np.full(len(new), np.inf))
        entries = len(row), starts.astype(np.int32), row.astype(np.int32), table[column, row]
        self.highs.addCols(len(new), table[:, -1].copy(), *ranges, *entries)
