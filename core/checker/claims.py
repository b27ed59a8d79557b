"""Checks a whole result: its schedules, and what it claims about them."""

from collections.abc import Iterator
from itertools import permutations

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.numbers import close, show
from batchshop.core.objectives import parse_objective
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.core.schedule import Schedule


def check(problem: Problem, answer: ResultData | Schedule) -> list[str]:
    """Return every violation in plain words; an empty list means valid.

    A result's values, bounds and non-dominance are checked along with its schedules.
    """
    if isinstance(answer, Schedule):
        return check_schedule(problem, answer)
    return check_result(problem, answer)


def check_result(problem: Problem, result: ResultData) -> list[str]:
    """Return every broken rule, wrong value, impossible bound and dominated solution."""
    if not result.solutions:
        return ["the result holds no schedule"]
    violations = [
        f"lower_bounds has no entry for {name}"
        for name in result.objectives
        if name not in result.lower_bounds
    ]
    points = {}
    for number, solution in enumerate(result.solutions, 1):
        faults = check_schedule(problem, solution, result.frozen_until, result.waived)
        if not faults:
            measures = measure_schedule(problem, solution)
            measures["changes"] = sum(change.kind == "moved" for change in solution.changes)
            points[number] = [parse_objective(name).value(measures) for name in result.objectives]
            faults = list(_false_claims(result, solution, points[number]))
            for name, said in solution.then.items():
                faults += _wrong_value(name, said, parse_objective(name).value(measures))
        prefix = f"solution {number}: " if len(result.solutions) > 1 else ""
        violations += (prefix + fault for fault in faults)
    for (a, first), (b, second) in permutations(points.items(), 2):
        if first == second:
            violations += [f"solution {b} repeats the values of solution {a}"] * (a < b)
        elif all(x <= y for x, y in zip(first, second, strict=True)):
            violations.append(f"solution {b} is dominated by solution {a}")
    return violations


def _wrong_value(name: str, said: float, value: float) -> Iterator[str]:
    if not close(said, value):
        yield f"{name} is {show(value)}, but is reported as {show(said)}"


def _false_claims(result: ResultData, solution: Solution, values: list[float]) -> Iterator[str]:
    for name, value in zip(result.objectives, values, strict=True):
        said, bound = solution.values.get(name), result.lower_bounds.get(name, 0)
        if said is None:
            yield f"values has no entry for {name}, which is {show(value)}"
        else:
            yield from _wrong_value(name, said, value)
        if bound > value and not close(bound, value):
            yield f"the lower bound {show(bound)} exceeds the {name} {show(value)}"
