"""A result's values and gaps in plain words."""

import math
from collections.abc import Iterator

from batchshop.core.dates import Dating
from batchshop.core.numbers import is_by
from batchshop.core.objectives import wording_of
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution, relative_gap
from batchshop.core.wording import Wording

_BEST_AT = {
    "makespan": "Fastest",
    "flow_time": "Shortest stay",
    "energy_cost": "Cheapest",
    "setup_cost": "Cheapest setups",
    "tardiness": "Least late",
    "order_tardiness": "Least late orders",
    "tardy_jobs": "Fewest late",
    "earliness_tardiness": "Most punctual",
    "changes": "Fewest changes",
}


def best_at(objective: str) -> str:
    """What to call the plan of a front that has the least of it."""
    wording = wording_of(objective)
    return _BEST_AT.get(objective, f"Least {wording}")


def label_of(objective: str) -> str:
    label = wording_of(objective)
    return label if label in (objective, objective.replace("_", " ")) else f"{label} ({objective})"


def calendar_for(problem: Problem, makespan: float) -> Dating | None:
    """None also where some date would lie outside what spreadsheets can show."""
    calendar = Dating.of(problem)
    latest = max(makespan, *(max(job.due or 0, job.finish_by or 0) for job in problem.jobs))
    return calendar if calendar and calendar.reaches(latest) and calendar.zero.year > 1900 else None


def verdicts(problem: Problem, result: ResultData, solution: Solution) -> Iterator[str]:
    words = Wording(problem)
    plan = "plan of these lots" if any(job.order for job in problem.jobs) else "plan"
    for name in result.objectives:
        value, bound = solution.values[name], result.lower_bounds[name]
        said = f"The {label_of(name)} is {words.value(name, value)}."
        if not is_by(bound, value):  # Only a plan that breaks rules gets below a bound.
            yield said
        elif gap := relative_gap(value, bound):
            share = f"{math.ceil(1000 * gap - 1e-9) / 10:g}%"
            yield (
                f"{said} It is proven that no {plan} gets below {words.value(name, bound)}, so "
                f"at most {share} could still be saved."
            )
        else:
            yield f"{said} It is proven that no {plan} does better."
