"""Do the papers' claims hold here? python -m benchmarks.papers [SECTION...]"""

import tempfile
import time
from argparse import Namespace
from functools import partial
from statistics import mean

import batchshop
from batchshop.experiments.analysis import compare
from batchshop.methods import choose
from benchmarks.common import SUITE, header, main, row, suite_problem
from benchmarks.peers import nsga

SECONDS = 2


def _study(
    options: Namespace, name: str, problems: list, methods: dict, claims: list[tuple[str, str]]
) -> None:
    """Each claim is that one method beats another. Every run gets one core and the same time."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = f"{options.keep or scratch}/{name}"
        report = batchshop.bench(
            problems,
            methods | {"search": "search"},
            folder,
            seeds=options.seeds,
            time_limit=SECONDS,
        )
    print(f"{report}\n")
    header("Claim", "Problems won", "Lost", "Wilcoxon's p", "Verdict")
    for better, worse in claims:
        rows = [run for method in (better, worse) for run in report.rows if run["method"] == method]
        (pair,) = compare(rows).pairs
        verdict = (
            "not shown"
            if pair.p >= 0.05
            else "holds"
            if pair.wins > pair.losses
            else "**reversed**"
        )
        row(f"{better} beats {worse}", pair.wins, pair.losses, f"{pair.p:.3f}", verdict)


def _sample(family: str, count: int) -> list[batchshop.Problem]:
    """Evenly spaced through the paper's design, from its smallest problem to its largest."""
    design = list(batchshop.generate_all(family, seed=1))
    return [design[round(k * (len(design) - 1) / (count - 1))] for k in range(count)]


def _timed(method: str, **variants: str) -> dict[str, str]:
    return {label: f"{method}:generations=0{extra}" for label, extra in variants.items()}


def _variants(method: str, *names: str) -> dict[str, str]:
    return _timed(method, **{method: ""}, **{name: f":variant={name}" for name in names})


def amoead(options: Namespace) -> None:
    """AMOEA/D"""
    methods = _timed("amoead", amoead="", **{f"ablation {k}": f":variant={k}" for k in "123"})
    methods["NSGA-II"] = partial(nsga.solve, decoder="amoead")
    claims = [("amoead", other) for other in list(methods)[1:]]
    _study(options, "amoead", _sample("hybrid-flow", 10), methods, claims)


def empga(options: Namespace) -> None:
    """eMPGA"""
    names = ["foundry", *(f"e-mk{number:02}" for number in (1, 3, 4, 5, 6, 7, 8, 9, 10))]
    problems = [problem for name in names if (problem := suite_problem(name, options))]
    claims = [
        ("empga", "ga"),
        ("empga", "mpga"),
        ("empga", "vnsga"),
        ("mpga", "ga"),
        ("vnsga", "ga"),
    ]
    _study(options, "empga", problems, _variants("empga", "ga", "mpga", "vnsga"), claims)


def moabc(options: Namespace) -> None:
    """MOABC"""
    methods = _variants("moabc", "abc") | _timed("moabc", **{"first fit only": ":pp_fi=false"})
    methods["NSGA-III"] = partial(nsga.solve, decoder="moabc", version=3)
    claims = [
        ("moabc", "abc"),
        ("moabc", "first fit only"),
        ("moabc", "NSGA-III"),
        ("NSGA-III", "abc"),
    ]
    _study(options, "moabc", _sample("maintenance", 10), methods, claims)


def eda_de(options: Namespace) -> None:
    """EDA-DE"""
    methods = _variants("eda-de", "eda", "de") | {"GA": partial(nsga.solve, decoder="eda-de")}
    claims = [("eda-de", other) for other in list(methods)[1:]]
    _study(options, "eda-de", _sample("deteriorating", 8), methods, claims)


def mode_mpc(options: Namespace) -> None:
    """MODE/MPC"""
    methods = _variants("mode-mpc", "modei", "modeii", "a-ri", "a-ri-vns")
    methods["NSGA-II"] = partial(nsga.solve, decoder="mode-mpc")
    claims = [("a-ri", "modei"), ("a-ri", "modeii"), ("modeii", "modei"), ("a-ri-vns", "a-ri")]
    claims += [("mode-mpc", "a-ri-vns"), ("mode-mpc", "NSGA-II")]
    _study(options, "mode-mpc", _sample("arrivals", 10), methods, claims)


def own_settings(options: Namespace) -> None:
    """With the papers' own settings, on two cores"""
    foundry, arrivals = batchshop.read("foundry"), batchshop.read(SUITE / "arrivals-300x5.json")
    header("Method", "Problem", "Seeds", "Mean makespan", "Best", "Mean seconds", "Slowest")
    for method, problem, seeds in (("empga", foundry, 10), ("mode-mpc", arrivals, 2)):
        results = [
            batchshop.solve(problem, method=method, time_limit=600, seed=seed)
            for seed in range(seeds)
        ]
        spans, seconds = [r.best.values["makespan"] for r in results], [r.seconds for r in results]
        row(
            method,
            problem.name,
            seeds,
            float(mean(spans)),
            min(spans),
            f"{mean(seconds):.1f}",
            f"{max(seconds):.1f}",
        )


def overhead(options: Namespace) -> None:
    """What the harness adds to a campaign of 2 s runs, report included"""
    problems = _sample("hybrid-flow", 8)[-4:]
    for method in ("search", "amoead"):  # compiles, which is done once and not per campaign
        choose(method).load(warm=True)
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        report = batchshop.bench(
            problems, "search,amoead", folder, seeds=10, time_limit=2, parallel=2
        )
    seconds, runs = time.perf_counter() - began, sum(run["seconds"] for run in report.rows) / 2
    print(
        f"{len(report.rows)} runs, two at a time, took {runs:.1f} s, "
        f"and the campaign {seconds:.1f} s: {seconds / runs - 1:.1%} more."
    )


if __name__ == "__main__":
    main(own_settings, amoead, empga, moabc, eda_de, mode_mpc, overhead)
