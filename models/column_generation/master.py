"""The linear program over batches, and the bound that any of its dual solutions proves.

    minimise  span price × C + Σ batches' costs + Σ stops' costs
    cover     each operation lies in a batch
    window    per machine and head: head + the batches that cannot start earlier + tail ≤ C
    age       per machine: batch time ≤ threshold × (stops + 1)
    position  per machine and position, under deterioration: at most one batch

The bound is recomputed from the prices, so it holds however roughly or briefly HiGHS has worked.
"""

from collections.abc import Iterable
from itertools import compress
from typing import Any, NamedTuple

import highspy
import numpy as np

from batchshop.core.certificate import Branch, Case, Window
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.models.arrangement import Group
from batchshop.models.bounds.bound import safe_sum
from batchshop.models.bounds.hours import cheapest_entries
from batchshop.models.column_generation.catalogue import pricing_for
from batchshop.models.column_generation.pricing import BestBatches, Knapsack

PRIMAL, DUAL = 4, 1  # HiGHS's simplex strategies
_POSITIONS = 60  # the last stands for all later ones too


class MachineRows(NamedTuple):
    """A machine's part of the program. `windows`, `age` and `positions` are row numbers."""

    machine: int
    knapsack: Knapsack
    edges: list[tuple[float, float]]  # each window's head and tail
    windows: range
    age: int | None
    positions: range
    time_cost: float  # per unit of batch time, before the batch's own power
    member_cost: float
    setup_costs: dict[int, float]  # the least that a batch of each family pays


class Priced(NamedTuple):
    bound: float
    added: int  # batches
    prices: Floats  # as mended, to prove the bound


class Master:
    def __init__(
        self, flat: FlatProblem, objective: Objective, least_span: float, mirrored: bool
    ) -> None:
        """With `mirrored`, time runs backwards, so windows are cut by tails instead of heads."""
        self.flat, self._least_span = flat, least_span
        self._energy_price, machines = objective.factor("energy"), flat.machines
        self._base = flat.base_power * (flat.problem.idle_until == "makespan")
        self._span_price = objective.factor("makespan") + self._energy_price * self._base.sum()
        self._stop_costs = (
            self._energy_price * machines.stop_duration * (machines.stop_power - self._base)
        )
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self._limits: list[float] = [1.0] * flat.operation_count  # every row is ≥ its limit
        self.machines = [
            self._machine_rows(m, objective, mirrored)
            for m in np.unique(flat.options.machine).tolist()
        ]
        count = len(self._limits)
        self.highs.addRows(count, np.array(self._limits), np.full(count, np.inf), 0, [], [], [])
        self._add(
            self._span_price,
            {row: 1.0 for rows in self.machines for row in rows.windows},
            least_span,
        )
        self.serviced = [rows for rows in self.machines if rows.age is not None]
        for rows in self.serviced:
            m = rows.machine
            self._add(
                self._stop_costs[m],
                {rows.windows[0]: -machines.stop_duration[m], rows.age: machines.after[m]},
            )
        self.batches: list[Group] = []
        self.columns: list[int] = []  # per batch
        self.lengths: list[float] = []
        self._add_first_columns()

    def _rows(self, limits: Any) -> range:
        self._limits += list(limits)
        return range(len(self._limits) - len(limits), len(self._limits))

    def _machine_rows(self, machine: int, objective: Objective, mirrored: bool) -> MachineRows:
        flat = self.flat
        head = flat.tail_to_end if mirrored else flat.head
        by_head = not flat.deteriorates and self._span_price > 0
        rates = flat.jobs.deterioration[flat.operations.job]
        knapsack = pricing_for(flat, machine, head if by_head else rates)
        own = knapsack.operations
        groups = [
            own[knapsack.class_of >= k] for k in range(len(knapsack.classes) if by_head else 1)
        ]
        edges = [(float(flat.head[g].min()), float(flat.tail_to_end[g].min())) for g in groups]
        after, entries = flat.machines.after[machine], cheapest_entries(flat, machine)
        return MachineRows(
            machine,
            knapsack,
            edges,
            windows=self._rows(list(map(sum, edges))),
            age=self._rows([-after])[0] if np.isfinite(after) else None,
            positions=self._rows([-1.0] * (min(len(own), _POSITIONS) - 1) * flat.deteriorates),
            time_cost=objective.factor("busy_time") - self._energy_price * self._base[machine],
            member_cost=self._energy_price * flat.machines.power_per_job[machine],
            setup_costs={
                family: objective.factor("setup_cost") * entries[flat.classes[family]].each.cost
                for family in np.unique(knapsack.family).tolist()
                if flat.classes[family] in entries
            },
        )

    def _add(self, cost: float, entries: dict[Any, float], least: float = 0.0) -> None:
        rows = np.fromiter(entries, np.int32)
        self.highs.addCol(
            cost, least, np.inf, len(rows), rows, np.fromiter(entries.values(), float)
        )

    def _add_batch(self, rows: MachineRows, items: list[int], position: int) -> None:
        knapsack = rows.knapsack
        class_ = knapsack.class_of[items].max()
        length = time = knapsack.times[knapsack.time_level[items].max()]
        if self.flat.deteriorates:
            length *= (position + 1) ** knapsack.classes[class_]
        entries = dict.fromkeys(knapsack.operations[items].tolist(), 1.0)
        entries |= dict.fromkeys(rows.windows[: class_ + 1], -length)
        if rows.age is not None:
            entries[rows.age] = -length
        if position < len(rows.positions):
            entries[rows.positions[position]] = -1.0
        power = knapsack.powers[knapsack.power_level[items].max()]
        rate = rows.time_cost + self._energy_price * power + rows.member_cost
        setup = rows.setup_costs.get(knapsack.family[items[0]], 0.0)
        self.columns.append(self.highs.getNumCol())
        self.lengths.append(length)
        self._add(length * rate + time * rows.member_cost * (len(items) - 1) + setup, entries)
        self.batches.append((rows.machine, tuple(sorted(knapsack.operations[items].tolist()))))

    def _add_first_columns(self) -> None:
        """Each operation alone, and a dear way out for when a branch allows too few stops."""
        for rows in self.machines:
            for item in range(len(rows.knapsack.operations)):
                self._add_batch(rows, [item], len(rows.positions))
        dearest = max(np.max(self.highs.getLp().col_cost_), 1.0)
        for rows in self.serviced:
            self._add(1e3 * dearest, {rows.age: 1.0})

    def add_batches(self, groups: Iterable[Group]) -> None:
        machines, known = {rows.machine: rows for rows in self.machines}, set(self.batches)
        for machine, members in dict.fromkeys(group for group in groups if group not in known):
            items = np.searchsorted(machines[machine].knapsack.operations, members).tolist()
            self._add_batch(machines[machine], items, len(machines[machine].positions))

    def limit_stops(self, least: Floats, most: Floats) -> None:
        columns = np.arange(1, len(self.serviced) + 1, dtype=np.int32)
        self.highs.changeColsBounds(len(columns), columns, least, most)

    def shrink_thresholds(self, margin: float) -> None:
        """Keep a share of each stretch between stops in reserve. Prices then prove nothing."""
        for column, rows in enumerate(self.serviced, 1):
            room = self.flat.machines.after[rows.machine] * (1 - margin)
            self.highs.changeCoeff(rows.age, column, room)
            self.highs.changeRowBounds(rows.age, -room, np.inf)

    def drop_dear_batches(self, most: int) -> None:
        """Keep those in use, and those with the least reduced costs."""
        solution = self.highs.getSolution()
        losses = (np.array(solution.col_dual) * (np.array(solution.col_value) <= 0))[self.columns]
        is_kept = losses <= max(np.sort(losses)[:most][-1], 0)
        dropped = np.array(self.columns, np.int32)[~is_kept]
        self.highs.deleteCols(len(dropped), dropped)
        self.columns = (self.columns - np.cumsum(~is_kept))[is_kept].tolist()
        self.batches = list(compress(self.batches, is_kept))
        self.lengths = list(compress(self.lengths, is_kept))

    def stops(self) -> Floats:
        return np.array(self.highs.getSolution().col_value[1 : len(self.serviced) + 1])

    def solve(self, seconds: float, has_new_limits: bool = False) -> Floats:
        """Return the rows' prices."""
        # New columns keep the basis feasible, and new limits keep its prices so.
        self.highs.setOptionValue("simplex_strategy", DUAL if has_new_limits else PRIMAL)
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(seconds, 0.001))
        self.highs.run()
        prices = np.maximum(np.nan_to_num(np.array(self.highs.getSolution().row_dual)), 0)
        return prices if len(prices) else np.zeros(len(self._limits))

    @property
    def value(self) -> float:
        return float(self.highs.getInfo().objective_function_value)

    def price(self, prices: Floats, least: Floats, most: Floats) -> Priced:
        """Add batches that pay at these prices."""
        flat, prices = self.flat, prices.copy()
        windows = [row for rows in self.machines for row in rows.windows]
        prices[windows] *= min(1, self._span_price / max(prices[windows].sum(), 1e-300))
        count = flat.operation_count
        span_prices = np.append(-prices[windows], self._span_price)
        fixed = safe_sum(prices[count:] * self._limits[count:], span_prices * self._least_span)
        for rows, low, high in zip(self.serviced, least, most, strict=True):
            m = rows.machine
            each = safe_sum(
                self._stop_costs[m],
                prices[rows.windows[0]] * flat.machines.stop_duration[m],
                -prices[rows.age] * flat.machines.after[m],
            )
            fixed += each * (low if each >= 0 else high)
        ratios, losses, added = zip(
            *(self._price_machine(rows, prices) for rows in self.machines), strict=True
        )
        # Shrink the operations' prices until no batch pays (Farley 1990), or charge for the best.
        cover = prices[:count].sum()
        shrunk, charged = cover / max(1, *ratios), cover - sum(losses)
        prices[:count] /= max(1, *ratios) if shrunk >= charged else 1
        return Priced(
            float(fixed + max(shrunk, charged) - NOISE * (abs(fixed) + cover)), sum(added), prices
        )

    def branch(self, prices: Floats, cases: tuple[Case, ...]) -> Branch:
        """Return the prices as evidence. Those of ages and positions are not needed."""
        windows = (
            Window(self.flat.problem.machines[rows.machine].name, float(prices[row]), *edges)
            for rows in self.machines
            for row, edges in zip(rows.windows, rows.edges, strict=True)
            if prices[row]
        )
        return Branch(tuple(prices[: self.flat.operation_count].tolist()), tuple(windows), cases)

    def _price_machine(self, rows: MachineRows, prices: Floats) -> tuple[float, float, int]:
        """Return the best ratio of profit to cost, the greatest total gain, and the count added."""
        knapsack, flat = rows.knapsack, self.flat
        per_time = (
            rows.time_cost + np.cumsum(prices[rows.windows]) + (prices[rows.age] if rows.age else 0)
        )
        position_prices = np.append(prices[rows.positions], 0)
        stretch = (
            np.arange(1, len(position_prices) + 1)
            ** (knapsack.classes * flat.deteriorates)[:, None]
        )
        lengths = knapsack.times[None, :, None] * stretch[:, None, :]
        member_costs = rows.member_cost * knapsack.times
        ratio, gain, added = 0.0, 0.0, 0
        if rows.member_cost:
            # The sweep skips operations that do not pay for a place, yet one may pay alone.
            rate = np.broadcast_to(per_time, len(stretch))[knapsack.class_of] + rows.member_cost
            rate += self._energy_price * knapsack.powers[knapsack.power_level]
            alone = (
                np.maximum(lengths[knapsack.class_of, knapsack.time_level] * rate[:, None], 0)
                + position_prices
            )
            setups = [rows.setup_costs.get(family, 0.0) for family in knapsack.family.tolist()]
            cost, profit = alone.min(axis=1) + setups, prices[knapsack.operations]
            ratio, gain = (profit / np.maximum(cost, 1e-100)).max(), max(0, (profit - cost).max())
            for item in np.flatnonzero(profit - cost > 1e-7 * np.maximum(profit, 1e-3)).tolist():
                self._add_batch(rows, [item], alone[item].argmin())
                added += 1
        for best_batches in knapsack.sweep(prices, member_costs):
            # The first member's power is charged to the batch, so that no cost is negative.
            rate = per_time + self._energy_price * best_batches.power + rows.member_cost
            costs = np.maximum(lengths * rate[:, None, None], 0) + position_prices
            costs += rows.setup_costs.get(best_batches.family, 0.0)
            cost, position = costs.min(axis=2), costs.argmin(axis=2)
            profit = np.where(best_batches.profit > 0, best_batches.profit + member_costs, 0)
            ratio = max(ratio, (profit / np.maximum(cost, 1e-100)).max())
            gain = max(gain, (profit - cost).max())
            added += self._add_paying(rows, best_batches, prices, cost - member_costs, position)
        return ratio, gain * len(knapsack.operations), added

    def _add_paying(
        self, rows: MachineRows, best: BestBatches, prices: Floats, costs: Floats, positions: Ints
    ) -> int:
        """`costs` and `positions` are by class and time level, without what each member costs."""
        knapsack, seen = rows.knapsack, set()
        gains, member_costs = prices[knapsack.operations], rows.member_cost * knapsack.times
        for items, k, t in knapsack.choices(best, costs, knapsack.new_columns):
            profit = gains[items].sum() - (len(items) - 1) * member_costs[t]
            if not items or profit - member_costs[t] - costs[k, t] <= 1e-7 * max(profit, 1e-3):
                break
            if (key := (*items, positions[k, t])) not in seen:
                seen.add(key)
                self._add_batch(rows, items, positions[k, t])
        return len(seen)
