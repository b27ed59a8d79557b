"""`auto` beside general solvers, in one campaign: python -m benchmarks.rivals"""

import tempfile
from argparse import Namespace
from functools import partial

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
            time_limit=10,
            workers=2,
        )
    header("Problem", "`auto`", *_PEERS)
    for problem in problems:
        runs = [run for run in report.rows if run["problem"] == problem.name and run["value"]]
        best = (
            min((r["value"] for r in runs if r["method"].startswith(name)), default="none")
            for name in ("auto", *_PEERS)
        )
        row(problem.name, *best)


if __name__ == "__main__":
    main(makespan)
