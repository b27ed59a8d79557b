"""What premiums prove about the measures that add up over jobs.

Each step pays its premium, less what its end costs its job beyond ending alone. The bound is all
premiums, less the most that each machine can earn from any batches, one after another.
"""

from collections import Counter
from fractions import Fraction
from math import floor, inf, lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.certificate import Premiums, StepName
from batchshop.core.objectives import Objective
from batchshop.core.problem.shop import Job
from batchshop.core.verifier.shop import Hours, Shop, exact, price_unit, sizes_on

Gains = NDArray[np.int64]  # per cell; a batch's sum stays far below 2**63


class Member(NamedTuple):
    name: StepName
    family: str | None
    size: int
    ready: int  # this and the next two in cells
    length: int
    longest: float


class JobCosts:
    """What each job's end costs, as a whole number of `parts`."""

    def __init__(self, shop: Shop, objective: Objective) -> None:
        def factor(measure: str) -> Fraction:
            return exact(objective.factor(measure)) / shop.ticks

        jobs, off = shop.problem.jobs, factor("earliness_tardiness")
        lots = Counter(job.order for job in jobs if job.due is not None and job.weight)
        del lots[None]
        rates = {}
        for job in jobs:
            # An order is at least as late as the mean of its lots.
            late = factor("tardiness") + off + factor("order_tardiness") / (lots[job.order] or 1)
            own = factor("flow_time"), late, off, exact(objective.factor("tardy_jobs"))
            rates[job.name] = [exact(job.weight) * rate for rate in own]
        self.shop, self.parts = shop, lcm(*(r.denominator for own in rates.values() for r in own))
        self._rates = {name: [int(r * self.parts) for r in own] for name, own in rates.items()}
        self._alone = {job.name: self.least(job, [0])[0] for job in jobs}
        self.alone = Fraction(sum(self._alone.values()), self.parts)

    def least(self, job: Job, earliest: list[int], spread: float = inf) -> list[int]:
        """Per moment, the least cost of ending then or up to `spread` ticks later."""
        shop, (flow, late, early, tardy) = self.shop, self._rates[job.name]
        release, ends = shop.tick(job.release), [max(e, shop.end_alone[job.name]) for e in earliest]
        costs = [flow * (end - release) for end in ends]
        if job.due is not None:
            due = shop.tick(job.due)
            for index, end in enumerate(ends):
                if end > due:
                    costs[index] += late * (end - due) + tardy * (end - due > 2 * shop.forgiven)
                elif spread < due - end:
                    costs[index] += early * (due - end - int(spread))
        return costs

    def beyond_alone(self, given: Premiums) -> Fraction:
        """A batch ends in the cell of its true end, and is as many cells long as fit into it."""
        shop, unit = self.shop, price_unit(given.premiums)
        steps, cell = shop.named(given.steps, given.premiums), max(shop.tick(given.cell), 1)
        start = min([shop.tick(given.start), *(step.head for step in steps)])
        visits, total = Counter(step.job.name for step in steps), 0
        gains: dict[StepName, Gains] = {}
        for step, asked in zip(steps, given.premiums, strict=True):
            if not asked or min(step.times.values()) < cell:  # such a batch takes no cell at all
                continue
            job, is_last = step.job, step.name[1] == len(step.job.operations)
            moments = [start + cell * number + step.tail for number in range(given.cells + 1)]
            costs = self.least(job, moments[:-1], cell - 1 if is_last else inf)
            costs += self.least(job, moments[-1:])
            worth, per = (1 / (unit * self.parts * visits[job.name])).as_integer_ratio()
            *extras, beyond = ((cost - self._alone[job.name]) * worth // per for cost in costs)
            premium = min(
                floor(Fraction(asked) / unit), beyond
            )  # after the last cell there is room
            total += premium
            gains[step.name] = np.array([max(premium - extra, 0) for extra in extras], np.int64)
        known: dict[object, int] = {}
        for name, machine in shop.machines.items():
            own = [step for step in shop.steps_on[name] if step.name in gains]
            sizes, room = sizes_on(machine, own)
            members = tuple(
                Member(
                    step.name,
                    step.job.family_at(step.operation),
                    size,
                    min((step.head - start) // cell, given.cells),
                    step.times[name] // cell,
                    inf if step.max_time == inf else step.max_time // cell,
                )
                for step, size in zip(own, sizes, strict=True)
            )
            hours = shop.hours[name]
            hours = hours and tuple(((a - start) // cell, (b - start) // cell) for a, b in hours)
            if (key := (members, room, hours)) not in known:
                known[key] = _earnings(*key, gains, given.cells)
            total -= known[key]
        return unit * total


def _earnings(
    members: tuple[Member, ...], room: int, hours: Hours, gains: dict[StepName, Gains], cells: int
) -> int:
    """Return the most that one machine can earn: a longest path through the cells."""
    by_length: dict[int, Gains] = {}
    for family, length in {(own.family, own.length) for own in members if own.length < cells}:
        best = np.zeros((room + 1, cells), np.int64)  # by the room used, and the cell of the end
        for own in members:
            if own.family == family and own.length <= length <= own.longest:
                paying = np.flatnonzero(gains[own.name][own.ready + length :]) + own.ready + length
                ends = slice(paying[0], paying[-1] + 1) if len(paying) else slice(0)
                with_it = best[: room + 1 - own.size, ends] + gains[own.name][ends]
                best[own.size :, ends] = np.maximum(best[own.size :, ends], with_it)
        is_open = np.full(cells, hours is None)
        for opens, closes in hours or ():
            is_open[max(opens + length, 0) : max(closes + 1, 0)] = True
        by_length[length] = np.maximum(by_length.get(length, 0), best[room] * is_open)
    batches, earned = [(length, row.tolist()) for length, row in by_length.items()], [0]
    for end in range(1, cells):
        ways = (earned[end - length] + row[end] for length, row in batches if length <= end)
        earned.append(max([earned[-1], *ways]))
    return earned[-1]
