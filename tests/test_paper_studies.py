"""The statistics behind docs/papers.md."""

import re
from argparse import Namespace
from itertools import combinations

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from benchmarks.papers.campaigns import Budget
from benchmarks.papers.comparisons import Comparison, report, verdict
from benchmarks.papers.measures import measured
from benchmarks.papers.split_jobs import split_jobs_makespan
from benchmarks.papers.taguchi import orthogonal_array


@pytest.mark.parametrize("levels", [3, 4])
def test_any_two_factors_meet_at_every_pair_of_levels(levels):
    columns = orthogonal_array(levels).T
    assert len(columns) == levels + 1
    assert {len(set(zip(a, b, strict=True))) for a, b in combinations(columns, 2)} == {levels**2}


def test_l9_is_songs_table_4():
    rows = ["".join(map(str, row + 1)) for row in orthogonal_array(3)]
    assert " ".join(rows) == "1111 1222 1333 2123 2231 2312 3132 3213 3321"


@pytest.mark.parametrize(
    ("gains", "expected"),
    [
        ([1, 2, 3, 4, 5, 6], "6–0 holds"),
        ([1, 2, 3, 4, 5, 0], "5–0 not shown"),
        ([-1, -2, -3, -4, -5, -6], "0–6 **reversed**"),
        ([0, 0, 0], "0–0 not shown"),
    ],
)
def test_verdicts(gains, expected):
    assert verdict(np.array(gains, float)) == expected


def test_raw_distances_keep_their_units():
    runs = [[{"a": np.array([[0.0, 10], [10, 0]]), "b": np.array([[3.0, 14]])}]]
    found = [measured(runs, measure, "b", "a").item() for measure in ("Raw GD", "Raw IGD", "C")]
    assert found == pytest.approx([5, (5 + np.hypot(7, 14)) / 2, 0])


def test_a_comparison_sets_ours_beside_the_published(tmp_path, capsys):
    methods = {"Good": "moabc:first_fit_share=0", "Poor": "moabc:first_fit_share=1"}
    problems = [batchshop.generate("maintenance", jobs=80)]
    options = Namespace(keep=tmp_path, budget=None, scale=1, seeds=1, parallel=1, details=True)
    budgets, claims = [Budget(evaluations=20)], [("Good", "Poor")]
    published = {"NR": [0.9, None]}
    report(options, Comparison("study", problems, methods, budgets, ["NR"], claims, published))
    printed = capsys.readouterr().out
    assert re.search(r"Poor \| 20 evaluations × 1 \| 1–0 not shown; .* \(\*0.90 : \?\*\)", printed)
    assert f"| {problems[0].name} |" in printed


def test_ranks_are_of_each_problems_mean_over_the_seeds():
    makespans = [[(10, 11, 11), (20, 11, 11)], [(10, 20, 30), (10, 20, 30)]]
    runs = [
        [dict(zip("abc", np.reshape(seed, (3, 1, 1)), strict=True)) for seed in problem]
        for problem in makespans
    ]
    comparison = Comparison("", [], dict.fromkeys("abc"), [], [], [], by_rank=True)
    assert comparison.cell(runs, "RPD %", ("a", "b")) == "1–1 not shown; 2.00 : 1.75"


def test_the_figure_of_section_3_3_is_no_lower_bound():
    jobs = [Job(f"J{time}", [Operation({"A": time}), Operation({"B": 0})]) for time in (1, 2, 3)]
    problem = Problem([Machine("A", 2), Machine("B", 2)], jobs, keep_batches=True)
    assert split_jobs_makespan(problem) == 5
    assert (
        batchshop.solve(
            problem, method="eda-de", iterations=0, parameters={"order": "lnpt"}
        ).best.values["makespan"]
        == 4
    )


def test_section_3_3_splits_jobs_and_takes_the_least_rate():
    # The batches are {a, half of b} and {half of b, c}. The second is 2 ** 1 times as long.
    jobs = [
        Job(name, [Operation({"A": first}), Operation({"B": second})], size=2, deterioration=rate)
        for name, first, second, rate in [("c", 3, 1, 1), ("a", 1, 1, 2), ("b", 2, 4, 2)]
    ]
    problem = Problem([Machine("A", 3), Machine("B", 3)], jobs, keep_batches=True)
    assert split_jobs_makespan(problem) == (2 + 2 * 3) + 2 * 4
