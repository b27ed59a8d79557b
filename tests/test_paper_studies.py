"""The statistics behind docs/papers.md."""

from argparse import Namespace
from itertools import combinations

import numpy as np
import pytest

import batchshop
from benchmarks.papers.campaigns import Budget
from benchmarks.papers.comparisons import Comparison, verdict
from benchmarks.papers.measures import measured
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
    options = Namespace(keep=tmp_path, budget=None, scale=1, seeds=None, parallel=1)
    budgets, claims = [Budget(evaluations=20)], [("Good", "Poor")]
    Comparison("study", problems, methods, budgets, ["NR"], claims, {"NR": [0.9, 0.1]}).report(
        options
    )
    printed = capsys.readouterr().out
    assert "| NR | *published* | *0.90* | *0.10* |" in printed
    assert "| Good beats Poor | 20 evaluations × 1 | 1–0 not shown |" in printed
