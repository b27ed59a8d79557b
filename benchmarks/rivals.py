"""`auto` beside general solvers, in one campaign: python -m benchmarks.rivals"""

import math
import tempfile
from argparse import Namespace
from collections import defaultdict
from functools import partial
from statistics import mean

import batchshop
from benchmarks.common import header, main, row, suite_problem
from benchmarks.peers import plain_cpsat, pyjobshop_peer

_PEERS = {"CP-SAT": plain_cpsat.solve, "PyJobShop": pyjobshop_peer.solve}


def makespan(options: Namespace) -> None:
    """The makespan at 10 s on two cores; peers at the better of 2 and 8 threads"""
    problems = [
        suite_problem(name, options) for name in ("foundry", "hybrid-flow-40x4", "arrivals-100x3")
    ]
    problems += map(batchshop.read, sorted(options.mk.glob("[Mm][Kk]10.*")) if options.mk else ())
    methods = {
        f"{name} {n}": partial(peer, threads=n) for name, peer in _PEERS.items() for n in (2, 8)
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = f"{options.keep or scratch}/rivals"
        report = batchshop.bench(
            problems,
            {"auto": "auto"} | methods,
            folder,
            objectives="makespan",
            seeds=options.seeds,
            time_limit=options.seconds or 10,
            workers=2,
        )
    header("Problem", "`auto`", *_PEERS)
    for problem in problems:
        runs = [run for run in report.rows if run["problem"] == problem.name]
        row(problem.name, *(_best_mean(runs, solver) for solver in ("auto", *_PEERS)))


def _best_mean(runs: list[dict], solver: str) -> float | str:
    """Return the mean over the seeds, with the number of threads that suits the solver best."""
    values = defaultdict(list)
    for run in (own for own in runs if own["method"].startswith(solver)):
        values[run["method"]].append(run["value"] or math.inf)
    best = min(map(mean, values.values()))
    return round(best, 1) if best < math.inf else "a seed has no plan"


if __name__ == "__main__":
    main(makespan)
