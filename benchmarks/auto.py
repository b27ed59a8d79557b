"""The figures of the default method: python -m benchmarks.auto [SECTION...] --data FOLDER"""

import math
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import mean

import batchshop
from benchmarks import other_seeds, public_sets
from benchmarks.changes import hypervolumes, mean_value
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
from benchmarks.peers import plain_cpsat
from benchmarks.runs import peer_value, solved

_FAMILIES = {
    "amoead": ["hybrid-flow-20x3", "hybrid-flow-60x5"],
    "empga": ["foundry", "e-mk10"],
    "moabc": ["maintenance-20x2", "maintenance-250x5"],
    "eda-de": ["deteriorating-30x3x2", "deteriorating-100x2x3"],
    "mode-mpc": ["arrivals-100x3", "arrivals-300x5"],
}


def small(options: Namespace) -> None:
    """Proving the small optima"""
    cases = [case for case in small_cases(options) if "," not in case[1]]
    runs = [
        (result, truth)
        for problem, name, truth in cases
        for result in solved(options, problem, name, 10)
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
        long, short = solved(options, problem, name, 10), solved(options, problem, name, 1)
        excesses.append(mean_value(long) / reference - 1)
        peer = math.inf if options.no_peers else peer_value(plain_cpsat.solve, problem, name)
        gap = mean(result.gap for result in long)
        values = (
            round(mean_value(long), 2),
            f"{excesses[-1]:+.2%}",
            f"{gap:.2%}",
            round(mean_value(short), 2),
        )
        row(problem.name, name, reference, *values, round(peer, 2) if peer < math.inf else "none")
    print(f"\nMean {mean(excesses):+.2%}, worst {max(excesses):+.2%}.")


def families(options: Namespace) -> None:
    """`auto` at 2 s against each paper's method at 20 s: hypervolume, or else makespan"""
    header("Problem", "Method", "Measure", "`auto`", "The paper's")
    for method, names in _FAMILIES.items():
        for problem in filter(
            None, (suite_problem(n, options) for n in names if options.only in n)
        ):
            runs = [solved(options, problem, None, 2)]
            if not options.no_peers:
                runs.append(solved(options, problem, None, 20, f"{method}:generations=0"))
            row(problem.name, f"`{method}`", *_compared(*runs))


def _compared(*sides: list[batchshop.Result]) -> list[object]:
    if len(sides[0][0].objectives) == 1:
        return ["makespan", *(round(mean_value(side), 2) for side in sides)]
    return ["hypervolume", *(f"{volume:.3f}" for volume in hypervolumes(*sides))]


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
    main(small, suite, families, *other_seeds.SECTIONS, *public_sets.SECTIONS, scale)
