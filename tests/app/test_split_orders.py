"""What a result says of orders that are split into lots."""

import json
import warnings

import openpyxl
import pytest

import batchshop
from batchshop import Batch, InputError, Schedule
from batchshop.core.errors import Notice
from tests.support.lots import in_lots

THREE = in_lots(100, 100, 100)


@pytest.fixture(scope="module")
def result():
    return batchshop.solve(THREE, method="cpsat", workers=1)


def test_the_lots_lateness_is_stated_beside_the_orders(result, tmp_path):
    assert result.objectives == ("order_tardiness",)
    assert result.best.values == {"order_tardiness": 180, "tardiness": 360}
    assert result.lower_bounds == {"order_tardiness": 180, "tardiness": 180}
    assert (result.gap, result.gaps["tardiness"]) == (0, 0.5)
    saved = json.loads(result.write(tmp_path / "plan.json", pick="tardiness").read_text())
    assert saved["solutions"][0]["values"]["tardiness"] == 360
    assert batchshop.lower_bounds(THREE, time_limit=0.01)["tardiness"][0].value <= 360


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_it_is_read_back_and_checked(result, tmp_path, suffix):
    again = batchshop.read_result(result.write(tmp_path / f"plan{suffix}"), THREE)
    assert (again.best.values, batchshop.check(THREE, again)) == (result.best.values, [])
    false = again.best.replace(values={"order_tardiness": 180, "tardiness": 180})
    assert batchshop.check(THREE, again.replace(solutions=[false])) == [
        "tardiness is 360, but is reported as 180"
    ]


def test_it_needs_no_tie_break_and_no_other_objective_gets_it():
    assert batchshop.solve(THREE, method="dispatch", then="none").best.values["tardiness"] == 360
    assert batchshop.solve(THREE, "makespan", method="dispatch").best.values == {"makespan": 180}


def test_a_proof_says_that_it_is_for_these_lots(result):
    impossible = batchshop.solve(in_lots(100, 100, finish_by=30), method="cpsat", workers=1)
    assert (result.status, impossible.status) == ("optimal", "infeasible")
    for proven in (result, impossible):
        assert proven.notes[-1].startswith("The proof holds for these lots.")
    assert batchshop.solve(in_lots(100), method="dispatch").notes == ()


def test_sheets_show_a_detail_as_the_lots_or_the_orders(result, tmp_path):
    book = openpyxl.load_workbook(result.write(tmp_path / "plan.xlsx"))

    def details(sheet):
        first = dict(zip(*list(book[sheet].values)[:2], strict=True))
        return [first.get(title) for title in ("Qty", "Qty (order)", "Metres")]

    assert details("Orders") == ["300", None, "3400"]
    assert details("Dispatch") == ["100", "300", "3400 (whole order)"]
    assert details("Loads Oven") == ["100", None, "3400 (whole order)"]


def one_by_one(*names):
    return Schedule([Batch("Oven", 60 * k, 60 * k + 60, [(n, 1)]) for k, n in enumerate(names)])


def replanned(problem, start, until):
    return batchshop.solve(problem, "makespan", method="dispatch", start=start, freeze_until=until)


@pytest.mark.parametrize(
    ("problem", "planned", "until"),
    [
        (in_lots(100, 100), ("W/1", "W/2", "W/3"), 60),
        (in_lots(100, 100), ("W/3", "W/1", "W/2"), 30),
        (in_lots(80, 80), ("W",), 30),
        (in_lots(150), ("W/1", "W/2"), 30),
    ],
    ids=["fewer are open", "the running one is gone", "now split", "now whole"],
)
def test_an_order_that_began_in_other_lots_is_refused(problem, planned, until):
    with pytest.raises(InputError, match=r"(?s)had begun order 'W' as.*lots_of=plan"):
        replanned(problem, one_by_one(*planned), until)


def test_a_begun_lot_cannot_change_its_size(result):
    with pytest.raises(InputError, match=r"the size of 'W/\d' has changed"):
        replanned(in_lots(110, 110, 110), result, 30)


def test_more_lots_than_the_start_lists_get_a_notice():
    with pytest.warns(Notice, match="had begun order 'W' as 'W/1', and the problem has it as"):
        assert replanned(THREE, one_by_one("W/1"), 30).best.values == {"makespan": 180}


@pytest.mark.parametrize(
    ("problem", "planned", "until", "end"),
    [
        (THREE, ("W/1", "W/2", "W/3"), 60, 180),
        (in_lots(100, 100, numbers=(2, 3)), ("W/1", "W/2", "W/3"), 60, 180),
        (in_lots(100, 100), ("W/3", "W/1", "W/2"), 60, 180),
        (in_lots(100, 100), ("W/1", "W/2", "W/3"), 0, 120),
    ],
    ids=["the same", "the first has left", "the last has left", "not begun"],
)
def test_lots_that_match_are_planned_on(problem, planned, until, end):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "the start had begun")
        assert replanned(problem, one_by_one(*planned), until).best.values == {"makespan": end}


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_saved_plan_knows_its_lots_sizes_too(result, tmp_path, suffix):
    larger = in_lots(110, 110, 110)
    start = batchshop.read_result(result.write(tmp_path / f"plan{suffix}"), larger)
    with pytest.raises(InputError, match=r"the size of 'W/\d' has changed"):
        replanned(larger, start, 30)
