"""Runs of a method over the seeds, and of a peer through the checker."""

import math
from argparse import Namespace
from pathlib import Path

import batchshop
from batchshop import Problem, Result
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import UnsupportedProblem
from batchshop.core.objectives import parse_objective
from benchmarks.changes import Change
from benchmarks.common import keep, warm_up


def solved(
    options: Namespace,
    problem: Problem,
    objective: str | None,
    seconds: float,
    method: str = "auto",
    start: Path | None = None,
    **others: object,
) -> list[Result]:
    """Return a result per seed, on two cores. With `--against`, note the change since then."""
    warm_up()
    limit = options.seconds or seconds
    settings = {"method": method, "time_limit": limit, "workers": 2, "then": "none"} | others
    plan = start and batchshop.read_result(start, problem)
    results, earlier = [], []
    for seed in range(options.seeds):
        results.append(batchshop.solve(problem, objective, start=plan, seed=seed, **settings))
        if options.release:
            run = options.release.solve(problem, objective, start, seed=seed, **settings)
            earlier.append(run.result)
    if earlier and all(result and result.best for result in earlier):
        options.changes.append(Change(problem.name, results, earlier))
    keep(options, results[0])
    return results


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
