"""The figures of the default method: python -m benchmarks.auto [SECTION...] --data FOLDER"""

import csv
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from ortools.sat.python import cp_model

import batchshop
from batchshop.core.budget import Budget
from batchshop.experiments.indicators import Yardstick
from batchshop.solving import _checked_front, new_task
from benchmarks.common import (
    from_outside,
    header,
    keep,
    main,
    points,
    reference_rows,
    row,
    small_cases,
    suite_problem,
    warm_up,
)
from benchmarks.peers import plain_cpsat, pyjobshop_peer

_FAMILIES = {
    "amoead": ["hybrid-flow-20x3", "hybrid-flow-60x5"],
    "empga": ["foundry", "e-mk10"],
    "moabc": ["maintenance-20x2", "maintenance-250x5"],
    "eda-de": ["deteriorating-30x3x2", "deteriorating-100x2x3"],
    "mode-mpc": ["arrivals-100x3", "arrivals-300x5"],
}


def _runs(
    options: Namespace, problem: batchshop.Problem, objective: str | None, seconds: float
) -> list[batchshop.Result]:
    warm_up()
    results = [
        batchshop.solve(problem, objective, time_limit=seconds, seed=seed, workers=2)
        for seed in range(options.seeds)
    ]
    keep(options, results[0])
    return results


def _value(results: list[batchshop.Result]) -> float:
    return float(mean(result.best.values[result.objectives[0]] for result in results))


def _peer(solve, problem: batchshop.Problem, objective: str) -> float:
    """Return the checked value of a peer at 10 s with two workers."""
    found = solve(problem, [objective], time_limit=10, seed=0, workers=2)
    solutions = _checked_front(
        new_task(problem, objective, Budget()), [found] if found else [], "peer"
    )
    return float(solutions[0].values[objective]) if solutions else np.inf


def _published(
    options: Namespace, folder: str, pattern: str
) -> Iterator[tuple[batchshop.Problem, float]]:
    with (options.data / folder / "best_known.csv").open() as file:
        for entry in csv.DictReader(file):
            if Path(entry["file"]).match(pattern) and options.only in entry["file"]:
                yield (
                    batchshop.read(options.data / folder / entry["file"]),
                    float(entry["best_known"]),
                )


def small(options: Namespace) -> None:
    """Proving the small optima"""
    cases = [case for case in small_cases(options) if "," not in case[1]]
    runs = [
        (result, truth)
        for problem, name, truth in cases
        for result in _runs(options, problem, name, 10)
    ]
    proven = sum(result.status == "optimal" and points(result) == truth for result, truth in runs)
    print(
        f"Proven in {proven} of {len(runs)} runs, the slowest in "
        f"{max(r.seconds for r, _ in runs):.1f} s."
    )


def suite(options: Namespace) -> None:
    """The suite"""
    header(
        "Problem",
        "Objective",
        "Reference",
        "`auto`, 10 s",
        "Against it",
        "Proven gap",
        "`auto`, 1 s",
        "CP-SAT, 10 s",
    )
    excesses = []
    for problem, entry in reference_rows(options):
        name, reference = entry["objective"], float(entry["reference"])
        long, short = _runs(options, problem, name, 10), _runs(options, problem, name, 1)
        excesses.append(_value(long) / reference - 1)
        peer, gap = _peer(plain_cpsat.solve, problem, name), mean(result.gap for result in long)
        values = (
            round(_value(long), 2),
            f"{excesses[-1]:+.2%}",
            f"{gap:.2%}",
            round(_value(short), 2),
        )
        row(problem.name, name, reference, *values, round(peer, 2) if peer < np.inf else "none")
    print(f"\nMean {mean(excesses):+.2%}, worst {max(excesses):+.2%}.")


def families(options: Namespace) -> None:
    """`auto` at 2 s against each paper's method at 20 s: hypervolume, or else makespan"""
    header("Problem", "Method", "Measure", "`auto`", "The paper's")
    for method, names in _FAMILIES.items():
        for problem in filter(
            None, (suite_problem(n, options) for n in names if options.only in n)
        ):
            ours = _runs(options, problem, None, 2)
            theirs = [
                batchshop.solve(problem, method=f"{method}:generations=0", time_limit=20, seed=seed)
                for seed in range(options.seeds)
            ]
            row(problem.name, f"`{method}`", *_compared(ours, theirs))


def _compared(*sides: list[batchshop.Result]) -> list[object]:
    if len(sides[0][0].objectives) == 1:
        return ["makespan", *(round(_value(side), 2) for side in sides)]
    fronts = [[np.array(points(result)) for result in side] for side in sides]
    yardstick = Yardstick([front for side in fronts for front in side])
    volumes = (mean(yardstick.measure(front)["hypervolume"] for front in side) for side in fronts)
    return ["hypervolume", *(f"{volume:.3f}" for volume in volumes)]


def _against_published(
    options: Namespace, folder: str, pattern: str, seconds: float, with_peer: bool = False
) -> None:
    header("File", "Best known", "`auto`", "Against it", "Proven gap", *["PyJobShop"] * with_peer)
    ours, theirs = [], []
    for problem, best in _published(options, folder, pattern):
        results = _runs(options, problem, None, seconds)
        peer = [_peer(pyjobshop_peer.solve, problem, "makespan")] if with_peer else []
        ours.append(_value(results) / best - 1)
        theirs += [value / best - 1 for value in peer]
        gap = mean(result.gap for result in results)
        row(problem.name, best, round(_value(results), 1), f"{ours[-1]:+.2%}", f"{gap:.1%}", *peer)
    print(f"\nMean {mean(ours):+.2%}" + (f"; PyJobShop {mean(theirs):+.2%}." if theirs else "."))


def brandimarte(options: Namespace) -> None:
    """Brandimarte's job shops at 10 s"""
    _against_published(options, "fjsp", "mk*", 10, with_peer=True)


def dauzere(options: Namespace) -> None:
    """Dauzère-Pérès and Paulli's job shops at 30 s"""
    _against_published(options, "fjsp", "??a.*", 30)


def flow_shops(options: Namespace) -> None:
    """Naderi, Ruiz and Roshanaei's hybrid flow shops at 30 s"""
    _against_published(options, "hybrid-flow-shop", "*", 30)


def flow_shop_values(options: Namespace) -> None:
    """Can the listed makespans be reached? CP-SAT, with each stage as a cumulative resource"""
    for problem, best in _published(options, "hybrid-flow-shop", "*"):
        if len(problem.jobs) <= 50:
            model, stages = cp_model.CpModel(), [[] for _ in problem.jobs[0].operations]
            for job in problem.jobs:
                ready = 0
                for stage, step in zip(stages, job.operations, strict=True):
                    time = min(step.times.values())
                    model.add((start := model.new_int_var(0, int(best) - time, "")) >= ready)
                    stage.append(model.new_fixed_size_interval_var(start, time, ""))
                    ready = start + time
            for stage, step in zip(stages, problem.jobs[0].operations, strict=True):
                model.add_cumulative(stage, [1] * len(stage), len(step.times))
            solver = cp_model.CpSolver()
            settings = solver.parameters
            settings.max_time_in_seconds, settings.num_workers, settings.linearization_level = (
                40,
                1,
                0,
            )
            settings.use_overload_checker_in_cumulative = True
            settings.use_timetable_edge_finding_in_cumulative = True
            print(
                f"{problem.name}, makespan {best:g}: {solver.status_name(solver.solve(model))}",
                flush=True,
            )


def ovens(options: Namespace) -> None:
    """The Oven Scheduling Problem: up to 50 jobs at 10 s, and more at 30 s"""
    by_size, others = {}, []
    for problem, best in _published(options, "oven", "*"):
        results = _runs(options, problem, None, 10 if len(problem.jobs) <= 50 else 30)
        excess, is_proven = _value(results) / best - 1, all(r.status == "optimal" for r in results)
        by_size.setdefault(len(problem.jobs), []).append(
            (excess, is_proven, mean(r.gap for r in results))
        )
        if excess:
            others.append(
                (
                    problem.name,
                    len(problem.jobs),
                    round(best),
                    round(_value(results)),
                    f"{excess:+.3%}",
                )
            )
    header(
        "Jobs",
        "Files",
        "Proven optimal",
        "At or below best known",
        "Mean",
        "Worst",
        "Mean proven gap",
    )
    for size, runs in [*by_size.items(), ("all", [run for own in by_size.values() for run in own])]:
        excesses, proofs, gaps = zip(*runs, strict=True)
        reached = sum(excess <= 0 for excess in excesses)
        row(
            size,
            len(runs),
            sum(proofs),
            reached,
            f"{mean(excesses):+.3%}",
            f"{max(excesses):+.3%}",
            f"{mean(gaps):.1%}",
        )
    print()
    header("File", "Jobs", "Best known", "`auto`", "Against it")
    for cells in others:
        row(*cells)


def scale(options: Namespace) -> None:
    """Ten times the papers' largest sizes at 10 s, from outside"""
    warm_up()
    header("Problem", "Seconds", "Peak MB", "Method", "Measure", "`auto`", "The paper's")
    foundry = batchshop.read("foundry")
    copies = [job.replace(name=f"{job.name}.{n}") for n in range(10) for job in foundry.jobs]
    with tempfile.TemporaryDirectory() as folder:
        path, saved = Path(folder, "problem.json"), Path(folder, "result.json")
        for method, problem in {
            "amoead": batchshop.generate("hybrid-flow", jobs=600, stages=5, machines=5),
            "empga": foundry.replace(name="foundry-240", jobs=copies),
            "moabc": batchshop.generate("maintenance", jobs=2500, machines=5),
            "eda-de": batchshop.generate("deteriorating", jobs=1000),
            "mode-mpc": batchshop.generate("arrivals", jobs=3000, machines=5),
        }.items():
            batchshop.write(problem, path)
            seconds, peak = from_outside("solve", path, "-o", saved)
            keep(options, ours := batchshop.read_result(saved, problem))
            theirs = batchshop.solve(problem, method=f"{method}:generations=0", time_limit=10)
            row(
                problem.name,
                f"{seconds:.1f}",
                round(peak),
                f"`{method}`",
                *_compared([ours], [theirs]),
            )


if __name__ == "__main__":
    main(small, suite, families, brandimarte, dauzere, flow_shops, flow_shop_values, ovens, scale)
