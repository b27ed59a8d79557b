"""Plain proofs that no schedule exists. Each names the jobs, the rule and a cure."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from batchshop.core.budget import Budget
from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.pins import pin_named, with_pins
from batchshop.core.flat.ties import WAIT_LIMIT
from batchshop.core.numbers import TOLERANCE, loosened, show
from batchshop.core.problem.rules import Support
from batchshop.core.schedule import Batch
from batchshop.models.bounds.bound import RELAXED_RULES
from batchshop.models.bounds.hours import crowds, ends_alone, filled_by, latest_ends
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import thresholds
from batchshop.models.bounds.narrowing import narrowed
from batchshop.models.bounds.stages import Stage, stages_of

_SUPPORT = Support.of(RELAXED_RULES, ())
_MOST_REASONS, _MOST_NAMES = 20, 8
_MOST_DEADLINES, _MOST_TRIED_OPERATIONS = 12, 5000
_MOST_SECONDS = 2.0  # to find the pins that a proof needs


def impossibilities(flat: FlatProblem) -> list[str]:
    reasons = _plain_reasons(flat)
    if not (reasons and flat.baseline and flat.pinned_loads):
        return reasons
    plan, pins = flat.baseline.plan, [load.pin for load in flat.pinned_loads]

    def clash(some: Sequence[Batch]) -> bool:
        return bool(_plain_reasons(flatten(flat.problem, flat.freeze, with_pins(plan, some))))

    if clash([]):
        return reasons
    names = (pin_named(pin, flat.wording) for pin in narrowed(pins, clash, Budget(_MOST_SECONDS)))
    return [*reasons, f"That is so only with {listing(names)}. Move a pin, or take one out."]


def _plain_reasons(flat: FlatProblem) -> list[str]:
    has_deadlines = np.isfinite(flat.operations.end_by).any()
    if not _SUPPORT.covers(flat):
        return []
    lone = chain(_short_loads(flat), _oversized_holds(flat), _hasty_limits(flat))
    if (reasons := list(islice(lone, _MOST_REASONS))) or not (flat.has_windows or has_deadlines):
        return reasons
    if reasons := list(islice(_jobs_alone(flat), _MOST_REASONS)):
        return reasons
    return list(islice((r for stage in stages_of(flat) for r in _crowded(flat, stage)), 1))


def _step_named(flat: FlatProblem, operation: int) -> str:
    job = flat.problem.jobs[flat.operations.job[operation]]
    return f"job {job.name!r}, step {job.label_of(flat.operations.step[operation] + 1)}"


def _short_loads(flat: FlatProblem) -> Iterator[str]:
    """All that may share a step's batch is too little, on each of its machines."""
    if "min_load" not in flat.rules:
        return
    operations, options, size = flat.operations, flat.options, flat.wording.size
    keys = options.machine * flat.family_count + operations.family[options.operation]
    kin = np.unique(keys, return_inverse=True)[1]
    sizes = (operations.size * ~operations.is_frozen)[options.operation]
    loads, least = np.bincount(kin, sizes)[kin], flat.machines.min_load[options.machine]
    lacks = flat.least(least - loosened(loads) - TOLERANCE)
    for o in np.flatnonzero((lacks > 0) & ~operations.is_frozen).tolist():
        own = np.flatnonzero(options.operation == o)
        best = own[(least - loads)[own].argmin()]
        yield (
            f"{_step_named(flat, o)}: with all that may share its batch, it makes a load of "
            f"{size(loads[best])} on {flat.problem.machines[options.machine[best]].name!r}, which "
            f"needs {size(least[best])} ('min_load'). No other machine comes closer. Lower that, "
            "or add work of its family."
        )


def _oversized_holds(flat: FlatProblem) -> Iterator[str]:
    holds = flat.holds
    capacity = np.array([resource.capacity for resource in flat.resources])[holds.resource]
    lasts = flat.shortest_time[holds.first] + flat.shortest_time[holds.last] + holds.turnaround
    is_sure = (lasts > 2 * TOLERANCE) & ~flat.operations.is_frozen[holds.first]
    for k in np.flatnonzero(is_sure & (holds.amount > capacity + TOLERANCE)).tolist():
        yield (
            f"{_step_named(flat, holds.first[k])}: it takes {show(holds.amount[k])} of "
            f"{flat.resources[holds.resource[k]].name!r} ('holds'), and there are "
            f"{show(capacity[k])}. Raise the capacity, or split the job."
        )


def _hasty_limits(flat: FlatProblem) -> Iterator[str]:
    arcs, words = flat.arcs, flat.wording
    between = flat.tail[arcs.earlier] - flat.tail[arcs.later] - flat.shortest_time[arcs.later]
    is_open = (arcs.kind == WAIT_LIMIT) & ~flat.operations.is_frozen[arcs.earlier]
    for k in np.flatnonzero(is_open & _is_after(between, arcs.most)).tolist():
        job = flat.problem.jobs[flat.operations.job[arcs.earlier[k]]]
        earlier = job.label_of(flat.operations.step[arcs.earlier[k]] + 1)
        yield (
            f"{_step_named(flat, arcs.later[k])}: it must start within "
            f"{words.duration(arcs.most[k])} of step {earlier} ('wait_limits'), and what lies "
            f"between them takes {words.duration(between[k])}. Allow that much."
        )


def _jobs_alone(flat: FlatProblem) -> Iterator[str]:
    jobs, operations, words, ends = (
        flat.problem.jobs,
        flat.operations,
        flat.wording,
        ends_alone(flat),
    )
    stuck = np.isinf(ends) & ((operations.step == 0) | np.isfinite(np.roll(ends, 1)))
    for o in np.flatnonzero(stuck).tolist():
        follows = ends[o - 1] + operations.min_wait[o] if operations.step[o] else flat.head[o]
        ready = max(operations.release[o], follows)
        own = flat.options.machine[flat.options.operation == o].tolist()
        yield (
            f"{_step_named(flat, o)}: it is ready at "
            f"{words.moment(ready)} at best, and from then on no window ({_hours(flat)}) of "
            f"{listing(repr(flat.problem.machines[m].name) for m in own)} is long enough for it"
            f"{' and its setup' * flat.has_setups}. Add or widen a window."
            f"{_end_of_hours(flat, own)}"
        )
    for o in np.flatnonzero(np.isfinite(ends) & _is_after(ends, operations.end_by)).tolist():
        job = jobs[operations.job[o]]
        after = f", but 'after' {listing(map(repr, job.after), _MOST_NAMES)}," * bool(job.after)
        yield (
            f"job {job.name!r}: even with the shop to itself{after} it ends at "
            f"{words.moment(ends[o])}, and it must by {words.moment(operations.end_by[o])} "
            f"('finish_by'). Allow {words.duration(ends[o] - operations.end_by[o])} more, or "
            "make that a due date."
        )


def _crowded(flat: FlatProblem, stage: Stage) -> Iterator[str]:
    words = flat.wording
    for begin, work, crowd in crowds(flat, stage) if flat.has_windows else ():
        if filled_by(flat, stage.machines, begin, work) == np.inf:
            yield (
                f"jobs {_names(flat, crowd)}: they need at least {words.duration(work)} of machine "
                f"time from {words.moment(begin)} on, and the windows ({_hours(flat)}) of "
                f"{stage.label} offer less. Add or widen a window, or take jobs out."
                f"{_end_of_hours(flat, stage.machines)}"
            )
    latest = latest_ends(flat)[stage.operations]
    most = min(_MOST_DEADLINES, 2 + _MOST_TRIED_OPERATIONS // len(latest))
    for deadline in thresholds(latest[np.isfinite(latest)], most).tolist():
        crowd = stage.operations[latest <= deadline]
        begin, work = flat.head[crowd].min(), layers_of(flat, crowd, pack=True).busy_time
        if _is_after(filled_by(flat, stage.machines, begin, work), deadline):
            yield (
                f"jobs {_names(flat, crowd)}: to keep their deadlines ('finish_by'), they need at "
                f"least {words.duration(work)} on {stage.label} between {words.moment(begin)} and "
                f"{words.moment(deadline)}, and there is less. Move a deadline, make it a due "
                "date, or add machine time."
            )


def _hours(flat: FlatProblem) -> str:
    return ", ".join(repr(rule) for rule in ("available", "downtime") if rule in flat.rules)


def _end_of_hours(flat: FlatProblem, machines: Iterable[int]) -> str:
    windows = [window for m in machines for window in flat.problem.machines[m].available or ()]
    if not (flat.problem.starts_at and windows):
        return ""
    last = flat.wording.moment(max(closes for _, closes in windows))
    return f" The hours end on {last}. If they are shifts that repeat, set a later 'plan until'."


def _is_after(time: Floats | float, limit: Floats | float) -> NDArray[np.bool_]:
    return np.asarray(time > loosened(limit) + TOLERANCE)


def _names(flat: FlatProblem, operations: Ints) -> str:
    jobs = np.unique(flat.operations.job[operations])
    return listing((repr(flat.problem.jobs[job].name) for job in jobs), _MOST_NAMES)
