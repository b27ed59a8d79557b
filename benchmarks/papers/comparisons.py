"""One experiment of a paper: its published figures, ours, and a verdict on each claim."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from batchshop import Problem
from batchshop.core.flat.columns import Floats
from benchmarks.common import header, row
from benchmarks.papers.campaigns import Budget, Fronts, chosen, run
from benchmarks.papers.measures import HIGHER_IS_BETTER, measured

LEVEL = 0.05
Claim = tuple[str, str]
"""That the first method beats the second."""
Runs = dict[Budget, list[list[Fronts]]]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def verdict(gains: Floats) -> str:
    """Problems won and lost, and Wilcoxon's two-sided test of the gains."""
    gains = gains[np.abs(gains) > 1e-9]
    score = f"{(gains > 0).sum()}–{(gains < 0).sum()}"
    if len(gains) < 2 or stats.wilcoxon(gains).pvalue >= LEVEL:
        return f"{score} not shown"
    is_ahead = np.sign(gains) @ stats.rankdata(np.abs(gains)) > 0
    return f"{score} holds" if is_ahead else f"{score} **reversed**"


@dataclass(frozen=True)
class Comparison:
    name: str
    problems: Sequence[Problem]
    methods: Mapping[str, str]
    budgets: Sequence[Budget]
    measures: Sequence[str]
    claims: Sequence[Claim]
    published: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Per measure, in the order of the methods."""
    published_c: Mapping[Claim, tuple[float, float]] = field(default_factory=dict)
    by_rank: bool = False  # figures are mean ranks, with 1 the best

    def report(self, options: Namespace) -> Runs:
        runs = {
            budget: run(options, self.name, self.problems, self.methods, budget)
            for budget in chosen(options, *self.budgets)
        }
        if runs:
            self._figures(runs)
        if runs and self.claims:
            self._verdicts(runs)
        return runs

    def _figures(self, runs: Runs) -> None:
        header("Mean rank by" if self.by_rank else "Mean", "Budget", *self.methods)
        for measure in (measure for measure in self.measures if measure != "C"):
            if measure in self.published:
                cells = ("" if np.isnan(v) else f"*{figure(v)}*" for v in self.published[measure])
                row(measure, "*published*", *cells)
            for budget, found in runs.items():
                table = np.array([measured(found, measure, m).mean(axis=1) for m in self.methods])
                if self.by_rank:
                    table = stats.rankdata(-table if measure in HIGHER_IS_BETTER else table, axis=0)
                row(measure, budget, *map(figure, table.mean(axis=1)))
        print()

    def _verdicts(self, runs: Runs) -> None:
        header("Claim", "Budget", *self.measures)
        for claim in self.claims:
            for number, (budget, found) in enumerate(runs.items()):
                title = "" if number else " beats ".join(claim)
                row(
                    title, budget, *(self._cell(found, measure, claim) for measure in self.measures)
                )
        print()

    def _cell(self, found: list[list[Fronts]], measure: str, claim: Claim) -> str:
        first, second = (
            measured(found, measure, *pair).mean(axis=1) for pair in (claim, claim[::-1])
        )
        cell = verdict(first - second if measure in HIGHER_IS_BETTER else second - first)
        if measure == "C":
            cell += f"; {first.mean():.2f} : {second.mean():.2f}"
        if measure == "C" and claim in self.published_c:
            cell += " (*{:.2f} : {:.2f}*)".format(*self.published_c[claim])
        return cell
