"""The figures of the exact methods and the bounds: python -m benchmarks.exact [SECTION...]"""

import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import batchshop
from benchmarks.common import (
    header,
    keep,
    main,
    points,
    published,
    reference_rows,
    row,
    small_cases,
    suite_problem,
)

_E_MK_OPTIMA = {"01": 40, "03": 136, "04": 57, "05": 149, "07": 138, "08": 479, "09": 267}


def _proof(
    options: Namespace, method: str, problem: batchshop.Problem, objectives: str, truth: object
) -> str:
    # Ties would be broken in the time that the proof leaves, and count towards it.
    result = batchshop.solve(problem, objectives, method=method, time_limit=60, then="none")
    keep(options, result)
    if result.status == "optimal" and points(result) == truth:
        return f"{result.seconds:.1f}"
    return f"missed: {result.status}, {points(result)}, bounds {dict(result.lower_bounds)}"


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
    header("File", "Ham", "`cpsat`", "Status", "Seconds")
    for plain, best in published(options, "fjsp", table="best_known_with_batching.csv"):
        machines = [m.replace(capacity=2) if k % 2 else m for k, m in enumerate(plain.machines)]
        result = batchshop.solve(plain.replace(machines=machines), method="cpsat", time_limit=60)
        keep(options, result)
        row(plain.name, best, points(result)[0][0], result.status, f"{result.seconds:.1f}")


def bounds(options: Namespace) -> None:
    """`batchshop bound`, timed from outside"""
    header(
        "Problem", "Objective", "Peers' best", "Bound", "Gap to reference", "Seconds", "Argument"
    )
    with tempfile.TemporaryDirectory() as folder:
        for problem, entry in reference_rows(options):
            batchshop.write(problem, path := Path(folder, "problem.json"))
            command = [
                sys.executable,
                "-m",
                "batchshop",
                "bound",
                path,
                "--objective",
                entry["objective"],
            ]
            began = time.perf_counter()
            value, argument = (
                subprocess.check_output(command, text=True).splitlines()[3].split(maxsplit=1)
            )
            seconds = f"{time.perf_counter() - began:.1f}"
            peers = max(float(entry["cpsat_bound"]), float(entry["column_bound"] or 0))
            gap = f"{1 - float(value) / float(entry['reference']):.1%}"
            row(
                problem.name,
                entry["objective"],
                peers,
                round(float(value), 2),
                gap,
                seconds,
                argument,
            )


if __name__ == "__main__":
    main(small, extended_mk, fattahi, bounds)
