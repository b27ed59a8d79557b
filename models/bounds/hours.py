"""What windows and setups add to the bounds."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.timetable import ANY, Changeover, Timetable, useful_windows
from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.models.bounds.bound import Bound
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import thresholds
from batchshop.models.bounds.stages import Stage


class Entry(NamedTuple):
    """The least setups into a setup class: before any of its batches, and before its first."""

    each: Changeover
    first: Changeover


_MOST_HEADS, _MOST_TRIED_OPERATIONS = 12, 10_000
_FREE = Entry(Changeover(), Changeover())


def cheapest_entries(flat: FlatProblem, machine: int) -> dict[int, Entry]:
    """By setup class. Those that are left out need no setup."""
    timetable, options = flat.timetables[machine], flat.options
    if not timetable.changeovers:
        return {}
    initial = int(flat.classes[timetable.initial_family])
    families = set(flat.setup_class[options.operation[options.machine == machine]].tolist())
    listed: dict[int, list[Changeover]] = {family: [] for family in families}
    for (before, after), changeover in timetable.changeovers.items():
        if after in families and (before == initial or (before in families and before != after)):
            listed[after].append(changeover)
    found, unnamed = {}, _least_catch_alls(timetable, families | {initial})
    for family, ways in listed.items():
        if len(ways) < len(families) - (initial in families and initial != family):
            ways.append(unnamed[family])
        if family == initial:
            ways.append(timetable.between_classes(family, family))
        if any(first := _least(ways)):
            found[family] = Entry(_least([first, timetable.between_classes(family, family)]), first)
    return found


def _least_catch_alls(timetable: Timetable, families: set[int]) -> dict[int, Changeover]:
    """Per family, no more than a change into it takes where no pair is named."""
    rows = timetable.changeovers
    leaving = [rows[family, ANY] for family in families if (family, ANY) in rows]
    others = [rows.get((ANY, ANY), Changeover())] * (len(leaving) < len(families))
    least, cheapest = _least([*leaving, *others]), min((c.cost for c in leaving), default=math.inf)
    entering = ((family, rows.get((ANY, family))) for family in families)
    return {f: Changeover(c.time, min(c.cost, cheapest)) if c else least for f, c in entering}


def _least(changeovers: Iterable[Changeover]) -> Changeover:
    times, costs, _ = zip(*changeovers, strict=True)
    return Changeover(min(times), min(costs))


def ends_alone(flat: FlatProblem) -> Floats:
    """Per operation, its earliest end in an empty shop; infinite if no window has room."""
    if not flat.is_timetabled:
        return flat.head + flat.shortest_time
    if "ends_alone" not in vars(flat):
        vars(flat)["ends_alone"] = _ends_within_hours(flat)
    return np.array(vars(flat)["ends_alone"])


def _distinct_options(flat: FlatProblem) -> Ints:
    """Of an operation's options on machines that differ only in name, keep the fastest."""
    numbers: dict[object, int] = {}
    marks = np.random.default_rng(0).random(flat.operation_count)[flat.options.operation]
    works = np.bincount(flat.options.machine, marks, flat.machine_count).tolist()
    keys = (
        (replace(own.machine, name=""), own.past.free, work * bool(own.changeovers))
        for own, work in zip(flat.timetables, works, strict=True)
    )
    kinds = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    pairs = flat.options.operation * len(numbers) + kinds[flat.options.machine]
    order = np.lexsort((flat.options.time, pairs))
    return np.asarray(order[np.diff(pairs[order], prepend=-1) != 0])


def _ends_within_hours(flat: FlatProblem) -> list[float]:
    operations, timetables, own = flat.operations, flat.timetables, _distinct_options(flat)
    machines, counts = flat.options.machine[own], np.bincount(flat.options.operation[own])
    least = {machine: cheapest_entries(flat, machine) for machine in np.unique(machines).tolist()}
    options = iter(zip(machines.tolist(), flat.options.time[own].tolist(), strict=True))
    releases = flat.head if flat.rules & {"after", "min_load"} else operations.release
    columns = operations.step, releases, operations.min_wait, flat.setup_class
    ends: list[float] = []
    for step, release, wait, family, count, fact in zip(
        *(column.tolist() for column in (*columns, counts, flat.frozen_end)),
        strict=True,
    ):
        ready, end = max(release, ends[-1] + wait if step else 0.0), math.inf
        for machine, time in islice(options, count):
            if ready + time >= end:
                continue
            timetable, setup = timetables[machine], least[machine].get(family, _FREE).each.time
            past = timetable.past
            start = timetable.start_of(past.positions, past.free, ready, setup, time)
            end = min(end, timetable.end_of(start, time))
        ends.append(fact if fact < math.inf else end)
    return ends


def latest_ends(flat: FlatProblem) -> Floats:
    """Per operation, the latest end that leaves its job time to meet its deadline."""
    return flat.operations.end_by[flat.jobs.last][flat.operations.job] - flat.tail


def working_hours(flat: FlatProblem, machine: int) -> Floats:
    """Return rows of a start and an end, sorted and apart, that hold all open work and setups."""
    timetable, overrun = flat.timetables[machine], 0.0
    if timetable.machine.breaks == "run":
        longest = flat.options.time[flat.options.machine == machine].max(initial=0)
        overrun = math.inf if flat.deteriorates else longest
    windows = [(0.0, math.inf)] if timetable.windows is None else timetable.windows
    spans = useful_windows(((opens, closes + overrun) for opens, closes in windows), joined=True)
    return np.array(spans, float).reshape(-1, 2).clip(min=timetable.past.free)


def _edges_of_hours(flat: FlatProblem, machine: int) -> list[tuple[float, int]]:
    """Return each opening with 1 and each closing with -1. Every crowd asks for them again."""
    known: dict[int, list[tuple[float, int]]] = vars(flat).setdefault("edges_of_hours", {})
    if machine not in known:
        spans = working_hours(flat, machine).tolist()
        known[machine] = [edge for span in spans for edge in zip(span, (1, -1), strict=True)]
    return known[machine]


def _least_setups(flat: FlatProblem, stage: Stage) -> Changeover:
    """Each family has so many batches at least, and one of them is its first on some machine."""
    families, options, total = flat.setup_class, flat.options, np.zeros(len(Changeover()))
    ways: dict[int, list[Entry]] = {}
    for machine in stage.machines.tolist():
        entries, kept = cheapest_entries(flat, machine), flat.timetables[machine].kept
        begun = {flat.classes[batch.family] for batch in kept}
        for family in np.unique(families[options.operation[options.machine == machine]]).tolist():
            each, first = entries.get(family, _FREE)
            ways.setdefault(family, []).append(Entry(each, each if family in begun else first))
    own = families[stage.operations]
    for family in np.unique(own).tolist():
        if (least := np.min(ways[family], axis=0)).any():
            batches = layers_of(flat, stage.operations[own == family], pack=True).batches.max()
            total += least[1] + (batches - 1) * least[0]
    return Changeover(float(total[0]), float(total[1]))


def filled_by(flat: FlatProblem, machines: Ints, begin: float, work: float) -> float:
    """Return when the machines' hours from `begin` on have first offered so much time."""
    work -= TOLERANCE + NOISE * work
    if work <= 0:
        return begin
    edges = (edge for machine in machines.tolist() for edge in _edges_of_hours(flat, machine))
    now, open_count = begin, 0
    for moment, change in sorted(edges):
        time = max(moment, begin)
        if open_count * (time - now) >= work:
            return now + work / open_count
        work -= open_count * (time - now)
        now, open_count = time, open_count + change
    return math.inf


def crowds(flat: FlatProblem, stage: Stage) -> Iterator[tuple[float, float, Ints]]:
    """Yield a time, the least machine time that is needed after it, and for which operations."""
    operations = stage.operations
    if flat.has_setups and stage.is_separate:
        work = layers_of(flat, operations, pack=True).busy_time + _least_setups(flat, stage).time
        yield 0.0, work, operations
    most = min(_MOST_HEADS, 2 + _MOST_TRIED_OPERATIONS // len(operations))
    for time in thresholds(flat.head[operations], most).tolist():
        later = operations[flat.head[operations] >= time]
        yield time, layers_of(flat, later, pack=True).busy_time, later


def window_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    for stage in stages if flat.is_timetabled else ():
        for begin, work, operations in crowds(flat, stage):
            end = filled_by(flat, stage.machines, begin, work) + flat.tail_to_end[operations].min()
            if end < math.inf:
                yield Bound("makespan", end, f"work and setups within the windows on {stage.label}")


def setup_bounds(flat: FlatProblem, stages: list[Stage]) -> Iterator[Bound]:
    if flat.has_setups:
        cost = sum(_least_setups(flat, stage).cost for stage in stages if stage.is_separate)
        yield Bound("setup_cost", cost, "each family's batches, at its cheapest setups")
