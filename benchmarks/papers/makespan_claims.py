"""What the papers with the makespan alone claim. Published figures are their tables' means."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from benchmarks.common import header, row, suite_problem
from benchmarks.papers.campaigns import Budget, sample
from benchmarks.papers.comparisons import Comparison, beats, report

_GENETIC = {
    "eMPGA": "empga",
    "VNSGA": "empga:variant=vnsga",
    "MPGA": "empga:variant=mpga",
    "GA": "empga:variant=ga",
}
# Tables 3 and 4, in that order of methods and then PSO. The rows of e-MK07 repeat those of e-MK06.
_MEAN_MAKESPANS = {
    "foundry": (2846.6, 3015.3, 3092, 3120.6, 3351),
    "e-mk01": (43, 45.1, 46.1, 47.8, 58.9),
    "e-mk03": (250, 266.2, 281.6, 282, 335),
    "e-mk04": (76.3, 84, 81, 87.7, 93.7),
    "e-mk05": (167.7, 174.3, 178.3, 182, 194.7),
    "e-mk06": (116.1, 131.6, 118.6, 158.3, 168.7),
    "e-mk08": (479.3, 493.1, 513.3, 506.8, 555.6),
    "e-mk09": (371.8, 404.5, 412.9, 446.5, 497.2),
    "e-mk10": (338.5, 355.1, 345.9, 405.4, 428),
}


def empga(options: Namespace) -> None:
    """eMPGA against its baselines: Tables 3 and 4"""
    problems = [problem for name in _MEAN_MAKESPANS if (problem := suite_problem(name, options))]
    table = np.array([_MEAN_MAKESPANS[problem.name] for problem in problems])
    *behind, swarm_behind = 100 * (table / table.min(axis=1, keepdims=True) - 1).mean(axis=0)
    counted = Budget(evaluations=100_000)
    genetic = Comparison(
        "empga",
        problems,
        _GENETIC,
        [Budget(), counted],
        ["RPD %"],
        beats(*_GENETIC),
        {"RPD %": behind},
    )

    def duel(methods: dict[str, str], budget: Budget, *published: float) -> Comparison:
        known = {"RPD %": published}
        return replace(
            genetic, methods=methods, budgets=[budget], claims=beats(*methods), published=known
        )

    paper = {"eMPGA": "empga"}
    plain = {"even odds and one swap": "empga:crossover_per_gene=false:mutation_swaps=1"}
    ours = {"With our options it": "empga:machine_genes_by_place=false:vns_keeps_ties=true"}
    swarm = duel(paper | {"PSO": "pso"}, Budget(evaluations=10_000), behind[0], swarm_behind)
    report(options, genetic, swarm, duel(paper | plain, counted), duel(ours | paper, counted))
    for budget, runs in replace(genetic, methods=paper, budgets=[Budget()]).runs(options).items():
        header("eMPGA's mean makespan", *(problem.name for problem in problems))
        row(budget, *(f"{np.mean([own['eMPGA'] for own in seeds]):.1f}" for seeds in runs))
        row("*published*", *(f"*{mean:g}*" for mean in table[:, 0]))


def eda_de(options: Namespace) -> None:
    """EDA-DE against its baselines under both readings of its encoding, and its job orders"""
    problems = sample(options, "deteriorating", 8)

    def first_wins(methods: dict[str, str], budget: Budget) -> Comparison:
        return Comparison("eda-de", problems, methods, [budget], ["RPD %"], beats(*methods))

    def variants(title: str, method: str) -> Comparison:
        halves = {name: f"{method}:variant={name.lower()}" for name in ("EDA", "DE")}
        return first_wins({title: method} | halves, Budget())

    keys, counted = "eda-de:keys_name_jobs=true", Budget(evaluations=5_000)
    orders = {name: f"eda-de:order={name.lower()}" for name in ("Johnson", "LNPT", "SNPT")}
    report(
        options,
        variants("EDA-DE", "eda-de"),
        first_wins({"EDA-DE": "eda-de", "PSO": "pso"}, counted),
        first_wins(orders, counted),
        first_wins({"With keys, EDA-DE": keys, "cuts": "eda-de"}, Budget()),
        variants("With keys, EDA-DE", keys),
    )
