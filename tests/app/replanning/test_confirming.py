"""The ways in which confirmations are given, and the plant's own."""

import warnings

import pandas as pd
import pytest

import batchshop
from batchshop import Booking, InputError, Job, Machine, Operation, Problem
from tests.support.shops import DATA

PLANT = DATA / "plant"
BY_HAND = DATA.parent.parent / "benchmarks" / "suite" / "plant"
OVEN = Problem(
    [Machine("Oven", 100)],
    [Job("A", [Operation({"Oven": 60})], size=100)],
    starts_at="2027-03-01 06:00",
    time_unit="min",
    size_unit="kg",
)


@pytest.mark.parametrize("source", [PLANT / "plant.xlsx", BY_HAND / "plant.json"])
def test_the_plants_bookings_give_the_plans_own_loads(source):
    with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
        problem = batchshop.read(source)
        plan = batchshop.read_result(BY_HAND / "rule-of-thumb.json", problem)
        result = batchshop.solve(
            problem,
            "tardiness+1000*changes",
            method="dispatch",
            then="none",
            start=plan,
            freeze_until="2027-01-05 10:00",
            confirmations=PLANT / "confirmations.csv",
        )
    assert "Frozen until Tue 5 Jan 10:00: 80 batches, 0 stops." in result.notes
    assert result.best.changes == ()


@pytest.mark.parametrize(
    "confirmations",
    [
        [Booking("A", start=10, end="2027-03-01 07:10", size=40)],
        pd.DataFrame(
            {
                "Order": ["A"],
                "Date": ["1.3.2027"],
                "From": ["06:10"],
                "To": ["07:10"],
                "Yield (t)": [0.04],
            }
        ),
    ],
    ids=["bookings", "a frame"],
)
def test_python_needs_no_export(confirmations, tmp_path):
    with pytest.warns(batchshop.Notice, match="60 of 'A' at step 1"):
        result = batchshop.solve(
            OVEN, method="dispatch", confirmations=confirmations, freeze_until=80
        )
    assert [(b.start, b.operations) for b in result.best.batches] == [
        (10, (("A/1", 1),)),
        (80, (("A/2", 1),)),
    ]
    again = batchshop.read_result(result.write(tmp_path / "plan.json"), OVEN)
    assert batchshop.check(OVEN, result) == batchshop.check(OVEN, again) == []


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"confirmations": [("A", 1)]}, r"confirmation 1 is \('A', 1\). Give a Booking"),
        ({"confirmations": [Booking("A", start="soon")]}, "booking 1: .*'soon'"),
        ({"confirmations": [Booking("A", end=5, quantity=-1)]}, "booking 1: quantity is -1"),
        ({"confirmations": [Booking("A", quantity=1)]}, "no confirmation has a time"),
        ({"unbooked": "plan"}, "Did you mean 'planned'"),
    ],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(InputError, match=error):
        batchshop.solve(OVEN, **options)


def test_the_command_reads_a_plants_own_titles_and_writes_the_new_lots_back(cli, desk, tmp_path):
    desk.sheets(Orders="Order,Machine,Qty,Time per piece (min)|A,Lathe,100,1")
    desk.planned("Lathe,A,1,06:00,07:40")
    (tmp_path / "export.profile.toml").write_text('[columns.confirmations]\nAuftrag = "order"\n')
    (tmp_path / "rm.csv").write_text("Auftrag;Ende;Gutmenge\nA;01.03.27 06:40;40,0\n")
    done = cli(
        *("solve", "export", "--start", "start.csv", "--confirmations", "rm.csv", "-o", "new.html"),
        *("--column", "Ende=end", "--column", "Gutmenge=quantity", "--method", "dispatch"),
        *("--write-back", "back.csv"),
    )
    assert done.returncode == 0, done.stderr
    assert "Everything is done Mon 1 Mar 07:40" in done.stdout
    rows = (tmp_path / "back.csv").read_text().splitlines()
    assert [row.split(",")[1:5:3] for row in rows] == [["Lot", "Qty"], ["1", "40"], ["2", "60"]]
