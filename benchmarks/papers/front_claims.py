"""What the papers with several objectives claim. Published figures are their tables' means."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from benchmarks.papers.campaigns import Budget, sample
from benchmarks.papers.comparisons import Comparison, beats, report


def amoead(options: Namespace) -> None:
    """AMOEA/D against its ablations: Table I"""
    ablations = {f"D{number}": f"amoead:variant={number}" for number in "123"}
    comparison = Comparison(
        "amoead",
        sample(options, "hybrid-flow", 12),
        {"AMOEA/D": "amoead", **ablations},
        [Budget(evaluations=60_000)],
        ["HV", "IGD", "Spread"],
        beats("AMOEA/D", *ablations),
        {
            "HV": [5 - rank for rank in (3.511, 1.356, 2.467, 2.667)],  # It ranks the best fourth.
            "IGD": [1.400, 3.667, 2.444, 2.489],
            "Spread": [1.911, 2.922, 2.622, 2.544],
        },
        by_rank=True,
    )
    report(options, comparison)


def moabc(options: Namespace) -> None:
    """MOABC against its baselines, and PP-FI against first fit: Tables 5 to 7"""
    baselines = Comparison(
        "moabc",
        sample(options, "maintenance", 9, first=9),  # the small and the medium sizes
        {"MOABC": "moabc", "ABC": "moabc:variant=abc", "NSGA-III": "nsga3", "PSO": "pso"},
        [Budget(evaluations=40_000)],
        ["Raw GD", "Raw IGD", "NR", "C"],
        beats("MOABC", "ABC", "PSO", "NSGA-III"),
        # Its IGD column for MOABC repeats the GD of ABC, so that figure is left out.
        {
            "Raw GD": [17.3, 1753, 510, 1870],
            "Raw IGD": [None, 4704, 1956, 3797],
            "NR": [0.62, 0.07, 0.22, 0.09],
        },
        {
            ("MOABC", "ABC"): (0.85, 0),
            ("MOABC", "NSGA-III"): (0.53, 0.01),
            ("MOABC", "PSO"): (0.78, 0),
        },
    )
    longer = replace(
        baselines,
        problems=[problem for problem in baselines.problems if len(problem.jobs) >= 40],
        methods={"MOABC": "moabc", "NSGA-III": "nsga3"},
        budgets=[Budget(evaluations=400_000)],
        claims=[("MOABC", "NSGA-III")],
        published={},  # The others are measured against the fronts of all four.
    )
    timed = replace(baselines, budgets=[Budget(seconds=3)], claims=longer.claims)
    starts = Comparison(
        "moabc",
        sample(options, "maintenance", 17),
        {"PP-FI": "moabc:first_fit_share=0", "First fit": "moabc:first_fit_share=1"},
        [Budget(evaluations=150, scales=False)],  # the first population
        ["Raw GD", "Raw IGD", "C"],
        [("PP-FI", "First fit")],
        {"Raw GD": [12.5, 14416], "Raw IGD": [364, 17101]},
        {("PP-FI", "First fit"): (0.78, 0.04)},
    )
    report(options, baselines, longer, timed, starts)


_MODE_MPC = {
    **{n: f"mode-mpc:variant={n.lower()}" for n in ("A-RI", "MODEI", "MODEII", "A-RI-VNS")},
    "MODE/MPC": "mode-mpc",
    "A-RI without exchange": "mode-mpc:variant=a-ri:exchange_every=601",
    "MODE/MPC without exchange": "mode-mpc:exchange_every=601",
    "NSGA-II": "nsga2:generations=600",
    "SPEA2": "spea2:generations=600",
    "MODE/MPC at their evaluations": f"mode-mpc:evaluations={601 * 80}",
}


def mode_mpc(options: Namespace) -> None:
    """MODE/MPC for 600 generations: its populations, VNS, starts and baselines; Tables 5 to 8"""
    problems = sample(options, "arrivals", 8, first=8)

    def comparison(names: list[str], claims: list, hv: tuple = (), nns: tuple = ()) -> Comparison:
        methods, published = {name: _MODE_MPC[name] for name in names}, {"HV": hv, "NNS": nns}
        covered = {("MODE/MPC", "NSGA-II"): (0.813, 0.054), ("MODE/MPC", "SPEA2"): (0.822, 0.066)}
        measures = ["HV", "NNS", "C"]
        return Comparison(
            "mode-mpc", problems, methods, [Budget()], measures, claims, published, covered
        )

    def first_wins(*names: str, **published: tuple) -> Comparison:
        return comparison(list(names), beats(*names), **published)

    exchanges = [first_wins(name, f"{name} without exchange") for name in ("A-RI", "MODE/MPC")]
    report(
        options,
        first_wins("A-RI", "MODEI", "MODEII", hv=(0.730, 0.334, 0.688), nns=(8.37, 0.12, 5.47)),
        *exchanges,
        comparison(
            ["MODE/MPC", "A-RI-VNS", "A-RI"],
            [("A-RI-VNS", "A-RI"), ("MODE/MPC", "A-RI-VNS")],
            hv=(0.696, 0.616, 0.436),
            nns=(9.59, 5.06, 0.3),
        ),
        first_wins(
            "MODE/MPC", "NSGA-II", "SPEA2", hv=(0.691, 0.463, 0.423), nns=(16.14, 1.33, 1.34)
        ),
        first_wins("MODE/MPC at their evaluations", "NSGA-II", "SPEA2"),
    )
    for own in exchanges:
        for runs in own.runs(options).values():
            same = [np.array_equal(*fronts.values()) for seeds in runs for fronts in seeds]
            print(f"{own.claims[0][1]}: {sum(same)} of {len(same)} fronts are the same.")
