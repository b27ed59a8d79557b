"""The rules of the trades in the workbook, the timeline and the commands' words."""

from datetime import datetime, timedelta

import openpyxl
import pytest

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule
from batchshop.commands.summary import seconds_to_summarise, summarise
from batchshop.reports.resources import usages
from batchshop.reports.runs import closed_hours, down_hours
from batchshop.reports.timeline import Timeline
from tests.support import furnaces, moulding


def at(minutes):
    return datetime(2027, 1, 4) + timedelta(minutes=minutes)


def sheets_of(result, folder):
    result.write(folder / "plan.xlsx")
    book = {}
    for sheet in openpyxl.load_workbook(folder / "plan.xlsx"):
        header, *rows = sheet.iter_rows(values_only=True)
        book[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    return book


def cells(rows, *titles):
    return [tuple(row[title] for title in titles) for row in rows]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return sheets_of(moulding.result(), tmp_path_factory.mktemp("plan"))


def test_the_dispatch_list_shows_why_a_machine_stands(book):
    oven = [row for row in book["Dispatch"] if row["machine"] == "Oven"]
    assert cells(oven, "activity", "job", "start", "end", "setup class") == [
        ("run", "A", at(30), at(90), "dark"),
        ("blocked", "A", at(90), at(100), None),
        ("downtime", None, at(130), at(160), None),
        ("setup", None, at(160), at(170), "dark to pale"),
        ("run", "B", at(170), at(230), "pale"),
    ]
    assert cells(oven[:1], "size", "size: Ports", "fill (%)", "tool") == [(4, 3, 75, "Mould")]
    assert cells(book["Dispatch"][-1:], "after", "start by") == [("A, B", at(260))]
    summary = dict(cells(book["Summary"], "item", "value"))
    times = [summary[f"{what} of Oven"] for what in ("blocked time", "downtime")]
    assert times == [timedelta(minutes=10), timedelta(minutes=30)]
    assert summary["order_tardiness"] == "40 min"


def test_load_sheets_weigh_each_capacity(book):
    titles = "total", "min load", "Ports (of 4)", "emptied", "tool"
    assert cells(book["Loads Oven"], *titles) == [
        (4, 2, 3, at(100), "Mould"),
        (4, 2, 3, None, "Mould"),
    ]
    assert cells(book["Loads Press"], "Ports (of 2)", "fill (%)") == [(1, 50)]


def test_tools_and_waits_have_their_sheets(book):
    assert cells(book["Tools"], "job", "taken", "returned", "free again") == [
        ("A", at(0), at(90), at(105)),
        ("B", at(105), at(230), at(245)),
    ]
    spare = [
        (*row[:2], row[2].seconds // 60)
        for row in cells(book["Waits"], "job", "after job", "to spare")
    ]
    assert spare == [("C", "A", 20), ("B", "B", 95), ("A", "A", 130), ("C", "B", 150)]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_the_plan_is_read_back(tmp_path, name):
    problem = moulding.shop()
    saw = problem.machines[2].replace(downtime=[(80, 100), (250, 10**11)])
    result = moulding.result(
        problem.replace(machines=[*problem.machines[:2], saw, problem.machines[3]])
    )
    result.write(tmp_path / name)
    again = batchshop.read_result(tmp_path / name, result.problem)
    assert batchshop.check(result.problem, again) == []
    assert {b.replace(labels=()) for b in again.best.batches} == set(result.best.batches)


def test_a_shop_without_these_rules_keeps_its_own_titles_and_measures(tmp_path):
    plain = furnaces.result()
    jobs = [job.replace(details={"Tool": "T1"}) for job in plain.problem.jobs]
    book = sheets_of(plain.replace(problem=plain.problem.replace(jobs=jobs)), tmp_path)
    assert book["Dispatch"][0]["Tool"] == book["Loads HF-1"][0]["Tool"] == "T1"
    assert "order_tardiness" not in {row["item"] for row in book["Summary"]}


def test_downtime_is_apart_from_closed_hours():
    machine = Machine("M", available=[(0, 10), (20, 40)], downtime=[(5, 15), (12, 16), (30, 35)])
    assert closed_hours(machine, 50) == [(16, 20), (40, 50)]
    assert down_hours(machine, 33) == [(5, 16), (30, 33)]


def test_a_hold_goes_on_through_a_pause_and_staff_does_not():
    result = moulding.result()
    mould, crew = usages(Timeline(result.problem, result.best))
    assert (mould.in_use, mould.share) == ([(0, 1), (245, 0)], pytest.approx(245 / 270))
    assert crew.in_use == [(0, 1), (10, 0), (20, 1), (30, 0), (105, 1), (125, 0)]
    assert (crew.limit, crew.share) == ([(0, 2), (10, 0), (20, 1)], pytest.approx(40 / 270))


def critical(problem, plan):
    return {step for step, run in Timeline(problem, plan).home.items() if run.is_critical}


def test_the_critical_path_follows_links_tools_and_blocking():
    result = moulding.result()
    assert critical(result.problem, result.best) == {*result.best.batches[-1].operations} | {
        ("B", 3),
        ("B", 2),
        ("B", 1),
        ("A", 2),
        ("A", 1),
    }
    jobs = [
        Job("J", [Operation({"M": 1}, blocks=True), Operation({"N": 1})]),
        Job("K", [Operation({"N": 5})]),
        Job("L", [Operation({"M": 9})]),
    ]
    places = ("M", 0, 1, "J", 1), ("N", 0, 5, "K", 1), ("N", 5, 6, "J", 2), ("M", 5, 14, "L", 1)
    plan = Schedule([Batch(*place[:3], [place[3:]]) for place in places])
    assert critical(Problem([Machine("M"), Machine("N")], jobs), plan) == {
        ("L", 1),
        ("J", 2),
        ("K", 1),
    }


def test_the_summary_names_what_is_tightest():
    assert {
        "Machines are blocked for 10 min in all; Oven for 10 min.",
        "The busiest tool is Mould, used 91% of the time.",
        "The tightest wait limit is at B, step 30: 1 h 35 min to spare.",
    } <= set(summarise(moulding.result(), []).splitlines())


def test_describe_says_each_rule_and_loads_by_the_tightest_capacity(cli, tmp_path):
    batchshop.write(moulding.shop(), tmp_path / "shop.json")
    assert {
        "Resource Crew: 2, at levels of 0 to 2; 1 from Mon 4 Jan 00:20 on",
        "Tools 1, held by 2 jobs, with a turnaround of 15 min",
        "Assemblies 1 job after 2 others, such as C after A, B",
        "Wait limit from step 10 to step 30: 3 h 20 min, in 2 jobs",
        "Blocking 2 steps, on Oven",
        "Loads Oven: 2 to 10; 4 Ports",
        "Downtime Saw: Mon 4 Jan 01:20 to Mon 4 Jan 01:40",
        "Setup classes dark, pale",
        "Forbidden pale to dark, on Oven",
        "Oven Oven 1.5 h 2.8 h 53%",
    } <= {" ".join(line.split()) for line in cli("describe", "shop.json").stdout.splitlines()}


def test_after_ctrl_c_the_summary_leaves_out_what_is_slow_to_find():
    summary = summarise(moulding.result(), [], is_hurried=True)
    assert ("a checked schedule" in summary, "busiest tool" in summary) == (True, False)


def test_the_limit_leaves_time_for_those_lines_where_a_shop_has_them():
    plain = Problem([Machine("M")], [Job("J", [Operation({"M": 1})])])
    assert seconds_to_summarise(moulding.result().problem) > seconds_to_summarise(plain) == 0
