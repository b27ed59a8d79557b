"""The figures of the `search` method: python -m benchmarks.search [SECTION...]"""

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import mean

import batchshop
from benchmarks.changes import Change, mean_value
from benchmarks.common import (
    SUITE,
    from_outside,
    header,
    keep,
    main,
    points,
    reference_rows,
    row,
    sides,
    small_cases,
    warm_up,
)
from benchmarks.runs import solved


def small(options: Namespace) -> None:
    """Proven optima and complete fronts, 2 s each"""
    runs = [
        (points(result) == truth, f"{problem.name} {objectives}, seed {result.seed}")
        for problem, objectives, truth in small_cases(options)
        for result in solved(options, problem, objectives, 2, "search")
    ]
    missed = [name for is_found, name in runs if not is_found]
    print(f"Found {len(runs) - len(missed)} of {len(runs)}.", "; ".join(missed))


def quality(options: Namespace) -> None:
    """The suite at 10 s"""
    header("Problem", "Objective", "CP-SAT", "Plain annealer", "`search`", "Against the better")
    excesses = []
    for problem, entry in reference_rows(options):
        objective = entry["objective"]
        value = mean_value(solved(options, problem, objective, 10, "search"))
        excesses.append(value / float(entry["reference"]) - 1)
        peers = entry["cpsat_10s"] or "none", entry["annealer_10s"]
        row(problem.name, objective, *peers, round(value, 2), f"{excesses[-1]:+.1%}")
    print(f"\nMean {mean(excesses):+.2%}, worst {max(excesses):+.2%}.")


def latency(options: Namespace) -> None:
    """Seconds from outside, the slowest of three runs after one that is not timed"""
    header("Command", *sides(options))
    with tempfile.TemporaryDirectory() as folder:
        solve = ["solve", "--method", "search", "--time-limit"]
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
            runs = (
                [from_outside(*arguments, **environment)[0] for _ in range(4)]
                for environment in sides(options).values()
            )
            row(label, *(f"{max(seconds[1:]):.2f}" for seconds in runs))


def scale(options: Namespace) -> None:
    """Large problems at 5 s, from outside, with the result written"""
    warm_up()
    header("Problem", "Objectives", "Seconds", "Peak MB", "Makespan", "Its gap")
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
            command = "solve", problem_file, *settings, "-o", result_file, "--seed"
            results, earlier, costs = [], [], []
            for seed in range(options.seeds):
                costs.append(from_outside(*command, seed))
                results.append(batchshop.read_result(result_file, problem))
                if options.release:
                    from_outside(*command, seed, **options.release.environment)
                    earlier.append(batchshop.read_result(result_file, problem))
            if earlier:
                options.changes.append(Change(problem.name, results, earlier))
            keep(options, results[0])
            seconds, peaks = zip(*costs, strict=True)
            cost = f"{max(seconds):.1f}", round(max(peaks))
            gap = mean(result.gap for result in results)
            row(problem.name, objectives, *cost, round(mean_value(results)), f"{gap:.1%}")


if __name__ == "__main__":
    main(small, quality, latency, scale)
