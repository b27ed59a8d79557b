"""What dual prices prove about the makespan, the energy and the busy time.

Each step pays its price, and each machine its rents and tolls. The bound is what the steps pay,
less the most that the machines can earn by running any batches they like.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, product
from math import ceil, floor, inf, lcm
from typing import NamedTuple

from batchshop.core.certificate import Branch, Case, Duals, StepName
from batchshop.core.objectives import Objective
from batchshop.core.problem.shop import Machine
from batchshop.core.verifier.shop import Flaw, Shop, Step, exact, price_unit, sizes_on

_MOST_STRETCH_CELLS = 2000  # finer lengths are rounded down, which lets more fit between two stops


class Item(NamedTuple):
    time: int
    size: int
    step: Step
    power: Fraction  # what it costs per tick


class Rent(NamedTuple):
    head: int
    tail: int
    per_tick: Fraction


class Oven:
    """One machine's costs per tick. `base` is paid until the makespan, and the rest on top."""

    def __init__(self, shop: Shop, machine: Machine, busy: Fraction, energy: Fraction) -> None:
        self.shop, self.machine, steps = shop, machine, shop.steps_on[machine.name]
        sizes, self.room = sizes_on(machine, steps)
        self.items = [
            Item(step.times[machine.name], size, step, energy * exact(power))
            for step, size in zip(steps, sizes, strict=True)
            for power in [step.operation.power_on(machine)]
        ]
        self.items.sort(key=lambda item: item.time)
        self.per_member = energy * exact(machine.power_per_job)
        resting = [machine.idle_power * (shop.problem.idle_until == "makespan")]
        resting += [machine.maintenance.power] if machine.maintenance else []
        working = (item.power + self.per_member for item in self.items)
        self.base = min([energy * exact(min(resting)), *working])
        self.busy, self.stopped = busy - self.base, energy * exact(resting[-1]) - self.base

    def earnings(
        self, prices: dict[StepName, int], unit: Fraction, rents: list[Rent], cases: list[Case]
    ) -> Fraction:
        """Return the most that it can earn. The prices are multiples of the unit."""
        tolls = [
            (self.shop.tick(case.length), floor(Fraction(case.toll) / unit * (-1) ** case.is_over))
            for case in cases
            if case.length is not None
        ]
        surplus: dict[int, int] = {}
        for kin, rate in self._kinds(rents):
            per_tick, per_member = (self.busy + rate) / unit, self.per_member / unit
            for time, profit in _best_batches(kin, self.room, prices, per_member):
                cost = floor(per_tick * time) + sum(toll for least, toll in tolls if time >= least)
                surplus[time] = max(surplus.get(time, 0), profit - cost)
        if not (rule := self.machine.maintenance):
            return unit * len(self.items) * max(surplus.values(), default=0)
        after = self.shop.tick(rule.after) + self.shop.forgiven
        stretch = unit * _best_stretch(surplus, after, len(self.items))
        steps, stops = [item.step for item in self.items], [c for c in cases if c.length is None]
        always = (r for r in rents if all(s.head >= r.head and s.tail >= r.tail for s in steps))
        stop = self.shop.tick(rule.duration) * sum((rent.per_tick for rent in always), self.stopped)
        fewest = max([0, *(case.count + 1 for case in stops if case.is_over)])
        most = min([len(steps) - 1, *(case.count for case in stops if not case.is_over)])
        return max((count + 1) * stretch - count * stop for count in (fewest, most))

    def _kinds(self, rents: list[Rent]) -> Iterator[tuple[list[Item], Fraction]]:
        """Yield items that may share a batch, and a rate. Each batch is among those of its own."""
        families: dict[str | None, list[Item]] = {}
        for item in self.items:
            families.setdefault(item.step.job.family_at(item.step.operation), []).append(item)
        heads, tails = ({rent[side] for rent in rents if rent[side]} | {inf} for side in (0, 1))
        for head, tail, kin in product(heads, tails, families.values()):
            rent = sum(own.per_tick for own in rents if own.head < head and own.tail < tail)
            early = [item for item in kin if item.step.head < head and item.step.tail < tail]
            for power in {item.power for item in early}:
                yield [item for item in early if item.power <= power], rent + power


def _best_batches(
    items: list[Item], room: int, prices: dict[StepName, int], per_member: Fraction
) -> Iterator[tuple[int, int]]:
    """Yield each item's time, and the most that a batch earns in which it is the longest."""
    best, done = [0] * (room + 1), 0
    depends_on_time = per_member or any(item.step.max_time < inf for item in items)

    def admit(item: Item, gain: int) -> None:
        if gain > 0:
            best[item.size :] = map(max, best[item.size :], [own + gain for own in best])

    for time, equals in groupby(items, lambda item: item.time):
        own_cost = floor(per_member * time)
        if depends_on_time:
            best[:] = [0] * (room + 1)
            for item in (item for item in items[:done] if item.step.max_time >= time):
                admit(item, prices.get(item.step.name, 0) - own_cost)
        for item in equals:
            gain, done = prices.get(item.step.name, 0) - own_cost, done + 1
            yield time, gain + best[room - item.size]
            admit(item, gain)


def _best_stretch(surplus: dict[int, int], after: int, most_batches: int) -> int:
    """Return the most that the batches between two stops can earn."""
    cell = max(ceil(Fraction(after, _MOST_STRETCH_CELLS)), 1)
    best = [0] * (after // cell + 1)
    for length, gain in ((time // cell, gain) for time, gain in surplus.items() if gain):
        for end in range(length, len(best)) if length else ():
            best[end] = max(best[end], best[end - length] + gain)
    return best[-1] + most_batches * max((g for t, g in surplus.items() if t < cell), default=0)


class MachineCosts:
    """The objective's terms that batches decide, per tick."""

    def __init__(self, shop: Shop, objective: Objective) -> None:
        def factor(measure: str) -> Fraction:
            return exact(objective.factor(measure)) / shop.ticks

        lowest_price = min(exact(price) for _, price in shop.problem.tariff or [(0, 1)])
        busy, energy = factor("busy_time"), factor("energy") + factor("energy_cost") * lowest_price
        self.shop, self.ovens = shop, [Oven(shop, m, busy, energy) for m in shop.machines.values()]
        self.per_span = sum((oven.base for oven in self.ovens), factor("makespan"))
        rates = {rate for oven in self.ovens for rate in (oven.busy, oven.stopped, oven.per_member)}
        rates |= {self.per_span, *(item.power for oven in self.ovens for item in oven.items)}
        self.parts = lcm(*(rate.denominator for rate in rates))

    def bound(self, duals: Duals, span: int) -> Fraction:
        """`span` is a makespan in ticks that no schedule falls below."""
        _require_all_cases(duals.branches)
        return min(self._branch_bound(duals.steps, branch, span) for branch in duals.branches)

    def _branch_bound(self, names: Sequence[StepName], branch: Branch, span: int) -> Fraction:
        shop, unit = self.shop, price_unit(branch.prices)
        pairs = zip(shop.named(names, branch.prices), branch.prices, strict=True)
        prices = {step.name: floor(Fraction(price) / unit) for step, price in pairs}
        total = unit * sum(prices.values()) + self.per_span * span
        for case in (case for case in branch.cases if case.length is not None):
            total += Fraction(case.toll) * (case.count + 1 if case.is_over else -case.count)
        # The machines cannot charge more for their time than the makespan costs.
        asked = sum(Fraction(window.rent) for window in branch.windows)
        granted = min(Fraction(1, shop.ticks), self.per_span / (asked or 1))
        for oven in (oven for oven in self.ovens if oven.items):
            rents = [
                Rent(
                    shop.tick(window.head), shop.tick(window.tail), Fraction(window.rent) * granted
                )
                for window in branch.windows
                if window.machine == oven.machine.name
            ]
            cases = [case for case in branch.cases if oven.machine.name in case.machines]
            total -= sum(rent.per_tick * max(span - rent.head - rent.tail, 0) for rent in rents)
            total -= oven.earnings(prices, unit, rents, cases)
        return total


def _require_all_cases(branches: Sequence[Branch]) -> None:
    """Each list of cases must have a twin in which the last one is the other way round."""
    groups = [(0, list(branches))]
    while groups:
        depth, group = groups.pop()
        if any(len(branch.cases) == depth for branch in group):
            continue
        cases = [branch.cases[depth] for branch in group]
        if len({(case.machines, case.length, case.count) for case in cases}) != 1:
            raise Flaw("has branches that leave some schedules out")
        if cases[0].length is None and len(cases[0].machines) != 1:
            raise Flaw("counts the stops of several machines together")
        for is_over in (False, True):
            groups.append((depth + 1, [b for b in group if b.cases[depth].is_over == is_over]))
