"""The public lower bounds."""

from collections.abc import Sequence
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.task import Task
from batchshop.door import in_whole_numbers
from batchshop.methods import METHODS
from batchshop.models.bounds.bound import Bound
from batchshop.models.bounds.portfolio import all_bounds
from batchshop.solving import ctrl_c_stops, new_task


def lower_bounds(
    problem: Problem,
    objectives: str | Sequence[str] | None = None,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
) -> dict[str, list[Bound]]:
    """Return each objective's proven bounds, the strongest first, each naming its argument.

    Bounds cut short by `time_limit` (default: 10 seconds) or by Ctrl-C are valid too.
    """
    return bounds_for(
        new_task(problem, objectives, Budget.from_settings(time_limit, None, 0, workers))
    )


def bounds_for(task: Task) -> dict[str, list[Bound]]:
    cpsat_fits = not any(METHODS["cpsat"].objections(task.problem, task.objectives))
    task.budget.reserve += 0.2
    inner = in_whole_numbers(task)
    with ctrl_c_stops(inner):
        found = all_bounds(inner.flat, inner.objectives, inner.budget, cpsat_fits)
    return {
        name: [
            replace(bound, value=float(tidy(axis.to_user(bound.value)))) for bound in found[name]
        ]
        for name, axis in inner.scoreboard.axes.items()
    }
