"""Raises the bound: the jobs' prices, less what the machines can earn, for any up to their fees."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import MEASURES, Objective
from batchshop.core.problem.rules import Support
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.punctual.kernel import Chance, Mark, Oven, OvenBank, timely_earnings
from batchshop.hybrid.time_indexed.ascent import explore, settle
from batchshop.hybrid.time_indexed.grid import FAR, Grid, grain_of
from batchshop.hybrid.time_indexed.kernels.knapsack import Item, Knapsack
from batchshop.hybrid.time_indexed.sizing import first_moment
from batchshop.models.bounds.batching import longest_batches, size_levels
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, safe_sum
from batchshop.models.bounds.quick import least_of_the_rest

ENTRIES = (timely_earnings,)
ARGUMENT = "the batches that can be on time"

_SUPPORT = Support.of(RELAXED_RULES - {"several steps", "freeze", "deterioration"}, MEASURES)
_LEAST_JOBS, _MOST_FAMILIES, _MOST_MACHINES = 150, 30, 200
_WORK_PER_SECOND = 2e6  # pairs of a chance and a cell, in one round; leaves time for a hundred
_MOST_MARKS, _MOST_PRESENT = 2_000_000, 60
_EXPLORING_STEPS, _EXPLORING_SHARE, _LAST_HOPE = 120, 0.8, 0.3
_FIRST_PRICE, _HOPE = 0.7, 0.05  # of the fees


def can_relax(flat: FlatProblem, objective: Objective) -> bool:
    is_dated = bool(np.isfinite(flat.jobs.due).any())
    return _SUPPORT.covers(flat) and objective.factor("tardy_jobs") > 0 and is_dated


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Whether the shop is too long for the time-indexed bound, and its due dates are near."""
    is_narrow = flat.family_count <= _MOST_FAMILIES and flat.machine_count <= _MOST_MACHINES
    if not (is_narrow and flat.operation_count >= _LEAST_JOBS and can_relax(flat, objective)):
        return False
    length = flat.jobs.due[np.isfinite(flat.jobs.due)].max() - flat.head.min()
    return bool(_slacks(flat).sum() <= _MOST_PRESENT * flat.machine_count * length)


def punctual_bounds(flat: FlatProblem, objective: Objective, budget: Budget) -> Iterator[Bound]:
    prices = _Prices(flat, objective, budget.remaining)
    others = least_of_the_rest(flat, objective, {"tardy_jobs"})
    hope, began, seconds = _HOPE * float(prices.highest.sum()), budget.elapsed, budget.remaining

    def progress(steps: int) -> float:
        spent = (budget.elapsed - began) / (_EXPLORING_SHARE * seconds + 1e-9)
        return max(steps / _EXPLORING_STEPS, spent)

    for value in chain(explore(prices, hope, progress), settle(prices, _LAST_HOPE * hope)):
        yield Bound(objective.name, value + others, ARGUMENT)
        if not budget.remaining:
            return


def _slacks(flat: FlatProblem) -> Floats:
    """Per option, over how long a time it can end and be on time."""
    job = flat.options.operation
    slack = flat.jobs.due[job] - flat.head[job] - flat.options.time
    return np.where(np.isfinite(slack), np.maximum(slack, 0), 0)


class _Prices:
    def __init__(self, flat: FlatProblem, objective: Objective, seconds: float) -> None:
        due, is_dated, grain = flat.jobs.due, np.isfinite(flat.jobs.due), grain_of(flat)
        begin, end = first_moment(flat), due[is_dated].max() + 2 * TOLERANCE
        length = max(end - begin, 0)
        work = _slacks(flat).sum() + flat.machine_count * length
        step = work / (_WORK_PER_SECOND * max(seconds, 0.5))
        step = max(step, length * (flat.family_count + 1) / _MOST_MARKS, TOLERANCE)
        grid = Grid.over(begin, end + step, np.ceil(step / grain) * grain if grain else step, grain)
        # A job that is shorter than a cell is on no path, and counts as on time.
        is_priced = is_dated & (grid.within(flat.shortest_time) > 0)
        self.highest = objective.factor("tardy_jobs") * flat.jobs.weight * is_priced
        self._bank = _bank_of(flat, grid, np.flatnonzero(is_priced[flat.options.operation]))
        has_chance = np.bincount(self._bank.chances.array["job"], minlength=len(due)) > 0
        self.lowest = self.highest * ~has_chance
        self.point = np.maximum(_FIRST_PRICE * self.highest, self.lowest)

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        bank = self._bank
        bank.chances.fill(price=point[bank.chances.array["job"]])
        bank.visits.array[:] = 0
        earned = sum(timely_earnings(bank, number) for number in range(len(bank.ovens)))
        return safe_sum(point, -earned), 1 - bank.visits.array


def _bank_of(flat: FlatProblem, grid: Grid, options: Ints) -> OvenBank:
    job, time = flat.options.operation[options], flat.options.time[options]
    release, last_end = (
        grid.not_before(flat.head[job]),
        grid.not_after(flat.jobs.due[job] + 2 * TOLERANCE),
    )
    first_end = release + grid.within(time)
    order = np.lexsort((first_end, flat.options.machine[options]))
    order = order[(first_end <= last_end)[order]]
    chances = Table(Chance, len(order)).fill(
        time=time[order],
        max_time=longest_batches(flat)[options[order]],
        job=job[order],
        state=flat.operations.family[job[order]] + 1,
        cells=grid.within(time[order]),
        release=release[order],
        first_end=first_end[order],
        last_end=last_end[order],
    )
    count, states = flat.machine_count, flat.family_count + 1
    edges = np.searchsorted(flat.options.machine[options[order]], np.arange(count + 1))
    ovens = Table(Oven, count).fill(
        states=states, first_setup=states * (states + 1) * np.arange(count)
    )
    for machine, (first, past) in enumerate(pairwise(edges.tolist())):
        own, oven = chances.array[first:past], ovens[machine]
        oven.chances.first, oven.chances.past = first, past
        if len(own):
            own["size"], oven.room.capacity = size_levels(flat, machine, own["job"])
            oven.widest = (own["last_end"] - own["first_end"]).max()
    most, room = np.diff(edges).max() + 1, ovens.array["room"]["capacity"].max() + 1
    return OvenBank(
        ovens=ovens,
        chances=chances,
        setups=Table.of(int, np.ravel([grid.within(_setups(flat, m)) for m in range(count)])),
        opens=Table.of(int, np.ravel([_opens(flat, grid, m) for m in range(count)])),
        marks=Table(Mark, (grid.horizon + 1) * states),
        present=Table(int, most),
        knapsack=Knapsack(Table(Item, most), Table(float, (most + 1) * room)),
        visits=Table(float, flat.operation_count),
        horizon=grid.horizon,
    )


def _setups(flat: FlatProblem, machine: int) -> Floats:
    """The least time between two batches, by next and previous state. Late ones may lie between."""
    timetable, is_own = flat.timetables[machine], flat.options.machine == machine
    families = [timetable.initial_family, *range(flat.family_count)]
    times = np.array([[timetable.changeover(a, b).time for a in families] for b in families], float)
    lengths = np.full(len(families), np.inf)
    states = flat.operations.family[flat.options.operation[is_own]] + 1
    np.minimum.at(lengths, states, flat.options.time[is_own])
    for state, length in enumerate(lengths.tolist()):
        times = np.minimum(times, times[:, [state]] + length + times[[state]])
    # Only the last setup need lie in the batch's own window.
    return np.column_stack([times, times.min(axis=1)])


def _opens(flat: FlatProblem, grid: Grid, machine: int) -> Ints:
    timetable = flat.timetables[machine]
    if timetable.windows is None or timetable.machine.breaks != "avoid":
        return np.zeros(grid.horizon + 1, np.int64)
    windows = np.reshape(timetable.windows, (-1, 2))
    opens = np.append(windows[:, 0], np.inf)[np.searchsorted(windows[:, 1], grid.first_moments)]
    return np.where((opens <= grid.last_moments) & (opens < np.inf), grid.not_before(opens), FAR)
