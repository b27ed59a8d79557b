"""The figures of the exact methods and the bounds: python -m benchmarks.exact [SECTION...]"""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import batchshop
from benchmarks.changes import mean_value, report_losses, rise
from benchmarks.common import (
    header,
    main,
    points,
    published,
    reference_rows,
    row,
    sides,
    small_cases,
    suite_problem,
)
from benchmarks.runs import solved

_E_MK_OPTIMA = {"01": 40, "03": 136, "04": 57, "05": 149, "07": 138, "08": 479, "09": 267}


def _proof(
    options: Namespace, method: str, problem: batchshop.Problem, objectives: str, truth: object
) -> str:
    """Return the seconds of the slowest seed, or what the first that fails has reached."""
    results = solved(options, problem, objectives, 60, method)
    for own in results:
        if own.status != "optimal" or points(own) != truth:
            return f"missed: {own.status}, {points(own)}, bounds {dict(own.lower_bounds)}"
    return f"{max(result.seconds for result in results):.1f}"


def small(options: Namespace) -> None:
    """Seconds to prove the small optima and fronts"""
    header("Problem", "Objectives", "Optimum", "`mip`", "`cpsat`")
    example = batchshop.read("maintenance-example")
    cases = [(example, "makespan", [(50.0,)]), (example, "energy", [(1809.0,)])]
    cases = [case for case in cases if options.only in example.name]
    for problem, objectives, truth in [*small_cases(options), *cases]:
        optimum = truth[0][0] if len(truth[0]) == 1 else f"{len(truth)} point(s)"
        times = (_proof(options, method, problem, objectives, truth) for method in ("mip", "cpsat"))
        row(problem.name, objectives, optimum, *times)


def extended_mk(options: Namespace) -> None:
    """Seconds for `cpsat` to prove the extended MK optima"""
    header("Problem", "Optimum", "Seconds")
    for number, optimum in _E_MK_OPTIMA.items():
        if options.only in number and (problem := suite_problem(f"e-mk{number}", options)):
            row(problem.name, optimum, _proof(options, "cpsat", problem, "makespan", [(optimum,)]))


def fattahi(options: Namespace) -> None:
    """`cpsat` at 60 s on the Fattahi files with capacity 2 on even machines, against Ham 2017"""
    header("File", "Ham", "`cpsat`", "Proven", "Most seconds")
    for plain, best in published(options, "fjsp", table="best_known_with_batching.csv"):
        machines = [m.replace(capacity=2) if k % 2 else m for k, m in enumerate(plain.machines)]
        results = solved(options, plain.replace(machines=machines), None, 60, "cpsat")
        proofs = sum(result.status == "optimal" for result in results)
        seconds = f"{max(result.seconds for result in results):.1f}"
        row(plain.name, best, mean_value(results), proofs, seconds)


def bounds(options: Namespace) -> None:
    """`batchshop bound`, timed from outside"""
    header(
        "Problem", "Objective", "Peers' best", "Bound", "Gap to reference", "Seconds", "Argument"
    )
    losses = []
    with tempfile.TemporaryDirectory() as folder:
        for problem, entry in reference_rows(options):
            batchshop.write(problem, path := Path(folder, "problem.json"))
            name = entry["objective"]
            (value, *cells), *earlier = (_bound(path, name, own) for own in sides(options).values())
            losses += ((-rise(value, before), f"{problem.name} {name}") for before, *_ in earlier)
            peers = max(float(entry["cpsat_bound"]), float(entry["column_bound"] or 0))
            gap = f"{1 - value / float(entry['reference']):.1%}"
            row(problem.name, name, peers, round(value, 2), gap, *cells)
    if losses:
        report_losses(f"Lower than those of {options.against}", losses)


def _bound(path: Path, objective: str, environment: dict[str, str]) -> tuple[float, str, str]:
    """Return the value, the seconds and the argument."""
    command = [sys.executable, "-m", "batchshop", "bound", path, "--objective", objective]
    began = time.perf_counter()
    output = subprocess.check_output(command, text=True, env=os.environ | environment)
    value, argument = output.splitlines()[3].split(maxsplit=1)
    return float(value), f"{time.perf_counter() - began:.1f}", argument


if __name__ == "__main__":
    main(small, extended_mk, fattahi, bounds)
