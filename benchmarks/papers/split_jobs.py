"""EDA-DE's distance from the figure that its paper takes for a lower bound, and from `search`."""

from argparse import Namespace

import numpy as np

import batchshop
from batchshop import Problem
from benchmarks.common import header, row
from benchmarks.papers.campaigns import Budget, chosen, run, sample

_SEARCH_ITERATIONS = 500_000


def split_jobs_makespan(problem: Problem) -> float:
    """Section 3.3 as printed: full batches of split jobs, shortest first, all at the least rate.

    The paper leaves the second stage's times open. Here too a batch takes its longest member's.
    """
    jobs, capacity = problem.jobs, problem.machines[0].capacity
    times = np.array([[min(step.times.values()) for step in job.operations] for job in jobs])
    order = np.argsort(times[:, 0], kind="stable")
    times, sizes = times[order], np.array([job.size for job in jobs])[order]
    ends, begins = sizes.cumsum().round(9), (sizes.cumsum() - sizes).round(9)
    floors = np.arange(0, ends[-1], capacity)
    batches = [times[(begins < floor + capacity) & (ends > floor)].max(axis=0) for floor in floors]
    rate, ready = min(job.deterioration for job in jobs), np.zeros(len(batches))
    for stage, step in enumerate(jobs[0].operations):
        free, done = np.zeros((2, len(step.times)))
        for batch in np.argsort(ready, kind="stable"):
            machine = free.argmin()
            done[machine] += 1
            length = batches[batch][stage] * done[machine] ** rate
            ready[batch] = free[machine] = max(free[machine], ready[batch]) + length
    return float(ready.max())


def _mean_and_range(shares: np.ndarray) -> str:
    return f"{shares.mean():.1%} ({shares.min():.1%} to {shares.max():.1%})"


def _searched(problem: Problem, seed: int) -> float:
    found = batchshop.solve(
        problem, method="search", iterations=_SEARCH_ITERATIONS, seed=seed, workers=1
    )
    return found.best.values["makespan"]


def eda_de_gaps(options: Namespace) -> None:
    """EDA-DE's gap: Table 11"""
    problems = sample(options, "deteriorating", 8)
    methods = {"EDA-DE": "eda-de", "With keys": "eda-de:keys_name_jobs=true"}
    figures = np.array([split_jobs_makespan(problem) for problem in problems])
    for budget in chosen(options, Budget()):
        runs = run(options, "eda-de", problems, methods, budget)
        searched = np.mean([[_searched(p, s) for s in range(budget.seeds)] for p in problems], 1)
        header("Method", "Budget", "Above section 3.3's figure", "Above `search`")
        for name in methods:
            means = np.array([np.mean([fronts[name] for fronts in seeds]) for seeds in runs])
            row(name, budget, *(_mean_and_range(means / base - 1) for base in (figures, searched)))
        effort = f"{_SEARCH_ITERATIONS:,} iterations × {budget.seeds}"
        row("`search`", effort, _mean_and_range(searched / figures - 1), "")
