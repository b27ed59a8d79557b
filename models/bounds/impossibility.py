"""Plain proofs that no schedule exists. Each names the jobs, the rule and a cure."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from batchshop.core.errors import listing
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import TOLERANCE, loosened
from batchshop.core.problem.rules import Support
from batchshop.models.bounds.bound import RELAXED_RULES
from batchshop.models.bounds.hours import crowds, ends_alone, filled_by, latest_ends
from batchshop.models.bounds.layers import layers_of
from batchshop.models.bounds.makespan import thresholds
from batchshop.models.bounds.stages import Stage, stages_of

_SUPPORT = Support.of(RELAXED_RULES, ())
_MOST_REASONS, _MOST_NAMES = 20, 8
_MOST_DEADLINES, _MOST_TRIED_OPERATIONS = 12, 5000


def impossibilities(flat: FlatProblem) -> list[str]:
    has_deadlines = np.isfinite(flat.operations.end_by).any()
    if not (_SUPPORT.covers(flat) and (flat.has_windows or has_deadlines)):
        return []
    if reasons := list(islice(_jobs_alone(flat), _MOST_REASONS)):
        return reasons
    return list(islice((r for stage in stages_of(flat) for r in _crowded(flat, stage)), 1))


def _jobs_alone(flat: FlatProblem) -> Iterator[str]:
    jobs, operations, words, ends = (
        flat.problem.jobs,
        flat.operations,
        flat.wording,
        ends_alone(flat),
    )
    stuck = np.isinf(ends) & ((operations.step == 0) | np.isfinite(np.roll(ends, 1)))
    for o in np.flatnonzero(stuck).tolist():
        job, step = jobs[operations.job[o]], operations.step[o]
        ready = max(operations.release[o], ends[o - 1] + operations.min_wait[o] if step else 0)
        own = flat.options.machine[flat.options.operation == o].tolist()
        yield (
            f"job {job.name!r}, step {job.label_of(step + 1)}: it is ready at "
            f"{words.moment(ready)} at best, and from then on no window ('available') of "
            f"{listing(repr(flat.problem.machines[m].name) for m in own)} is long enough for it"
            f"{' and its setup' * flat.has_setups}. Add or widen a window."
        )
    for o in np.flatnonzero(np.isfinite(ends) & _is_after(ends, operations.end_by)).tolist():
        yield (
            f"job {jobs[operations.job[o]].name!r}: even with the shop to itself it ends at "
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
                f"time from {words.moment(begin)} on, and the windows ('available') of "
                f"{stage.label} offer less. Add or widen a window, or take jobs out."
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


def _is_after(time: Floats | float, limit: Floats | float) -> NDArray[np.bool_]:
    return np.asarray(time > loosened(limit) + TOLERANCE)


def _names(flat: FlatProblem, operations: Ints) -> str:
    jobs = np.unique(flat.operations.job[operations])
    return listing((repr(flat.problem.jobs[job].name) for job in jobs), _MOST_NAMES)
