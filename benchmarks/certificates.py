"""Verified bounds beside the solvers' own: python -m benchmarks.certificates --data FOLDER"""

import tempfile
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

import batchshop
from batchshop import Problem
from benchmarks.common import header, keep, main, published, reference_rows, row
from benchmarks.runs import solved


def _compare(options: Namespace, cases: Iterable[tuple[Problem, str]], seconds: float) -> None:
    """The unverified bound is from a run of its own, which leaves no time for a certificate."""
    header("Problem", "Objective", "Unverified", "Verified", "Short by", "Plan", "Check, s", "kB")
    runs = []
    for problem, name in cases:
        for seed, plain in enumerate(solved(options, problem, name, seconds)):
            settings = {"time_limit": seconds, "seed": seed, "workers": 2, "then": "none"}
            keep(options, result := batchshop.solve(problem, name, certificate=True, **settings))
            with tempfile.TemporaryDirectory() as folder:
                path, began = result.write(Path(folder, "result.json")), time.perf_counter()
                verified = batchshop.verified_bounds(problem, batchshop.read_result(path, problem))
                checking, size = time.perf_counter() - began, path.stat().st_size // 1000
            bound, loss = (
                plain.lower_bounds[name],
                result.best.values[name] / plain.best.values[name],
            )
            runs.append((1 - verified[name] / bound, loss - 1, checking, size))
            cells = f"{runs[-1][0]:.2%}", f"{loss - 1:+.2%}", f"{checking:.2f}", size
            row(problem.name, name, bound, verified[name], *cells)
    shortfalls, losses, checks, sizes = zip(*runs, strict=True)
    print(
        f"\nShort by {mean(shortfalls):.2%} on average and {max(shortfalls):.2%} at most.",
        f"Plans are {mean(losses):+.2%}. Checks: up to {max(checks):.2f} s, for {max(sizes)} kB.",
    )


def one_step(options: Namespace) -> None:
    """The suite's one-step shops at 10 s"""
    rows = ((problem, entry["objective"]) for problem, entry in reference_rows(options))
    _compare(options, (own for own in rows if own[0].operation_count == len(own[0].jobs)), 10)


def diffusion(options: Namespace) -> None:
    """The diffusion shops at 5 s"""
    _compare(options, ((own, "tardiness") for own, _ in published(options, "diffusion")), 5)


if __name__ == "__main__":
    main(one_step, diffusion)
