"""A result's values and gaps in plain words."""

import math
from collections.abc import Iterator

from batchshop.core.dates import Calendar
from batchshop.core.numbers import show
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution, relative_gap

_LABELS = {
    "makespan": "time to finish everything",
    "energy": "energy",
    "earliness_tardiness": "time off the due dates",
    "tardiness": "total lateness",
    "tardy_jobs": "count of late jobs",
    "flow_time": "total time in the shop",
    "busy_time": "total machine time",
    "setup_cost": "setup cost",
}
_TIMELESS = ("energy", "tardy_jobs", "setup_cost")


def label_of(objective: str) -> str:
    label = _LABELS.get(objective, objective)
    return label if label in (objective, objective.replace("_", " ")) else f"{label} ({objective})"


def unit_of(problem: Problem, objective: str) -> str:
    is_time = objective in _LABELS and objective not in _TIMELESS
    return f" {problem.time_unit}" if is_time and problem.time_unit else ""


def calendar_for(problem: Problem, makespan: float) -> Calendar | None:
    """None also where some date would lie outside what spreadsheets can show."""
    calendar = Calendar.of(problem)
    latest = max(makespan, *(job.due or 0 for job in problem.jobs))
    return calendar if calendar and calendar.reaches(latest) and calendar.zero.year > 1900 else None


def verdicts(problem: Problem, result: ResultData, solution: Solution) -> Iterator[str]:
    for name in result.objectives:
        value, bound, unit = (
            solution.values[name],
            result.lower_bounds[name],
            unit_of(problem, name),
        )
        said = f"The {label_of(name)} is {show(value, 7)}{unit}."
        if gap := relative_gap(value, bound):
            share = f"{math.ceil(1000 * gap - 1e-9) / 10:g}%"
            yield (
                f"{said} It is proven that no plan gets below {show(bound, 7)}{unit}, so at most "
                f"{share} could still be saved."
            )
        else:
            yield f"{said} It is proven that no plan does better."
