import numpy as np
import pytest

from batchshop import InputError
from batchshop.experiments.analysis import compare
from batchshop.experiments.best_known import read_best_known
from batchshop.experiments.indicators import Yardstick, coverage
from batchshop.experiments.report import runs_csv, table

GOOD = np.array([[0.0, 200], [5, 100], [10, 0]])
POOR = np.array([[5.0, 200], [10, 100]])


def test_indicators_by_hand():
    yardstick = Yardstick([GOOD, POOR])
    assert yardstick.measure(GOOD) == pytest.approx(
        {"hypervolume": 0.46 / 1.21, "igd": 0, "gd": 0, "spread": 0, "non_dominated": 3, "nr": 1}
    )
    spread = 1 / (1 + 2 * 0.5**0.5)
    assert yardstick.measure(POOR) == pytest.approx(
        {
            "hypervolume": 0.11 / 1.21,
            "igd": 0.5,
            "gd": 0.5,
            "spread": spread,
            "non_dominated": 0,
            "nr": 0,
        }
    )
    lopsided = yardstick.measure(GOOD[:1])
    assert (lopsided["gd"], lopsided["igd"]) == pytest.approx((0, (0.5**0.5 + 2**0.5) / 3))


def test_nr_is_the_share_of_the_reference_front():
    assert Yardstick([GOOD, POOR]).measure(GOOD[:1])["nr"] == pytest.approx(1 / 3)


def test_debs_spread_sees_the_gap_between_two_clusters():
    clusters = np.array([[0.0, 10], [1, 9], [9, 1], [10, 0]])
    yardstick = Yardstick([clusters])
    assert yardstick.measure(clusters)["spread"] == pytest.approx(0)
    # The gaps are as 1, 8 and 1, and their mean is 10 / 3.
    assert yardstick.consecutive_spread(clusters) == pytest.approx((7 / 3 + 14 / 3 + 7 / 3) / 10)
    assert yardstick.consecutive_spread(clusters[:1]) == 1


def test_the_c_metric():
    assert (coverage(GOOD, POOR), coverage(POOR, GOOD), coverage(GOOD, GOOD)) == (1, 0, 0)


def rows(**values):
    return [
        {
            "problem": f"p{problem}",
            "method": method,
            "seed": 0,
            "objectives": "makespan",
            "value": value,
        }
        for method, column in values.items()
        for problem, value in enumerate(column)
    ]


def test_ranks_and_tests():
    comparison = compare(rows(a=[10] * 6, b=[11, 12, 13, 14, 15, 16], c=[20, 22, 24, 26, 28, None]))
    assert comparison.ranks == {"a": 1, "b": 2, "c": 3}
    assert comparison.friedman_p == pytest.approx(np.exp(-6))
    assert comparison.pairs[0] == ("a", "b", 6, 0, pytest.approx(2 / 64), pytest.approx(6 / 64))


def test_equal_methods_are_no_error():
    comparison = compare(rows(a=[1, 2], b=[1, 2], c=[1, 2]))
    assert (comparison.friedman_p, comparison.pairs[0].p) == (None, 1)


def test_names_are_no_formulas_and_no_markup():
    from batchshop.experiments.analysis import COLUMNS

    assert b"\n'=1+1," in runs_csv([dict.fromkeys(COLUMNS) | {"problem": "=1+1"}])
    assert r"a\|\<b>" in table(["Problem"], [["a|<b>"]])


@pytest.mark.parametrize(
    "text",
    [
        "file,lower_bound,best_known\nmk01.txt,39,40.5\n",
        "My values\r\n\r\n Best known ; Problem\r\n40,5;mk01\r\n;\r\n",
        "Instance\tBest\ndata/mk01.fjs\t40.50\nopen\t\n",
    ],
)
def test_reads_best_known_values_as_people_save_them(tmp_path, text):
    (path := tmp_path / "known.csv").write_text(text, "utf-16")
    assert read_best_known(path) == {("mk01", None): 40.5}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,2\n", "no row names the columns"),
        ("problem;best\nx;1,234\n", "row 2: the value is '1,234'"),
        ("problem,best\nx,1,5\n", "row 2 has more cells"),
        ("problem,best\nx,1\nx,2\n", "row 3: 'x' has two different values"),
    ],
)
def test_explains_wrong_best_known_values(tmp_path, text, words):
    (path := tmp_path / "known.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_best_known(path)
