"""The best plan of a solve that an exception has cut short."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from batchshop.core.lateness import with_lot_lateness
from batchshop.core.numbers import tidy
from batchshop.core.result import Solution
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.files.outputs import Result
from batchshop.running.results import as_listed, checked_front, result_of

_NOTE = "The solve was cut short, and this is the best plan that it had found."


def attach_best(
    error: BaseException, task: Task, inner: Task, returned: Sequence[Schedule], label: str
) -> Result | None:
    """Give the exception a `best_so_far`, which is None if no schedule passes the checker."""
    best = None
    with suppress(Exception):  # The first exception is the one to report.
        best = _salvaged(task, inner, returned, label)
    vars(error)["best_so_far"] = best
    if best:
        error.add_note("The best plan so far is this exception's `best_so_far`, a Result.")
    return best


def best_in(error: BaseException) -> Result | None:
    return getattr(error, "best_so_far", None)


def _salvaged(task: Task, inner: Task, returned: Sequence[Schedule], label: str) -> Result | None:
    """Whatever failed may fail again, so each step is tried alone."""
    assert inner.scale
    candidates, task = [*returned, *inner.starts], replace(task, waived=inner.waived)
    with suppress(Exception):
        candidates += inner.scoreboard.kept()
    valid: list[Schedule] = []
    solutions: list[Solution] = list(checked_front(task, task.starts, label))
    for schedule in candidates:
        with suppress(Exception):
            solutions += checked_front(task, [inner.scale.schedule_out(schedule)], label)
            valid.append(schedule)
    if not solutions:
        return None
    with suppress(Exception):
        return result_of(task, inner, Outcome(valid, notes=[_NOTE]), label)
    front = checked_front(task, solutions, label)
    listed = [as_listed(task, own) if task.restored else own for own in front]
    return bare_result(task, inner, listed, label).replace(notes=[_NOTE])


def bare_result(task: Task, inner: Task, solutions: Sequence[Solution], label: str) -> Result:
    """Return a front of checked solutions, with no bounds but those that need no proof."""
    axes = inner.scoreboard.axes
    bare = Result(
        problem=task.listed,
        problem_name=task.problem.name,
        method=label,
        seed=task.budget.seed,
        seconds=round(task.budget.elapsed, 3),
        objectives=list(axes),
        lower_bounds={name: tidy(axis.to_user(axis.lowest)) for name, axis in axes.items()},
        solutions=solutions,
        frozen_until=tidy(task.freeze.until) if task.freeze else None,
        waived=task.listed_waivers,
    )
    return with_lot_lateness(task.listed, bare)
