"""The rules of other trades: python -m benchmarks.trades --data FOLDER [SECTION...]"""

import json
from argparse import Namespace
from statistics import mean

import batchshop
from benchmarks.changes import mean_value
from benchmarks.common import header, main, row
from benchmarks.public_sets import against_published
from benchmarks.runs import cpsat_value, solved

_KINDS = ("links", "holds", "loads", "mixed", "staff")
_SEARCH_SECONDS = 0.3


def small_shops(options: Namespace) -> None:
    """Small shops with these rules, against the optima of an independent model"""
    folder = options.data.parent / "suite" / "rules"
    cases = [
        (batchshop.read(folder / f"{name}.json"), objective, value)
        for name, optima in json.loads((folder / "optima.json").read_text()).items()
        if name.startswith(_KINDS)
        for objective, value in optima.items()
    ]
    header("Method", "Limit", "Runs", "At the optimum", "Proven", "Proven wrongly", "Slowest proof")
    for method in (own for own in ("auto", "search", "cpsat", "mip") if options.only in own):
        seconds = _SEARCH_SECONDS if method == "search" else options.seconds or 10
        runs = [
            (result, bool(result.solutions) and result.best.values[objective] == value)
            for problem, objective, value in cases
            for result in solved(
                Namespace(**vars(options) | {"seconds": None}), problem, objective, seconds, method
            )
        ]
        proofs = [
            (result.seconds, is_best) for result, is_best in runs if result.status == "optimal"
        ]
        reached, wrong = sum(own for _, own in runs), sum(not own for _, own in proofs)
        row(method, seconds, len(runs), reached, len(proofs), wrong, round(max(proofs)[0], 1))


def industries(options: Namespace) -> None:
    """The tardiness of an autoclave shop and a dye house"""
    header("Shop", "Rule of thumb", "3 s", "30 s", "Saved", "Seeds", "Proven gap", "`cpsat`, 30 s")
    for folder in sorted(
        (options.data.parent / "industries").glob(f"*{options.only}*/".replace("**", "*"))
    ):
        problem = batchshop.read(folder / "problem.json")
        thumb = mean_value([batchshop.read_result(folder / "rule-of-thumb.json", problem)])
        quick, results = (solved(options, problem, None, seconds) for seconds in (3, 30))
        value, each = mean_value(results), ", ".join(f"{mean_value([r]):.0f}" for r in results)
        peer = "" if options.no_peers else cpsat_value(problem, 30)
        gap = mean(result.gap for result in results)
        saved = f"{1 - value / thumb:.0%}"
        row(
            problem.name,
            round(thumb),
            round(mean_value(quick)),
            round(value),
            saved,
            each,
            f"{gap:.0%}",
            peer,
        )


def assembly(options: Namespace) -> None:
    """Birgin et al.'s assemblies, at 10 s"""
    against_published(options, "assembly", "*", 10, "PyJobShop")


def blocking(options: Namespace) -> None:
    """Job shops without buffers, at 10 s"""
    against_published(options, "blocking", "*", 10, "PyJobShop")


def capacities(options: Namespace) -> None:
    """Vector bin packing as one oven, at 10 s"""
    against_published(options, "capacities", "*", 10)


if __name__ == "__main__":
    main(small_shops, industries, assembly, blocking, capacities)
