"""What a plan's sheets and the console say to people."""

import csv
from datetime import datetime, timedelta
from itertools import pairwise

import openpyxl
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.commands.summary import summarise
from batchshop.core.checker.values import measure_schedule
from batchshop.core.result import Change
from batchshop.reports.orders import split_orders
from batchshop.reports.profiles import power_profile
from batchshop.reports.resources import usages
from batchshop.reports.timeline import Timeline
from batchshop.reports.work_centres import work_centres
from tests.support import furnaces


def book_of(result, folder):
    result.write(folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [{k: v for k, v in zip(header, row, strict=True) if v is not None} for row in rows]


def monday(hour, minute=0):
    return datetime(2027, 1, 4) + timedelta(hours=hour, minutes=minute)


def test_the_dispatch_list_has_labels_details_pins_and_whole_orders(tmp_path):
    rows = records(book_of(furnaces.result(), tmp_path)["Dispatch"])
    assert [(row["job"], row["step"]) for row in rows if "pin" in row] == [("A/2", 10)]
    assert (rows[0]["own Start"], rows[0]["size (kg)"], rows[0]["fill (%)"]) == ("hot", 500, 80)
    assert rows[-1] == {
        **{"machine": "QC", "batch": 3, "activity": "run", "job": "A/2", "step": "030"},
        **{"start": monday(30, 20), "end": monday(31, 20), "family": "HRC", "due": monday(15)},
        **{"late by": timedelta(minutes=980), "whole order done": monday(31, 20)},
        **{"Part": "007", "Customer": "=Ltd <b>"},
    }
    assert rows[-3]["whole order done"] == monday(31, 20) > rows[-3]["end"]


def test_each_furnace_in_use_has_a_load_sheet(tmp_path):
    book = book_of(furnaces.result(), tmp_path)
    assert book.sheetnames[3:] == ["Orders", "Waits", "Loads HF-1", "Loads QT"]
    first, second, third = records(book["Loads HF-1"])
    assert list(first.values())[:6] == [1, "H840", monday(6, 40), monday(10), 800, 80]
    assert list(second.values())[:5] == ["B", 10, 300, "QT within 5 min", "hot"]
    assert (third["load"], third["setup"]) == (2, "20 min")
    assert [row[0].border.top and row[0].border.top.style for row in book["Loads HF-1"]["2:4"]] == [
        "thin",
        None,
        "thin",
    ]
    assert list(records(book["Orders"])[0].values())[:4] == ["A", 2, monday(6, 40), monday(31, 20)]


def test_load_sheets_get_legal_names_and_no_page_ends_within_a_load(tmp_path):
    names = ["a/b" + "x" * 40, "A:B" + "x" * 40]
    jobs = [Job(f"J{n}", [Operation({names[n % 2]: 5})]) for n in range(160)]
    result = batchshop.solve(Problem([Machine(name, 8) for name in names], jobs), iterations=0)
    *_, first, second = book_of(result, tmp_path)
    assert (first.title, second.title) == ("Loads a-b" + "x" * 22, "Loads A-B" + "x" * 18 + " (2)")
    assert [first.cell(end.id + 1, 1).value for end in first.row_breaks.brk] == [4, 7, 10]


def test_people_get_units_and_programs_get_numbers(tmp_path):
    result = furnaces.result()
    summary = dict(book_of(result, tmp_path)["Summary"].values)
    assert (summary["tardiness"], summary["energy"]) == ("16 h 20 min", "936 kWh")
    assert (summary["then"], summary["late orders"]) == ("energy_cost", 1)
    result.write(tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["late by"] for row in rows} == {"", "0 min", "16 h 20 min"}
    frames = batchshop.to_frames(result)
    assert list(frames["jobs"]["late by (min)"]) == [0, 980, 0]
    assert dict(frames["summary"].values)["tardiness"] == 980


def test_the_console_counts_late_orders_and_gives_the_bill():
    lines = [" ".join(line.split()) for line in summarise(furnaces.result(), []).splitlines()]
    assert "tardiness 16 h 20 min 0 min 100.00%" in lines
    assert "1 of 2 orders is late: A, by 16 h 20 min." in lines
    assert "then energy_cost 95.20 EUR" in lines  # 460 kWh at -0.1, 460 at 0.3, 16 at 0.2


def test_changes_have_a_sheet(tmp_path):
    changes = [
        Change("new", "B", "20", None, None, "QT", 603),
        Change("moved", "B", "10", "HF-2", 360, "HF-1", 400),
        Change("late", "A/2", "030", "QC", 840, "QC", 1880),
    ]
    assert list(book_of(furnaces.result(changes), tmp_path)["Changes"].values)[1:] == [
        ("now late", "A/2", "030", "QC", monday(14), "QC", monday(31, 20), "end"),
        ("moved", "B", 10, "HF-2", monday(6), "HF-1", monday(6, 40), "start"),
        ("new", "B", 20, None, None, "QT", monday(10, 3), "start"),
    ]


@pytest.mark.parametrize("idle_until", ["last_batch", "makespan"])
def test_the_power_drawn_adds_up_to_the_energy(idle_until):
    problem = furnaces.plant().replace(idle_until=idle_until)
    timeline = Timeline(problem, furnaces.plan())
    area = sum(
        level * (end - start) for (start, level), (end, _) in pairwise(power_profile(timeline))
    )
    assert area == measure_schedule(problem, furnaces.plan())["energy"]
    assert [usage.in_use for usage in usages(timeline)] == [
        [(0, 0), (400, 1), (600, 0), (620, 1), (740, 2), (820, 1), (1880, 0)]
    ]


def test_orders_and_work_centres_are_taken_as_stated_or_else_inferred():
    plant = furnaces.plant()
    a1, a2, b = plant.jobs
    assert split_orders(plant) == {"A": [a1, a2]}
    for unrelated in (a2.replace(due=901), a2.replace(name="A/3")):
        assert split_orders(plant.replace(jobs=[a1, unrelated])) == {}
    stated = [a1.replace(order="X"), a2, b.replace(order="X")]
    assert split_orders(plant.replace(jobs=stated)) == {"X": stated[::2]}
    named = [m.replace(work_centre="Cold" if "Q" in m.name else "Hot") for m in plant.machines]
    centres = work_centres(plant.replace(machines=named))
    assert centres == [("Hot", named[::2]), ("Cold", named[1::2])]
