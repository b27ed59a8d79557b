"""Shops with limits: python -m benchmarks.limits --data FOLDER [SECTION...]"""

from argparse import Namespace
from random import Random
from statistics import mean

import batchshop
from benchmarks import harmless
from benchmarks.changes import mean_value
from benchmarks.common import header, main, row, suite_problem
from benchmarks.job_shops import with_waits
from benchmarks.peers import pyjobshop_peer
from benchmarks.public_sets import against_published
from benchmarks.runs import peer_value, solved

_SHOPS = [
    ("diffusion/F3-M4-JF80-B4-0.5-0.5-3.json", None),
    ("diffusion/F6-M3-JF40-B8-0.25-0.75-10.json", None),
    ("diffusion/F12-M4-JF15-B8-0.5-0.5-2.json", None),
    ("fab/random07.json", None),
    ("fab/industry03.json", None),
    ("hybrid-flow-60x5", "makespan"),
    ("maintenance-80x3", "energy"),
    ("arrivals-200x3", "makespan"),
    ("deteriorating-100x2x3", "makespan"),
    ("e-mk10", "makespan"),
    ("fjsp/mk10.txt", None),
]
_WAITS = [
    *((name, 0) for name in ("la21", "la33", "la40", "swv06")),
    *((name, share) for share in (0.5, 1, 3) for name in ("la21", "la31", "abz7")),
]


def harmless_rules(options: Namespace) -> None:
    """What is lost at 5 s to a rule that the best plan of an earlier run keeps"""
    header("Shop", "Without a rule", *(rule.__name__.title() for rule in harmless.RULES))
    losses = []
    for name, objective in (pair for pair in _SHOPS if options.only in pair[0]):
        problem = (
            batchshop.read(options.data / name) if "/" in name else suite_problem(name, options)
        )
        first = batchshop.solve(problem, objective, time_limit=5, seed=99, workers=2, then="none")
        cells = []
        for rule in harmless.RULES:
            if (tighter := rule(problem, first.best, Random(0))) == problem:
                cells.append("")
                continue
            results = solved(options, tighter, objective, 5)
            losses.append(mean_value(results) / mean_value([first]) - 1)
            cells.append(f"{losses[-1]:+.1%} ({mean(result.gap for result in results):.0%})")
        row(problem.name, f"{mean_value([first]):.6g} ({first.gap:.0%})", *cells)
    print(f"\nMean {mean(losses):+.2%}, worst {max(losses):+.2%}.")


def short_waits(options: Namespace) -> None:
    """Job shops whose waits are at most so many of the job's mean times, at 10 s"""
    header("File", "Wait", "`auto`", "PyJobShop", "Against it")
    excesses = []
    for name, share in (pair for pair in _WAITS if options.only in f"{pair[0]} {pair[1]}"):
        problem = with_waits(batchshop.read(options.data / "no-wait" / f"{name}.json"), share)
        ours = mean_value(solved(options, problem, None, 10))
        theirs = peer_value(pyjobshop_peer.solve, problem, "makespan")
        excesses.append(ours / theirs - 1)
        row(name, share, round(ours, 1), theirs, f"{excesses[-1]:+.1%}")
    print(f"\nMean {mean(excesses):+.2%}, worst {max(excesses):+.2%}.")


def lateness(options: Namespace) -> None:
    """Daste and Malapert's ovens of 75 jobs, at 10 s"""
    against_published(options, "lateness", "bp75*", 10)


if __name__ == "__main__":
    main(harmless_rules, short_waits, lateness)
