"""What each paper claims, by its own measures. Published figures are its tables' means."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

import batchshop
from benchmarks.common import header, row, suite_problem
from benchmarks.papers.campaigns import Budget, chosen, run, sample
from benchmarks.papers.comparisons import Comparison


def _beats(better: str, *others: str) -> list[tuple[str, str]]:
    return [(better, other) for other in others]


def amoead(options: Namespace) -> None:
    """AMOEA/D against its ablations: Table I"""
    ablations = {f"D{number}": f"amoead:variant={number}" for number in "123"}
    Comparison(
        "amoead",
        sample(options, "hybrid-flow", 12),
        {"AMOEA/D": "amoead", **ablations},
        [Budget(evaluations=60_000), Budget(seconds=1)],
        ["HV", "IGD", "Spread"],
        _beats("AMOEA/D", *ablations),
        {
            "HV": 5 - np.array([3.511, 1.356, 2.467, 2.667]),  # It ranks the best HV fourth.
            "IGD": [1.400, 3.667, 2.444, 2.489],
            "Spread": [1.911, 2.922, 2.622, 2.544],
        },
        by_rank=True,
    ).report(options)


_GENETIC = {
    "eMPGA": "empga",
    "VNSGA": "empga:variant=vnsga",
    "MPGA": "empga:variant=mpga",
    "GA": "empga:variant=ga",
}
# Tables 3 and 4, in that order of methods. The rows of e-MK07 repeat those of e-MK06.
_MEAN_MAKESPANS = {
    "foundry": (2846.6, 3015.3, 3092, 3120.6),
    "e-mk01": (43, 45.1, 46.1, 47.8),
    "e-mk03": (250, 266.2, 281.6, 282),
    "e-mk04": (76.3, 84, 81, 87.7),
    "e-mk05": (167.7, 174.3, 178.3, 182),
    "e-mk06": (116.1, 131.6, 118.6, 158.3),
    "e-mk08": (479.3, 493.1, 513.3, 506.8),
    "e-mk09": (371.8, 404.5, 412.9, 446.5),
    "e-mk10": (338.5, 355.1, 345.9, 405.4),
}


def _mean_makespans(problems: list, runs: list, methods: dict, published: dict) -> None:
    header("Mean makespan", *methods)
    for problem, by_seed in zip(problems, runs, strict=True):
        ours = (np.mean([fronts[method] for fronts in by_seed]) for method in methods)
        cells = [f"{mean:.1f}" for mean in ours]
        for column, theirs in enumerate(published[problem.name]):
            cells[column] += f" (*{theirs:g}*)"
        row(problem.name, *cells)
    print()


def foundry(options: Namespace) -> None:
    """eMPGA on the foundry: Table 4"""
    problems = [batchshop.read("foundry")]
    ours = "empga:machine_genes_by_place=false:vns_keeps_ties=true"
    methods = _GENETIC | {"With both our options": ours}
    for budget in chosen(options, Budget(seeds=10)):
        runs = run(options, "empga", problems, methods, budget)
        _mean_makespans(problems, runs, methods, _MEAN_MAKESPANS)


def empga(options: Namespace) -> None:
    """eMPGA against its baselines: Tables 3 and 4"""
    problems = [problem for name in _MEAN_MAKESPANS if (problem := suite_problem(name, options))]
    table = np.array([_MEAN_MAKESPANS[problem.name] for problem in problems])
    genetic = Comparison(
        "empga",
        problems,
        _GENETIC,
        [Budget(), Budget(evaluations=200_000), Budget(seconds=1)],
        ["RPD %"],
        [*_beats("eMPGA", "VNSGA", "MPGA", "GA"), ("VNSGA", "GA"), ("MPGA", "GA")],
        {"RPD %": 100 * (table / table.min(axis=1, keepdims=True) - 1).mean(axis=0)},
    )
    # The foundry comes first, and has a study of its own with more seeds.
    for budget, runs in genetic.report(options).items():
        if not budget.evaluations and not budget.seconds and len(problems) > 1:
            _mean_makespans(problems[1:], runs[1:], _GENETIC, _MEAN_MAKESPANS)
    swarm = {"foundry": 3351, "e-mk01": 58.9, "e-mk03": 335, "e-mk04": 93.7, "e-mk05": 194.7}
    swarm |= {"e-mk06": 168.7, "e-mk08": 555.6, "e-mk09": 497.2, "e-mk10": 428}
    behind = np.array([swarm[problem.name] for problem in problems]) / table[:, 0] - 1
    replace(
        genetic,
        methods={"eMPGA": "empga", "PSO": "pso"},
        budgets=[Budget(evaluations=20_000), Budget(seconds=1)],
        claims=[("eMPGA", "PSO")],
        published={"RPD %": [0, 100 * behind.mean()]},
    ).report(options)


def moabc(options: Namespace) -> None:
    """MOABC against its baselines, and PP-FI against first fit: Tables 5 to 7"""
    measures = ["Raw GD", "Raw IGD", "NR", "C"]
    baselines = Comparison(
        "moabc",
        sample(options, "maintenance", 9, first=9),  # the small and the medium sizes
        {"MOABC": "moabc", "ABC": "moabc:variant=abc", "NSGA-III": "nsga3", "PSO": "pso"},
        [Budget(evaluations=40_000), Budget(seconds=3)],
        measures,
        [*_beats("MOABC", "ABC", "NSGA-III", "PSO"), *_beats("NSGA-III", "ABC", "PSO")],
        # Its IGD column for MOABC repeats the GD of ABC, so that figure is left out.
        {
            "Raw GD": [17.3, 1753, 510, 1870],
            "Raw IGD": [np.nan, 4704, 1956, 3797],
            "NR": [0.62, 0.07, 0.22, 0.09],
        },
        {
            ("MOABC", "ABC"): (0.85, 0),
            ("MOABC", "NSGA-III"): (0.53, 0.01),
            ("MOABC", "PSO"): (0.78, 0),
            ("NSGA-III", "ABC"): (0.77, 0.06),
            ("NSGA-III", "PSO"): (0.22, 0.08),
        },
    )
    baselines.report(options)
    replace(
        baselines,
        methods={"MOABC": "moabc", "ABC": "moabc:variant=abc"},
        budgets=[Budget(evaluations=400_000)],
        claims=[("MOABC", "ABC")],
        published={},
    ).report(options)
    # The budget is the first population, whatever the scale.
    Comparison(
        "moabc",
        sample(options, "maintenance", 17),
        {"PP-FI": "moabc:first_fit_share=0", "First fit": "moabc:first_fit_share=1"},
        [Budget(evaluations=150)],
        ["Raw GD", "Raw IGD", "C"],
        [("PP-FI", "First fit")],
        {"Raw GD": [12.5, 14416], "Raw IGD": [364, 17101]},
        {("PP-FI", "First fit"): (0.78, 0.04)},
    ).report(Namespace(**vars(options) | {"scale": 1}))


def _wide_shops() -> list[batchshop.Problem]:
    """Beyond the paper's sizes, with too many chromosomes to try them all."""
    return [
        batchshop.generate("deteriorating", jobs=jobs, machines=k, second_machines=k, seed=1)
        for jobs in (60, 80, 100, 120)
        for k in (6, 8)
    ]


def eda_de(options: Namespace) -> None:
    """EDA-DE against its baselines, at the paper's sizes and then on wider shops"""
    baselines = {"EDA": "eda-de:variant=eda", "DE": "eda-de:variant=de", "PSO": "pso"}
    for problems in sample(options, "deteriorating", 8), _wide_shops():
        Comparison(
            "eda-de",
            problems,
            {"EDA-DE": "eda-de", **baselines},
            [Budget(evaluations=10_000), Budget(seconds=0.3)],
            ["RPD %"],
            _beats("EDA-DE", *baselines),
        ).report(options)


def job_orders(options: Namespace) -> None:
    """EDA-DE's three job orders: section 5.2"""
    orders = {name: f"eda-de:order={name.lower()}" for name in ("Johnson", "LNPT", "SNPT")}
    problems, budgets = sample(options, "deteriorating", 32), [Budget(evaluations=3_000)]
    Comparison("job-orders", problems, orders, budgets, ["RPD %"], []).report(options)


def mode_mpc(options: Namespace) -> None:
    """MODE/MPC: its two populations, its VNS and starts, and its baselines; Tables 5 to 8"""
    names = ("A-RI", "MODEI", "MODEII", "A-RI-VNS")
    methods = {name: f"mode-mpc:variant={name.lower()}" for name in names}
    methods |= {"MODE/MPC": "mode-mpc", "NSGA-II": "nsga2", "SPEA2": "spea2"}
    problems = sample(options, "arrivals", 10)
    budgets = [Budget(evaluations=24_000), Budget(seconds=1)]

    def report(names: list[str], claims: list, hv: list, nns: list, published_c: dict) -> None:
        own, published = {name: methods[name] for name in names}, {"HV": hv, "NNS": nns}
        measures = ["HV", "NNS", "C"]
        Comparison(
            "mode-mpc", problems, own, budgets, measures, claims, published, published_c
        ).report(options)

    claims = [*_beats("A-RI", "MODEI", "MODEII"), ("MODEII", "MODEI")]
    report(["A-RI", "MODEI", "MODEII"], claims, [0.730, 0.334, 0.688], [8.37, 0.12, 5.47], {})
    claims = [("A-RI-VNS", "A-RI"), ("MODE/MPC", "A-RI-VNS")]
    report(["MODE/MPC", "A-RI-VNS", "A-RI"], claims, [0.696, 0.616, 0.436], [9.59, 5.06, 0.3], {})
    covered = {("MODE/MPC", "NSGA-II"): (0.813, 0.054), ("MODE/MPC", "SPEA2"): (0.822, 0.066)}
    names = ["MODE/MPC", "NSGA-II", "SPEA2"]
    report(names, list(covered), [0.691, 0.463, 0.423], [16.14, 1.33, 1.34], covered)
