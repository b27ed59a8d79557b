"""What ties one operation to another: the table of arcs, and the holds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.tables import Floats, Ints
from batchshop.core.problem.shop import Problem

STEP, AFTER, WAIT_LIMIT, TURN = range(4)


@dataclass(frozen=True)
class Arcs:
    """Operation `later` starts at least `least`, and at most `most`, after `earlier` ends.

    Every precedence and every limit on a wait is here, sorted by `later`.
    """

    earlier: Ints
    later: Ints
    least: Floats
    most: Floats
    kind: Ints

    def rows(
        self, chosen: NDArray[np.bool_] | None = None
    ) -> Iterator[tuple[int, int, float, float]]:
        columns = self.earlier, self.later, self.least, self.most
        return zip(*((c if chosen is None else c[chosen]).tolist() for c in columns), strict=True)


@dataclass(frozen=True)
class Holds:
    """From the start of operation `first` until `turnaround` after the end of `last`."""

    first: Ints
    last: Ints
    resource: Ints
    amount: Floats
    turnaround: Floats


def arcs_of(
    problem: Problem,
    first: Ints,
    min_wait: Floats,
    max_wait: Floats,
    facts: list[int],
    turns: Iterable[tuple[int, int]],
) -> Arcs:
    """`first` is each job's first operation. No limit binds an operation that is a fact."""
    later = np.delete(np.arange(len(min_wait)), first)
    steps = np.column_stack([later - 1, later, min_wait[later], max_wait[later], 0 * later + STEP])
    linked = [
        pair
        for pair in zip(problem.jobs, first.tolist(), strict=True)
        if pair[0].after or pair[0].wait_limits
    ]
    lasts = np.append(first[1:], len(min_wait)) - 1
    last = (
        dict(zip((job.name for job in problem.jobs), lasts.tolist(), strict=True)) if linked else {}
    )
    others: list[tuple[float, ...]] = [(*pair, 0, np.inf, TURN) for pair in turns]
    for job, own in linked:
        step = job.operations[0]
        most = np.inf if step.max_wait is None else step.max_wait
        others += [
            (last[name], own, step.min_wait, most, AFTER) for name in dict.fromkeys(job.after)
        ]
        others += [
            (own + limit.from_step - 1, own + limit.to_step - 1, 0, limit.max_wait, WAIT_LIMIT)
            for limit in job.wait_limits
        ]
    rows = np.vstack([steps, np.reshape(others, (-1, 5))])
    rows[np.isin(rows[:, 1], facts), 2:4] = 0, np.inf
    earlier, later, least, most, kind = rows[np.argsort(rows[:, 1], kind="stable")].T
    return Arcs(
        earlier.astype(np.int64), later.astype(np.int64), least, most, kind.astype(np.int64)
    )


def holds_of(problem: Problem, first: Ints, resources: Mapping[str, int]) -> Holds:
    rows = [
        (own + h.from_step - 1, own + h.to_step - 1, resources[h.resource], h.amount, h.turnaround)
        for job, own in zip(problem.jobs, first.tolist(), strict=True)
        for h in job.holds
        if h.amount
    ]
    columns = np.reshape(np.array(rows, float), (-1, 5)).T
    begin, end, resource = columns[:3].astype(np.int64)
    return Holds(begin, end, resource, columns[3], columns[4])
