"""Makespan bounds from one stage: the time before it, its work, and the time after it."""

from collections.abc import Iterator

import numpy as np

from batchshop.core import certificate
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import TOLERANCE
from batchshop.models.bounds.bound import Bound, step_names
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.stages import Load, Stage, resource_loads, stages_of

_THRESHOLDS, _HEAD_THRESHOLDS = 40, 200
_MOST_TRIED_OPERATIONS = 40_000
_BISECTIONS = 80


def makespan_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    yield Bound("makespan", (flat.head + flat.shortest_time).max(), "longest job")
    for stage in stages:
        yield from load_bounds(flat, [stage])
        yield from _packing_bounds(flat, stage)
    for name, load in resource_loads(flat):
        yield Bound("makespan", _best_window(flat, load)[0], f"the load on {name}")


def load_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    for stage in stages:
        operations, count = stage.operations, len(stage.machines)
        work, argument = flat.least_work[operations], f"load with heads and tails on {stage.label}"
        yield Bound("makespan", _around(flat, operations, work.sum(), count), argument)
        yield Bound(
            "makespan", _best_window(flat, Load(operations, operations, work / count))[0], argument
        )


def _packing_bounds(flat: FlatProblem, stage: Stage) -> Iterator[Bound]:
    operations, count = stage.operations, len(stage.machines)

    def bound(value: float, argument: str) -> Bound:
        return Bound("makespan", value, f"{argument} on {stage.label}")

    busy = flat.least_work[operations].sum()
    is_batching = flat.machines.batching[stage.machines].any()
    layers = layers_of(flat, operations, pack=True)
    if is_batching:
        split = layers_of(flat, operations, pack=False).busy_time
        yield bound(_around(flat, operations, split, count), "split jobs by time layer")
        yield bound(_around(flat, operations, layers.busy_time, count), "bin packing by time layer")
        busy = max(busy, layers.busy_time)
    if is_batching and flat.operations.release.any() and stage.is_separate:
        yield bound(_by_release(flat, operations, count), "batches after each release time")
    if rate := flat.jobs.deterioration[flat.operations.job[operations]].min():
        busy = max(busy, layers.deteriorated_time(rate, count))
        yield bound(_around(flat, operations, busy, count), "deterioration, longest batches first")
    if np.isfinite(flat.machines.after[stage.machines]).any():
        margin = flat.head[operations].min() + flat.tail_to_end[operations].min()
        yield bound(
            margin + _span_with_stops(flat, stage.machines, busy),
            "maintenance stops in whole numbers",
        )


def _around(flat: FlatProblem, operations: Ints, busy: float, machine_count: int) -> float:
    """Each machine in use has a first and a last operation of its own, however many are."""
    heads, tails = (
        np.sort(times[operations])[:machine_count] for times in (flat.head, flat.tail_to_end)
    )
    return float(((np.cumsum(heads + tails) + busy) / np.arange(1, len(heads) + 1)).min())


def thresholds(values: Floats, most: int) -> Floats:
    """Return some of the values, spread over their range and closer together near the top."""
    distinct = np.unique(values)
    if len(distinct) <= most:
        return distinct
    ranks = np.round((1 - np.linspace(1, 0, most) ** 1.5) * (len(distinct) - 1))
    return np.asarray(distinct[np.unique(ranks).astype(int)])


def heaviest_load(flat: FlatProblem) -> certificate.Load:
    """Return the steps and machines of the best load with heads and tails."""
    loads = []
    for stage in stages_of(flat):
        own, count = stage.operations, len(stage.machines)
        _, head, tail = _best_window(flat, Load(own, own, flat.least_work[own] / count))
        for inside in (own, own[(flat.head[own] >= head) & (flat.tail_to_end[own] >= tail)]):
            if len(inside):
                loads.append(
                    (_around(flat, inside, flat.least_work[inside].sum(), count), stage, inside)
                )
    _, stage, steps = max(loads, key=lambda load: load[0])
    names = tuple(flat.problem.machines[machine].name for machine in stage.machines)
    return certificate.Load(names, step_names(flat, steps))


def _best_window(flat: FlatProblem, load: Load) -> tuple[float, float, float]:
    """Operations with at least a given head and tail run between the two. Return all three."""
    head, tail = flat.head[load.first], flat.tail_to_end[load.last] - load.lag
    heads, tails = thresholds(head, _HEAD_THRESHOLDS), thresholds(tail, _THRESHOLDS)
    row, column = (
        np.searchsorted(heads, head, "right") - 1,
        np.searchsorted(tails, tail, "right") - 1,
    )
    cells = np.bincount(row * len(tails) + column, load.work, len(heads) * len(tails))
    work = cells.reshape(len(heads), -1)[::-1, ::-1].cumsum(0).cumsum(1)[::-1, ::-1]
    spans = np.where(work > 0, heads[:, None] + work + tails, 0)
    first, last = divmod(int(spans.argmax()), len(tails))
    return float(spans.max()), heads[first], tails[last]


def _by_release(flat: FlatProblem, operations: Ints, machine_count: int) -> float:
    best = 0.0
    for time in thresholds(
        flat.head[operations], min(_THRESHOLDS, 2 + _MOST_TRIED_OPERATIONS // len(operations))
    ):
        later = operations[flat.head[operations] >= time]
        busy = layers_of(flat, later, pack=True).busy_time
        best = max(best, _around(flat, later, busy, machine_count))
    return best


def _span_with_stops(flat: FlatProblem, group: Ints, busy: float) -> float:
    """Return a span too short for the machines to fit so much batch time between their stops."""
    after = np.minimum(flat.machines.after[group], busy) + TOLERANCE
    cycle = after + flat.machines.stop_duration[group]
    low, high = 0.0, float((busy / after + 1).max() * cycle.max())
    for _ in range(_BISECTIONS):
        span = (low + high) / 2
        room = (span // cycle * after + np.minimum(span % cycle, after)).sum()
        low, high = (span, high) if room < busy - TOLERANCE else (low, span)
    return low
