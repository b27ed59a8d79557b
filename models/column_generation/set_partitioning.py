"""Picks the best set of known batches for a shop of one step: a set-partitioning MIP on HiGHS.

    minimise  span price × C + Σ batches' costs + Σ stops' costs
    cover     each operation lies in a batch; taking it out of all but one can only help
    release   per machine and release time: that time + the batches released then or later ≤ C
    age       per machine: batch time ≤ threshold × (stops + 1)

Its answers are drafts: the search fits them between the stops, and the checker has the last word.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.models.arrangement import Group
from batchshop.models.bounds.batching import longest_batches
from batchshop.models.column_generation.branching import WHOLE
from batchshop.models.column_generation.pool import Pool

_STRETCH_LEVELS = 500
_FIXED_STOPS_ODDS = 0.7
_BATCHES_PER_OPERATION, _SPARE_OPERATIONS = (2.5, 5), 50
_HEURISTIC_EFFORT = 0.5


class _Column(NamedTuple):
    group: Group
    length: float
    release: float
    cost: float


class _Program:
    def __init__(self, flat: FlatProblem, objective: Objective) -> None:
        self._flat, machines, options = flat, flat.machines, flat.options
        self._energy_price, self._busy_price = map(objective.factor, ("energy", "busy_time"))
        idle_prices = self._energy_price * machines.idle_power
        is_shared = flat.problem.idle_until == "makespan"
        self._span_price = objective.factor("makespan") + idle_prices.sum() * is_shared
        self._end_prices = idle_prices * (not is_shared)
        pairs = zip(options.machine.tolist(), options.operation.tolist(), strict=True)
        facts = np.column_stack([options.time, options.power, longest_batches(flat)]).tolist()
        self._options = dict(zip(pairs, facts, strict=True))

    def columns(self, groups: Iterable[Group]) -> list[_Column]:
        """Leave out what breaks a rule: pricing rounds sizes and times down."""
        machines, columns = self._flat.machines, []
        size, release = self._flat.operations.size.tolist(), self._flat.operations.release.tolist()
        for m, members in dict.fromkeys(groups):
            times, powers, limits = zip(*(self._options[m, o] for o in members), strict=True)
            length, power = max(times), max(powers)
            fits = sum(size[o] for o in members) <= machines.capacity[m] + NOISE
            if fits and machines.capacities.size:
                loads = self._flat.operations.sizes[list(members)].sum(axis=0)
                fits = (loads <= machines.capacities[m] + NOISE).all()
            if fits and length <= min(limits):
                power += machines.power_per_job[m] * len(members) - machines.idle_power[m]
                cost = length * (self._energy_price * power + self._busy_price)
                columns.append(
                    _Column((m, members), length, max(release[o] for o in members), cost)
                )
        return columns

    def build(self, columns: Sequence[_Column]) -> Any:
        """The batches are the first variables, and the stops the next."""
        flat, machines = self._flat, self._flat.machines
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)

        def variables(costs: Sequence[float] | Floats, most: float = np.inf) -> range:
            first, count = highs.getNumCol(), len(costs)
            highs.addCols(
                count, np.array(costs, float), np.zeros(count), np.full(count, most), 0, [], [], []
            )
            return range(first, first + count)

        def at_least(limit: float, terms: dict[int, float]) -> None:
            highs.addRow(limit, np.inf, len(terms), list(terms), list(terms.values()))

        variables([column.cost for column in columns], 1)
        stop_prices = self._energy_price * (machines.stop_power - machines.idle_power)
        stops = variables(np.maximum(stop_prices, 0) * machines.stop_duration)
        ends, (span,) = variables(self._end_prices), variables([self._span_price])
        covers: list[dict[int, float]] = [{} for _ in range(flat.operation_count)]
        sequences: list[dict[float, dict[int, float]]] = [{} for _ in ends]
        for index, ((m, members), length, release, _) in enumerate(columns):
            sequences[m].setdefault(release, {})[index] = -length
            for operation in members:
                covers[operation][index] = 1
        for cover in covers:
            at_least(1, cover)
        for m, sequence in enumerate(sequences):
            loads = {index: load for own in sequence.values() for index, load in own.items()}
            if np.isfinite(machines.after[m]):
                at_least(-machines.after[m], {**loads, stops[m]: machines.after[m]})
            if not (self._span_price or self._end_prices[m]):
                continue
            at_least(0, {span: 1, ends[m]: -1})
            at_least(0, {**loads, ends[m]: 1, stops[m]: -machines.stop_duration[m]})
            if any(sequence):
                later: dict[int, float] = {}
                for release, work in zip(
                    sorted(sequence, reverse=True), variables([0] * len(sequence)), strict=True
                ):
                    at_least(0, {**sequence[release], **later, work: 1})
                    at_least(release, {ends[m]: 1, work: -1})
                    later = {work: -1}
        return highs


def recombine(
    flat: FlatProblem,
    objective: Objective,
    start: Sequence[Group],
    pool: Pool,
    budget: Budget,
    on_found: Callable[[list[Group]], None],
    kept: int = 0,
) -> None:
    """Report ever better plans, as batches in running order. The start's first `kept` stay."""
    program, placed = _Program(flat, objective), {o for _, own in start[:kept] for o in own}
    rests = ((m, tuple(o for o in own if o not in placed)) for m, own in pool.batches)
    first = program.columns(start)
    columns = [*first, *program.columns(rest for rest in rests if rest[1])]

    def build() -> Any:
        highs = program.build(columns)
        highs.changeColsBounds(kept, np.arange(kept), np.ones(kept), np.ones(kept))
        highs.setOptionValue("time_limit", max(budget.remaining, 0.001))
        return highs

    relaxed, serviced = build(), len(columns) + np.flatnonzero(np.isfinite(flat.machines.after))
    rng = np.random.default_rng(budget.seed)
    if len(pool.stops) and rng.random() < _FIXED_STOPS_ODDS:
        # With parts of stops allowed, the program would like batches that suit no real plan.
        stops = np.ceil(pool.stops - WHOLE)
        relaxed.changeColsBounds(len(stops), serviced, stops, stops)
    relaxed.run()
    # The MIP has time only for batches that the linear program likes. Their number varies, so
    # that another try is another problem.
    losses = relaxed.getSolution().col_dual
    count = int(
        (flat.operation_count - len(placed) + _SPARE_OPERATIONS)
        * rng.uniform(*_BATCHES_PER_OPERATION)
    )
    liked = np.argsort(losses[len(first) : len(columns)], kind="stable")[:count]
    columns = [*first, *(columns[len(first) + index] for index in liked)]
    highs, whole = build(), len(columns) + flat.machine_count
    kinds = np.full(whole, highspy.HighsVarType.kInteger)
    highs.changeColsIntegrality(whole, np.arange(whole), kinds)
    indices = np.arange(len(columns))
    highs.setSolution(len(columns), indices, 1.0 * (indices < len(first)))
    highs.setOptionValue("random_seed", budget.seed % 2**31)
    highs.setOptionValue("mip_heuristic_effort", _HEURISTIC_EFFORT)

    def report(event: Any) -> None:
        taken = np.flatnonzero(np.array(event.data_out.mip_solution[: len(columns)]) > 0.5)
        groups = list(_partition([columns[index].group for index in taken]))
        # A batch that loses a member of negative size may overflow.
        if len(parts := program.columns(groups)) == len(groups):
            on_found([column.group for column in _in_running_order(flat, parts)])

    highs.cbMipImprovingSolution.subscribe(report)
    highs.run()


def _partition(cover: Sequence[Group]) -> Iterator[Group]:
    placed: set[int] = set()
    for machine, members in cover:
        if rest := tuple(operation for operation in members if operation not in placed):
            yield machine, rest
            placed.update(rest)


def _in_running_order(flat: FlatProblem, columns: list[_Column]) -> Iterator[_Column]:
    """By release; without releases, in stretches between stops that are as full as can be."""
    if flat.operations.release.any() or not flat.has_maintenance:
        yield from sorted(columns, key=lambda column: column.release)
        return
    for machine, after in enumerate(flat.machines.after.tolist()):
        left = sorted((c for c in columns if c.group[0] == machine), key=lambda c: -c.length)
        while left:
            stretch = _fullest([column.length for column in left], after)
            yield from (left[index] for index in stretch)
            left = [column for index, column in enumerate(left) if index not in stretch]


def _fullest(lengths: list[float], room: float) -> tuple[int, ...]:
    """Return the subset, with the first length in it, that fills the room best."""
    if sum(lengths) <= room:
        return tuple(range(len(lengths)))
    subsets: dict[int, tuple[float, tuple[int, ...]]] = {0: (lengths[0], (0,))}
    for index, length in list(enumerate(lengths))[1:]:
        for total, subset in list(subsets.values()):
            if total + length <= room + NOISE:
                level = math.ceil((total + length) / room * _STRETCH_LEVELS)
                subsets.setdefault(level, (total + length, (*subset, index)))
    return max(subsets.values())[1]
