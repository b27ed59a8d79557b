"""Picks the best set of known batches for a shop of one step: a set-partitioning MIP on HiGHS.

    minimise  span price × C + Σ batches' costs + Σ stops' costs
    cover     each operation lies in a batch; taking it out of all but one can only help
    release   per machine and release time: that time + the batches released then or later ≤ C
    age       per machine: batch time ≤ threshold × (stops + 1)

Its answers are drafts: the search fits them between the stops, and the checker has the last word.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat import FlatProblem, Floats
from batchshop.core.knobs import K
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective

Group = tuple[int, tuple[int, ...]]
"""A machine, and a batch's operations in rising order."""

_MEASURES = frozenset({"makespan", "energy", "busy_time"})


def can_recombine(flat: FlatProblem, objective: Objective) -> bool:
    is_plain = flat.one_step and not (flat.deteriorates or flat.is_timetabled)
    return is_plain and flat.has_batches and {name for name, _ in objective.terms} <= _MEASURES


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
        draws = zip(options.time.tolist(), options.power.tolist(), strict=True)
        self._options = dict(zip(pairs, draws, strict=True))

    def columns(self, groups: Iterable[Group]) -> list[_Column]:
        """Leave out what breaks a rule: pricing rounds sizes and times down."""
        machines, columns = self._flat.machines, []
        size, release, max_time = (
            getattr(self._flat.operations, name).tolist()
            for name in ("size", "release", "max_time")
        )
        for m, members in dict.fromkeys(groups):
            length, power = map(max, zip(*(self._options[m, o] for o in members), strict=True))
            fits = sum(size[o] for o in members) <= machines.capacity[m] + NOISE
            if fits and length <= min(max_time[o] for o in members) + NOISE:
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
        lanes: list[dict[float, dict[int, float]]] = [{} for _ in ends]
        for index, ((m, members), length, release, _) in enumerate(columns):
            lanes[m].setdefault(release, {})[index] = -length
            for operation in members:
                covers[operation][index] = 1
        for cover in covers:
            at_least(1, cover)
        for m, lane in enumerate(lanes):
            loads = {index: load for own in lane.values() for index, load in own.items()}
            if np.isfinite(machines.after[m]):
                at_least(-machines.after[m], {**loads, stops[m]: machines.after[m]})
            if not (self._span_price or self._end_prices[m]):
                continue
            at_least(0, {span: 1, ends[m]: -1})
            at_least(0, {**loads, ends[m]: 1, stops[m]: -machines.stop_duration[m]})
            if any(lane):
                later: dict[int, float] = {}
                for release, work in zip(
                    sorted(lane, reverse=True), variables([0] * len(lane)), strict=True
                ):
                    at_least(0, {**lane[release], **later, work: 1})
                    at_least(release, {ends[m]: 1, work: -1})
                    later = {work: -1}
        return highs


def recombine(
    flat: FlatProblem,
    objective: Objective,
    best: Sequence[Group],
    others: Iterable[Group],
    budget: Budget,
    on_found: Callable[[list[Group]], None],
) -> None:
    """Report ever better sets of batches, each in the order of its releases."""
    program = _Program(flat, objective)
    columns = program.columns([*best, *others])
    highs = program.build(columns)
    highs.setOptionValue("time_limit", max(budget.remaining, 0.001))
    highs.run()
    # The MIP only has time for the batches that the linear program likes.
    losses = np.array(highs.getSolution().col_dual[: len(columns)])
    losses[: len(best)] = -np.inf
    chosen = np.sort(
        np.argsort(losses, kind="stable")[: int(K("mc", 4) * flat.operation_count) + 200]
    )
    columns = [columns[index] for index in chosen]
    highs, whole = program.build(columns), len(columns) + flat.machine_count
    highs.changeColsIntegrality(
        whole, np.arange(whole), np.full(whole, highspy.HighsVarType.kInteger)
    )
    highs.setSolution(len(columns), np.arange(len(columns)), 1.0 * (chosen < len(best)))
    highs.setOptionValue("time_limit", max(budget.remaining, 0.001))
    highs.setOptionValue("random_seed", budget.seed % 2**31)
    highs.setOptionValue("mip_heuristic_effort", 0.5)

    def report(event: Any) -> None:
        taken = np.flatnonzero(np.array(event.data_out.mip_solution[: len(columns)]) > 0.5)
        on_found(_partition(flat, [columns[index] for index in taken]))

    highs.cbMipImprovingSolution.subscribe(report)
    highs.run()


def _partition(flat: FlatProblem, cover: Sequence[_Column]) -> list[Group]:
    groups, placed = [], set[int]()
    for (machine, members), *_ in sorted(cover, key=lambda column: column.length, reverse=True):
        if rest := tuple(operation for operation in members if operation not in placed):
            groups.append((machine, rest))
            placed.update(rest)
    return sorted(groups, key=lambda group: flat.operations.release[list(group[1])].max())
