"""Checks a whole result: its schedules, and what it claims about them."""

from collections.abc import Iterator, Mapping
from itertools import permutations

from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, listing
from batchshop.core.numbers import close, coincide, is_by, show, tidy
from batchshop.core.objectives import parse_objective
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.relotting import in_lots_of
from batchshop.core.result import ResultData, Solution
from batchshop.core.schedule import Schedule


def check(problem: Problem, answer: ResultData | Schedule) -> list[str]:
    """Return every violation in plain words; an empty list means valid.

    A result's values, bounds, status, certificates and non-dominance are checked too.
    """
    if isinstance(answer, Schedule):
        return check_schedule(problem, answer)
    return check_result(in_lots_of(answer, problem), answer)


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
            faults = list(_false_claims(result, solution, measures))
        prefix = f"solution {number}: " if len(result.solutions) > 1 else ""
        violations += (prefix + fault for fault in faults)
    for (a, first), (b, second) in permutations(points.items(), 2):
        if first == second:
            violations += [f"solution {b} repeats the values of solution {a}"] * (a < b)
        elif all(x <= y for x, y in zip(first, second, strict=True)):
            violations.append(f"solution {b} is dominated by solution {a}")
    return violations or [*_false_status(result), *_false_certificates(problem, result)]


def _false_status(result: ResultData) -> Iterator[str]:
    if result.status == "infeasible":
        yield "the status is infeasible, but the result holds a valid schedule"
    for name in result.objectives if result.status == "optimal" else ():
        bound, least = result.lower_bounds[name], min(s.values[name] for s in result.solutions)
        if not (is_by(least, bound) or close(least, bound)):
            yield f"the status is optimal, but {name} is {show(least)} and its bound {show(bound)}"


def _false_certificates(problem: Problem, result: ResultData) -> Iterator[str]:
    if result.certificates:
        from batchshop.core.verifier.verdicts import certificate_faults  # It needs numpy.

        yield from certificate_faults(problem, result)


def verified_bounds(problem: Problem, result: ResultData) -> dict[str, float]:
    """Return the bound that each objective's certificate carries, verified in exact arithmetic.

    Solve with `certificate=True` to get certificates. An invalid result raises InputError.
    """
    if violations := check(problem, result):
        raise InputError(f"the result is invalid: {listing(violations, 3)}. Solve again.")
    return {own.objective: tidy(own.bound) for own in result.certificates}


def _false_claims(
    result: ResultData, solution: Solution, measures: Mapping[str, float]
) -> Iterator[str]:
    first_start = min(batch.start for batch in solution.batches)
    claims = [(name, solution.values.get(name)) for name in result.bounded]
    for name, said in dict.fromkeys([*claims, *solution.then.items()]):
        objective = parse_objective(name)
        value, bound = objective.value(measures), result.lower_bounds.get(name)
        # What is forgiven grows with the value, but must not grow with the date.
        date = objective.factor("makespan") * first_start
        if said is None:
            yield f"values has no entry for {name}, which is {show(value)}"
        elif not (close(said - date, value - date) or coincide(said, value)):
            yield f"{name} is {show(value)}, but is reported as {show(said)}"
        if bound is not None and not (is_by(bound, value) or close(bound - date, value - date)):
            yield f"the lower bound {show(bound)} exceeds the {name} {show(value)}"
