"""Rounds the program over patterns to batches, for the least busy time.

Whole amounts are taken as they are. Otherwise the longest jobs that are worth most together form
a batch: the room that they leave is filled by shorter jobs for nothing.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.models.arrangement import Group
from batchshop.models.bounds.bound import Bound
from batchshop.models.packing.patterns import PatternProgram
from batchshop.models.packing.stock import Stock

_ARGUMENT = "column generation over patterns"
_MOST_KINDS = 1100  # pairs of a size and a time in one program
_KINDS_AT_A_TIME = 400  # if there are more
_PROGRAMS_SHARE = 0.85
_WHOLE = 1e-6
_ROUNDS_PER_STEP = 2
_ROOT_SHARE = 0.5


def pack(flat: FlatProblem, budget: Budget) -> tuple[list[Bound], list[Group]]:
    """Return what the programs prove, and batches with their machines."""
    rng, family = np.random.default_rng(budget.seed), flat.operations.family
    busy, left = 0.0, flat.operation_count
    batches: list[list[int]] = []
    for number in np.unique(family):
        jobs = np.flatnonzero(family == number)
        dive = _Dive(Stock(flat, jobs), Budget(budget.remaining * len(jobs) / left), rng)
        batches += filter(None, dive.batches())
        busy, left = busy + dive.bound, left - len(jobs)
    least = {
        "busy_time": busy,
        "makespan": busy / flat.machine_count,
        "energy": busy * flat.options.power.min(),
    }
    bounds = [Bound(measure, value, _ARGUMENT) for measure, value in least.items()]
    return bounds, list(_longest_first(flat, batches))


def _longest_first(flat: FlatProblem, batches: list[list[int]]) -> Iterator[Group]:
    loads, times = [(0.0, m) for m in range(flat.machine_count)], flat.shortest_time.tolist()
    timed = ((max(times[job] for job in batch), batch) for batch in batches)
    for length, batch in sorted(timed, reverse=True):
        load, machine = loads[0]
        heapq.heapreplace(loads, (load + length, machine))
        yield machine, tuple(batch)


class _Dive:
    def __init__(self, stock: Stock, budget: Budget, rng: np.random.Generator) -> None:
        self._stock, self._budget, self._rng, self.bound = stock, budget, rng, 0.0

    def batches(self) -> Iterator[list[int]]:
        """With too many kinds of job, a program sees the longest, and places half of those."""
        stock, budget = self._stock, Budget(_PROGRAMS_SHARE * self._budget.remaining)
        most = _MOST_KINDS if np.count_nonzero(stock.demand) <= _MOST_KINDS else _KINDS_AT_A_TIME
        while (top := stock.top) >= 0 and budget.remaining:
            kinds = np.cumsum(np.count_nonzero(stock.demand[top::-1], axis=1))
            low = top + 1 - max(int(np.searchsorted(kinds, most, "right")), 1)
            part = Budget(budget.remaining / max(2 * kinds[-1] / most - 1, 1))
            yield from self._round(low, top, (low + top) // 2 if low else 0, part)
        # Out of time: first the fullest batches, and at the very end any.
        areas = np.outer(stock.times, stock.sizes)
        while stock.top >= 0:
            yield stock.longest_batch(areas if self._budget.remaining else None, 0, self._rng)

    def _round(self, low: int, top: int, last: int, budget: Budget) -> Iterator[list[int]]:
        stock, levels = self._stock, slice(low, top + 1)
        program = PatternProgram(
            stock.times[levels], stock.sizes, stock.capacity, stock.demand[levels]
        )
        program.solve(budget.remaining)
        bound = _generate(program, Budget(_ROOT_SHARE * budget.remaining))
        self.bound = max(self.bound, bound)
        while stock.top >= last and budget.remaining:
            amounts, patterns = (program.amounts() + _WHOLE).astype(int), list(program.patterns)
            whole = sorted(
                ((patterns[k], amounts[k]) for k in np.flatnonzero(amounts > 0)), reverse=True
            )
            batches = [
                stock.fill(low + level, places)
                for (level, places), amount in whole
                for _ in range(amount * (low + level >= last))
            ]
            yield from (
                batches if any(batches) else [stock.longest_batch(program.prices(), low, self._rng)]
            )
            program.solve(budget.remaining, has_new_demand=True)
            _generate(program, budget, _ROUNDS_PER_STEP)
        # Behind time, the last prices must do.
        prices = program.prices()
        while stock.top >= last and self._budget.remaining:
            yield stock.longest_batch(prices, low, self._rng)


def _generate(program: PatternProgram, budget: Budget, rounds: float = np.inf) -> float:
    """Add patterns until none pays, and return the best bound on the way."""
    best = 0.0
    while budget.remaining and (rounds := rounds - 1) >= 0:
        bound, added = program.add_patterns()
        best = max(best, bound)
        if not added:
            break
        program.solve(budget.remaining)
    return best
