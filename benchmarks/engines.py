"""What each engine does and earns: python -m benchmarks.engines [SECTION...] [--against COMMIT]

Each row is a generated shop that this engine leads.
"""

import importlib
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import nan
from random import Random
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import batchshop
from batchshop.core.problem.rules import Support
from benchmarks import harmless
from benchmarks.changes import Change, mean_value
from benchmarks.common import header, main, row
from benchmarks.job_shops import (
    assembly_shop,
    flexible_job_shop,
    flow_shop,
    job_shop,
    with_waits,
    without_buffers,
)
from benchmarks.releases import Release, Run, release
from benchmarks.runs import solved
from benchmarks.shared_use import crewed_shop, priced_shop

_TIMINGS = 5
_COUNTED = {"method": "search", "workers": 1, "then": "none"}


class Case(NamedTuple):
    name: str
    problem: batchshop.Problem
    objective: str
    moves: int
    module: str = ""  # whose `_SUPPORT` admits shops to the engine, unless it cannot be spared


def _cases(only: str) -> Iterator[Case]:
    def generated(family, **sizes):
        return batchshop.generate(family, seed=1, **sizes)

    def tightened(problem, rule):
        return rule(problem, batchshop.solve(problem, iterations=10**5, **_COUNTED).best, Random(0))

    fab, flexible = generated("fab", jobs=60), flexible_job_shop(20, 12, 1)
    fab_breaks, fab_waits = (tightened(fab, rule) for rule in (harmless.breaks, harmless.waits))
    flexible_breaks, classic = tightened(flexible, harmless.breaks), job_shop(20, 10, 1)
    cases = [
        ("annealing, one step", generated("arrivals", jobs=300, machines=5), "energy", 3_000_000),
        ("annealing, routes", generated("hybrid-flow", jobs=60, stages=5), "energy", 400_000),
        ("annealing, maintenance", generated("maintenance", jobs=250), "energy", 10**6),
        ("timetabling", generated("plant"), "energy", 100_000),
        ("furnaces", generated("diffusion"), "tardiness", 10**6, "furnaces.engine"),
        ("routes", fab, "tardiness", 300_000, "routes.engine"),
        ("tabu", flexible, "makespan", 2_000_000, "tabu.engine"),
        ("job orders", flow_shop(50, 8, 1), "makespan", 2_000_000, "job_orders.engine"),
        ("sweeps", crewed_shop(1, 15, 15, 9), "makespan", 10**6, "sweeps.search"),
        ("tariffs", priced_shop(1, 200, 20, 300, 12), "energy_cost", 3_000_000, "tariffs.search"),
        ("routes, with breaks", fab_breaks, "tardiness", 200_000, "routes.engine"),
        ("routes, with waits", fab_waits, "tardiness", 200_000, "routes.engine"),
        ("tabu, with breaks", flexible_breaks, "makespan", 300_000, "tabu.engine"),
        ("beams", with_waits(job_shop(30, 10, 1), 0), "makespan", 200_000, "beams.search"),
        ("wedging, with waits", with_waits(classic, 1), "makespan", 200_000, "wedging.engine"),
        ("wedging, blocking", without_buffers(classic), "makespan", 200_000, "wedging.engine"),
        ("tabu, assemblies", assembly_shop(16, 8, 1), "makespan", 10**6, "tabu.engine"),
    ]
    return (Case(*case) for case in cases if only in case[0])


def moves(options: Namespace) -> None:
    """Counted moves on one core, the median of several runs"""
    peers = [options.release] if options.release else []
    header("Engine", "Million a second", *[options.against, "Change", "Value"] * len(peers))
    with release(None) as checkout, ThreadPoolExecutor(2) as threads:
        # Both sides run at once on the same core, so whatever slows the machine slows them alike.
        for side in (sides := [checkout, *peers]):
            side.pin_to_one_core()
        for case in _cases(options.only):
            turns = [list(threads.map(partial(_timed, case), sides)) for _ in range(_TIMINGS)]
            ours, *theirs = (
                runs[0]._replace(seconds=median(run.seconds for run in runs))
                for runs in zip(*turns, strict=True)
            )
            cells = [f"{case.moves / run.seconds / 1e6:.2f}" for run in (ours, *theirs)]
            for run in theirs:
                speed = median(other.seconds / own.seconds for own, other in turns) - 1
                value = Change(case.name, [ours.result], [run.result]).loss if run.result else nan
                cells += [f"{speed:+.0%}", f"{value:+.1%}" if value else "the same"]
            row(case.name, *("" if "nan" in cell else cell for cell in cells))


def _timed(case: Case, side: Release) -> Run:
    """A run of one move times the set-up, which is taken off."""
    counts = 1, case.moves
    empty, whole = (
        side.solve(case.problem, case.objective, iterations=n, **_COUNTED) for n in counts
    )
    return whole._replace(seconds=whole.seconds - empty.seconds)


def ablation(options: Namespace) -> None:
    """`search` at 2 s, and what it loses without the engine"""
    header("Engine", "Value", "Without it", "Loss")
    for case in (case for case in _cases(options.only) if case.module):
        arguments = options, case.problem, case.objective, 2, "search"
        value = mean_value(solved(*arguments))
        module = importlib.import_module(f"batchshop.heuristics.engines.{case.module}")
        with patch.object(module, "_SUPPORT", Support.of(set(), set())):
            without = mean_value(solved(*arguments))
        row(case.name, round(value, 1), round(without, 1), f"{without / value - 1:+.1%}")


if __name__ == "__main__":
    main(moves, ablation)
