"""The figures of the `search` method: python -m benchmarks.search [SECTION...]"""

import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path
from statistics import mean

import batchshop
from benchmarks.common import (
    SUITE,
    from_outside,
    header,
    keep,
    main,
    points,
    reference_rows,
    row,
    small_cases,
    warm_up,
)


def small(options: Namespace) -> None:
    """Proven optima and complete fronts, 2 s each"""
    warm_up()
    cases = list(small_cases(options))
    missed = []
    for problem, objectives, truth in cases:
        keep(options, result := batchshop.solve(problem, objectives, method="search", time_limit=2))
        if points(result) != truth:
            missed.append(f"{problem.name} {objectives}")
    print(f"Found {len(cases) - len(missed)} of {len(cases)}.", *missed)


def quality(options: Namespace) -> None:
    """The suite at 10 s"""
    warm_up()
    header("Problem", "Objective", "CP-SAT", "Plain annealer", "`search`", "Against the better")
    excesses = []
    for problem, entry in reference_rows(options):
        objective = entry["objective"]
        keep(options, result := batchshop.solve(problem, objective, method="search", time_limit=10))
        value = result.solutions[0].values[objective]
        excesses.append(value / float(entry["reference"]) - 1)
        peers = entry["cpsat_10s"] or "none", entry["annealer_10s"]
        row(problem.name, objective, *peers, round(value, 2), f"{excesses[-1]:+.1%}")
    print(f"\nMean {mean(excesses):+.2%}, worst {max(excesses):+.2%}.")


def latency(options: Namespace) -> None:
    """Seconds from outside, the slowest of three runs"""
    header("Command", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        solve = ["solve", "--method", "search", "--time-limit"]
        first, _ = from_outside(*solve, 2, "foundry", BATCHSHOP_CACHE_DIR=folder)
        row("The first `solve`, 2 s, with compiling (one run)", f"{first:.1f}")
        outputs = ["-o", f"{folder}/plan.json", "-o", f"{folder}/plan.png"]
        for label, arguments in {
            "`--help`": ["--help"],
            "The foundry, 0.1 s": [*solve, 0.1, "foundry"],
            "The foundry, 2 s": [*solve, 2, "foundry"],
            "The foundry, 1 s, with result and chart": [*solve, 1, "foundry", *outputs],
            "A front of three objectives on 250 jobs, 2 s, with result and chart": [
                *[*solve, 2, SUITE / "maintenance-250x5.json"],
                *outputs,
            ],
        }.items():
            runs = [from_outside(*arguments, BATCHSHOP_CACHE_DIR=folder)[0] for _ in range(3)]
            row(label, f"{max(runs):.2f}")


def scale(options: Namespace) -> None:
    """Large problems at 5 s, from outside, with the result written"""
    warm_up()
    header("Problem", "Objectives", "Seconds", "Peak MB", "First objective", "Its gap")
    with tempfile.TemporaryDirectory() as folder:
        problem_file, result_file = Path(folder, "problem.json"), Path(folder, "result.json")
        for family, sizes, objectives in (
            ("arrivals", {"jobs": 3000, "machines": 10}, "makespan"),
            ("arrivals", {"jobs": 30_000, "machines": 10}, "makespan"),
            ("maintenance", {"jobs": 3000, "machines": 10}, "makespan,earliness_tardiness,energy"),
            ("hybrid-flow", {"jobs": 600, "stages": 5, "machines": 5}, "makespan,energy"),
            ("hybrid-flow", {"jobs": 6000, "stages": 5, "machines": 5}, "makespan,energy"),
        ):
            problem = batchshop.generate(family, source=None, **sizes)
            batchshop.write(problem, problem_file)
            settings = ["--method", "search", "--objective", objectives, "--time-limit", 5]
            seconds, peak = from_outside("solve", problem_file, *settings, "-o", result_file)
            keep(options, result := batchshop.read_result(result_file, problem))
            best = result.solutions[0].values["makespan"]
            row(problem.name, objectives, f"{seconds:.1f}", round(peak), best, f"{result.gap:.1%}")
    _deadlines()


def _deadlines() -> None:
    """Near the size limit, and with the slowest outputs"""
    print()
    header("Problem", "Written", "Limit", "Seconds", "Peak MB")
    arrivals = partial(batchshop.generate, "arrivals", jobs=200_000, machines=20)
    routes = partial(batchshop.generate, "hybrid-flow", jobs=40_000, stages=5, machines=5)
    with tempfile.TemporaryDirectory() as folder:
        problem_file = Path(folder, "problem.json")
        for build, objective, limit, suffixes in (
            (arrivals, "makespan", 10, [".json"]),
            (lambda: _in_tenths(arrivals()), "makespan", 10, [".json"]),
            (routes, "makespan", 10, [".json"]),
            (partial(arrivals, jobs=30_000, machines=10), "makespan", 5, [".html", ".xlsx"]),
        ):
            batchshop.write(problem := build(), problem_file)
            settings = ["--objective", objective, "--time-limit", limit]
            outputs = [f"--output={folder}/plan{suffix}" for suffix in suffixes]
            seconds, peak = from_outside("solve", problem_file, *settings, *outputs)
            row(problem.name, ", ".join(suffixes), limit, f"{seconds:.1f}", round(peak))


def _in_tenths(problem: batchshop.Problem) -> batchshop.Problem:
    def shortened(step: batchshop.Operation) -> batchshop.Operation:
        return step.replace(times={machine: time / 10 for machine, time in step.times.items()})

    jobs = [
        job.replace(release=job.release / 10, operations=list(map(shortened, job.operations)))
        for job in problem.jobs
    ]
    return problem.replace(name=f"{problem.name}, in tenths", jobs=jobs)


if __name__ == "__main__":
    main(small, quality, latency, scale)
