"""One experiment of a paper: its published figures, ours, and a verdict on each claim."""

from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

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
Runs = list[list[Fronts]]


def beats(better: str, *others: str) -> list[Claim]:
    return [(better, other) for other in others]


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
    published: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    """Per measure, in the order of the methods."""
    published_c: Mapping[Claim, tuple[float, float]] = field(default_factory=dict)
    by_rank: bool = False  # figures are mean ranks, with 1 the best

    def runs(self, options: Namespace) -> dict[Budget, Runs]:
        return {
            budget: run(options, self.name, self.problems, self.methods, budget)
            for budget in chosen(options, *self.budgets)
        }

    def by_problem(self, runs: Runs, measure: str) -> dict[str, Floats]:
        """Return each method's mean over the seeds, or the rank of that mean."""
        table = np.array([measured(runs, measure, method).mean(axis=1) for method in self.methods])
        if self.by_rank:
            table = stats.rankdata(-table if measure in HIGHER_IS_BETTER else table, axis=0)
        return dict(zip(self.methods, table, strict=True))

    def cell(self, runs: Runs, measure: str, claim: Claim) -> str:
        """The verdict, the two methods' figures, and any published ones."""
        pair = [measured(runs, measure, *own).mean(axis=1) for own in (claim, claim[::-1])]
        gains = pair[0] - pair[1] if measure in HIGHER_IS_BETTER else pair[1] - pair[0]
        if self.by_rank:
            pair = list(map(self.by_problem(runs, measure).get, claim))
        cell = f"{verdict(gains)}; {_against(np.mean(pair, axis=1))}"
        known = dict(zip(self.methods, self.published.get(measure, ()), strict=False))
        published = self.published_c.get(claim) if measure == "C" else list(map(known.get, claim))
        return f"{cell} (*{_against(published)}*)" if published and any(published) else cell

    def details(self, runs: Runs, budget: Budget) -> None:
        for measure in (measure for measure in self.measures if measure != "C"):
            header(f"{'Rank by ' * self.by_rank}{measure}, {budget}", *self.methods)
            columns = self.by_problem(runs, measure).values()
            for problem, *values in zip(self.problems, *columns, strict=True):
                row(problem.name, *map(figure, values))
            print()


def _against(values: Iterable[float | None]) -> str:
    return " : ".join("?" if value is None else figure(value) for value in values)


def report(options: Namespace, *comparisons: Comparison) -> None:
    """Print one table of the claims. The first comparison has every measure."""
    found = [(own, runs) for own in comparisons if (runs := own.runs(options))]
    if not found:
        return
    measures = comparisons[0].measures
    header("Claim", "Budget", *measures)
    for own, by_budget in found:
        for claim, (budget, runs) in product(own.claims, by_budget.items()):
            cells = (own.cell(runs, m, claim) if m in own.measures else "" for m in measures)
            row(" beats ".join(claim), budget, *cells)
    print()
    for own, by_budget in found if options.details else ():
        for budget, runs in by_budget.items():
            own.details(runs, budget)
