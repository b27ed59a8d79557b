"""Runs a study's methods under one budget, and reads back what each run found."""

import json
import math
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

import batchshop
from batchshop import Problem
from batchshop.core.flat.columns import Floats
from batchshop.experiments.campaign import file_name

Fronts = dict[str, Floats]
"""Each method's points, from one problem and seed."""
_NO_HURRY = 10**5  # seconds


@dataclass(frozen=True)
class Budget:
    """With neither limit, each method runs its own number of generations."""

    evaluations: int = 0
    seconds: float = 0
    seeds: int = 3
    scales: bool = True  # with --scale

    def __str__(self) -> str:
        limit = (
            f"{self.evaluations:,} evaluations"
            if self.evaluations
            else f"{self.seconds:g} s"
            if self.seconds
            else "own generations"
        )
        return f"{limit} × {self.seeds}"


def chosen(options: Namespace, *budgets: Budget) -> Iterator[Budget]:
    """Yield the budgets as the command line changes them."""
    for budget in budgets:
        if options.budget in (None, "time" if budget.seconds else "counted"):
            scale = options.scale if budget.scales else 1
            evaluations, seconds = budget.evaluations * scale, budget.seconds * scale
            yield Budget(math.ceil(evaluations), seconds, options.seeds or budget.seeds)


def sample(options: Namespace, family: str, count: int, first: int | None = None) -> list[Problem]:
    """One problem each of `count` sizes, evenly spaced through the design or its `first` sizes."""
    design = list(batchshop.generate_all(family, seed=1))
    if options.all:
        return design
    by_size = groupby(design, key=lambda problem: problem.name.rpartition("-")[0])
    sizes = [next(problems) for _, problems in by_size][:first]
    return [sizes[round(k * (len(sizes) - 1) / (count - 1))] for k in range(count)]


def run(
    options: Namespace,
    name: str,
    problems: Sequence[Problem],
    methods: Mapping[str, str],
    budget: Budget,
) -> list[list[Fronts]]:
    """Return the fronts by problem and seed. Studies of one name share their runs."""
    folder = options.keep / f"{name}-{budget.evaluations}-{budget.seconds:g}"
    suffix = ":generations=0" if budget.seconds else ""
    texts = {label: text + suffix for label, text in methods.items()}
    report = batchshop.bench(
        problems,
        {text: text for text in texts.values()},
        folder,
        seeds=budget.seeds,
        time_limit=None if budget.evaluations else budget.seconds or _NO_HURRY,
        evaluations=budget.evaluations or None,
        parallel=options.parallel,
    )
    if any(row["error"] for row in report.rows):
        raise SystemExit(f"A run failed. With --keep, {folder / 'report.md'} says why.")

    def front(problem: Problem, text: str, seed: int) -> Floats:
        path = folder / "runs" / file_name(problem.name) / file_name(text) / f"{seed}.run.json"
        return np.array(json.loads(path.read_text())["points"], float)

    return [
        [
            {label: front(p, text, seed) for label, text in texts.items()}
            for seed in range(budget.seeds)
        ]
        for p in problems
    ]
