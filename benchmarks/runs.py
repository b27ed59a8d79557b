"""Runs of a method over the seeds, and of a peer through the checker."""

import math
from argparse import Namespace
from statistics import mean

import batchshop
from batchshop import Problem, Result
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import UnsupportedProblem
from batchshop.core.objectives import parse_objective
from benchmarks.common import keep, warm_up


def solved(
    options: Namespace,
    problem: Problem,
    objective: str | None,
    seconds: float,
    method: str = "auto",
) -> list[Result]:
    """Return a result per seed, on two cores. With `--against`, note the change since then."""
    warm_up()
    settings = {
        "method": method,
        "time_limit": options.seconds or seconds,
        "workers": 2,
        "then": "none",
    }
    results, earlier = [], []
    for seed in range(options.seeds):
        results.append(batchshop.solve(problem, objective, seed=seed, **settings))
        if options.release and len(results[0].objectives) == 1:
            earlier.append(options.release.solve(problem, objective, seed=seed, **settings).value)
    if earlier and 0 < (before := mean(earlier)) < math.inf:
        options.changes.append((mean_value(results) / before - 1, problem.name))
    keep(options, results[0])
    return results


def mean_value(results: list[Result]) -> float:
    return float(mean(result.best.values[result.objectives[0]] for result in results))


def cpsat_value(problem: Problem, seconds: float) -> float:
    """Return what the method `cpsat` reaches alone, with one seed."""
    try:
        result = batchshop.solve(
            problem, method="cpsat", time_limit=seconds, workers=2, then="none"
        )
    except UnsupportedProblem:  # its model would be too large
        return math.inf
    return result.best.values[result.objectives[0]] if result.best else math.inf


def peer_value(solve, problem: Problem, objective: str) -> float:
    """Return the checked value of a peer at 10 s with two workers."""
    found = solve(problem, [objective], time_limit=10, seed=0, workers=2)
    if not found:
        return math.inf
    if violations := batchshop.check(problem, found):
        raise RuntimeError(f"the peer broke a rule: {violations[0]}")
    return float(parse_objective(objective).value(measure_schedule(problem, found)))
