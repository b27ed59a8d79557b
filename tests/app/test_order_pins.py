"""Loads that keep their machine, members and order, while their times are worked out."""

import openpyxl
import pytest

import batchshop
from batchshop import InputError, Machine, Operation, Problem, Setup
from batchshop.core.errors import UnsupportedProblem
from tests.support.trades import job, pinned, plan

QUENCH = Operation({"Tank": 1}, max_wait=0)
SHOP = Problem(
    [Machine("Oven", 3), Machine("Spare", 3), Machine("Tank")],
    [
        job("A", {"Oven": 2, "Spare": 2}, QUENCH, due=3, weight=9),
        job("B", {"Oven": 4, "Spare": 4}, QUENCH, due=5),
        job("C", {"Oven": 1}, due=5, release=4),
    ],
    objectives=["tardiness"],
)
REST = ("Tank", 2, 3, "A2"), ("Tank", 6, 7, "B2"), ("Oven", 6, 7, "C1")
START = plan(("Oven", 0, 2, "A1"), ("Oven", 2, 6, "B1"), *REST)
SWAPPED = pinned(plan(("Oven", 1, 3, "A1"), ("Oven", 0, 4, "B1"), *REST), order="A1 B1")


def solved(problem, start, method="search", **settings):
    limit = {"iterations": 5000} if method == "search" else {"time_limit": 60}
    return batchshop.solve(problem, start=start, method=method, workers=1, **limit, **settings)


def on(result, machine):
    batches = (batch for batch in result.best.batches if batch.machine == machine)
    return [(batch.start, *(name for name, _ in batch.operations)) for batch in batches]


@pytest.mark.parametrize("method", ["search", "cpsat"])
def test_a_rough_swap_is_timed(method):
    """A would rather go first, take the spare oven, or share B's load."""
    result = solved(SHOP, SWAPPED, method)
    assert on(result, "Oven") == [(0, "B"), (4, "A"), (6, "C")]
    assert result.best.values == {"tardiness": 9 * 4 + 2}
    assert [b.operations for b in result.best.batches if b.pinned == "order"] == [
        (("B", 1),),
        (("A", 1),),
    ]


def test_python_can_list_the_order():
    result = solved(SHOP, START, pins=[{"order": [("B", 1), ("A", 1)]}])
    assert on(result, "Oven") == [(0, "B"), (4, "A"), (6, "C")]


def test_another_load_may_come_between():
    urgent = [own.replace(weight=99) if own.name == "C" else own for own in SHOP.jobs]
    assert on(solved(SHOP.replace(jobs=urgent), SWAPPED), "Oven") == [(0, "B"), (4, "C"), (5, "A")]


def test_the_order_holds_against_a_timed_pin():
    start = plan(("Oven", 0, 2, "A1"), ("Oven", 9, 13, "B1"), *REST)
    result = solved(SHOP, pinned(start, times="C1", order="B1"))
    assert on(result, "Oven")[-2:] == [(6, "C"), (7, "B")]


def test_a_load_that_has_begun_is_a_fact():
    result = solved(SHOP, START, freeze_until=1, pins=[{"order": ["C", ("B", 1), ("A", 1)]}])
    assert on(result, "Oven") == [(0, "A"), (4, "C"), (5, "B")]


def test_dispatching_keeps_the_order_and_the_papers_methods_refuse():
    loads = on(solved(SHOP, SWAPPED, "dispatch"), "Oven")
    assert [load[1:] for load in loads if load[1] != "C"] == [("B",), ("A",)]
    problem = Problem([Machine("M", 2)], [job("A", {"M": 1})])
    with pytest.raises(UnsupportedProblem, match="cannot keep pins"):
        solved(problem, pinned(plan(("M", 0, 1, "A1")), order="A1"), "mode-mpc")


def test_the_search_finds_the_load_that_two_pins_need_between_them():
    jobs = [job(name, {"M": 2}, family=name) for name in "ABC"]
    problem = Problem([Machine("M", setups=[Setup("A", "B", 9)])], jobs)
    start = pinned(plan(("M", 0, 2, "A1"), ("M", 4, 6, "B1"), ("M", 20, 22, "C1")), "A1 B1")
    assert on(solved(problem, start), "M") == [(0, "A"), (2, "C"), (4, "B")]


def test_a_swap_in_a_dispatch_list_moves_little_else(tmp_path):
    problem = batchshop.generate("plant", jobs=30)
    result = batchshop.solve(problem, method="search", iterations=5000, workers=1)
    result.write(tmp_path / "plan.xlsx")
    first, second = [batch for batch in result.best.batches if batch.machine == "HF-1"][1:3]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    titles, *rows = book["Dispatch"].rows
    start, pin = ([cell.value for cell in titles].index(title) for title in ("start", "pin"))
    runs = [row for row in rows if (row[0].value, row[2].value) == ("HF-1", "run")]
    times = sorted({row[start].value for row in runs})[1:3]
    for row in (row for row in runs if row[start].value in times):
        row[start].value, row[pin].value = times[row[start].value == times[0]], "order"
    book.save(tmp_path / "swap.xlsx")
    swap = batchshop.read_result(tmp_path / "swap.xlsx", problem)
    mended = solved(problem, swap, objectives="changes").best
    assert [set(b.operations) for b in mended.batches if b.pinned] == [
        set(second.operations),
        set(first.operations),
    ]
    assert mended.values["changes"] <= problem.operation_count / 8


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([{"order": "AB"}], "is no order of loads"),
        ([{"turn": ["A"]}], "is no order of loads"),
        ([{"order": ["A", "Z"]}], "the pin 'Z' names no job"),
        (["A", {"order": ["B", "A"]}], "which another pin holds already"),
    ],
)
def test_a_bad_order_is_refused(pins, message):
    with pytest.raises(InputError, match=message):
        solved(SHOP, START, pins=pins)
