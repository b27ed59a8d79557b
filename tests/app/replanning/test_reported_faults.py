"""Replans that other planners' users have reported as wrong."""

import pytest

import batchshop
from tests.support.floors import replan
from tests.support.shops import DATA

FOLDER = DATA / "faults" / "replanning"


def replanned(name, until, folder):
    export = FOLDER / name if (FOLDER / name).is_dir() else FOLDER / f"{name}.csv"
    return replan(export, FOLDER / f"{name}.plan.csv", until, folder / "plan.csv")


@pytest.mark.parametrize(
    ("name", "until", "makespan", "notice"),
    [
        ("overrun", "2027-03-01 12:35", 755, "'Jet' at Mon 1 Mar 11:00 needs a machine that was"),
        ("lots-replanned", "2027-03-01 08:00", 360, "counts as deducted: 'W1/1'"),
        ("step-in-two-rows", "2027-03-01 07:30", 180, "several rows for step 10 of 'A'"),
        ("plan-dates", None, 90, "read with the day first"),
        ("resplit-while-running", "2027-03-01 11:00", 780, "taken for the lot 'A/1'"),
        ("breakdown-while-running", "2027-03-01 08:00", 480, "so ends at Mon 1 Mar 13:00"),
        (
            "failed-load",
            "2027-01-04 07:00",
            3110,
            "'A' on 'HF' from Mon 4 Jan 06:00 is interrupted",
        ),
        ("wait-after-finished", "2027-03-01 09:00", 660, ""),
        ("changeover-after-finished", "2027-03-01 08:00", 330, ""),
    ],
)
def test_it_gives_the_right_value_and_says_why(name, until, makespan, notice, tmp_path):
    done = replanned(name, until, tmp_path)
    assert done.makespan == makespan
    assert notice in done.notices


def test_a_row_under_an_orders_number_finds_a_lot_and_leaves_the_rest_open(tmp_path):
    done = replanned("conf-order", "2027-01-04 08:30", tmp_path)
    assert done.past == ["Wash 06:00-07:00 WO1/1.10", "Wash 07:00-08:00 WO2/1.10"]
    assert done.sizes == {"WO1/1": 100, "WO1/2": 100, "WO2/1": 40, "WO2/2": 60}


def test_rows_a_minute_apart_are_one_load(tmp_path):
    assert replanned("jitter", "2027-01-04 08:00", tmp_path).loads == ["F 06:00-07:01 A.1 B.1"]


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_whose_times_are_rounded_to_seconds_is_still_valid(seed, tmp_path):
    problem = batchshop.read(FOLDER / "seconds")
    result = batchshop.solve(problem, "makespan", method="search", iterations=300, seed=seed)
    again = batchshop.read_result(result.write(tmp_path / "plan.xlsx"), problem)
    assert batchshop.check(problem, again) == []
    assert again.best.values == pytest.approx(result.best.values, abs=1 / 60)
