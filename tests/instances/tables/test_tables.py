import io
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Notice, Operation, Problem, Resource, Setup
from batchshop.instances.tables.cells import workbook_reading
from tests.support.mixtures import mixture, with_hours
from tests.support.orders import ORDERS
from tests.support.shops import DATA

HEAD = "job,step,machine,time"


def test_reads_an_order_list(read):
    problem = read(ORDERS)
    assert problem.machines == (
        Machine("Lathe"),
        Machine("Furnace A", 10),
        Machine("Furnace B", 16),
    )
    steps = [Operation({"Lathe": 35}), Operation({"Furnace A": 120, "Furnace B": 140})]
    assert problem.jobs[0] == Job("Gear 101", steps, 4, due=300, family="carburise")
    assert (len(problem.jobs), read.notices) == (3, "")


SAVED_AS = {
    "mark": ORDERS.encode("utf-8-sig"),
    "utf-16": ORDERS.replace(",", "\t").encode("utf-16"),
    "code page": ORDERS.encode("cp1252"),
    "semicolons": ORDERS.replace(",", ";").replace(".", ","),
    "separator line": "sep=;\r\n" + ORDERS.replace(",", ";").replace("\n", "\r\n"),
    "quoted commas": ORDERS.replace("5.5", '"5,5"'),
    "titles": "Orders of week 3, by job\n\n"
    + ORDERS.replace("\n", "\n,,,,,,,\n")
    + "Printed on Monday\n",
    "header": ORDERS.replace(HEAD, " Job Name ,STEP,Machine_ID,Processing  time"),
    "totals": ORDERS + "Total,,,565,,,,\n",
    "spaces": ORDERS.replace(",", " , "),
    "merged cells": ORDERS.replace("Gear 101,2,Furnace B", ",,Furnace B"),
    "hard space": ORDERS.replace("Gear 101", "Gear\u00a0101", 1),
    "no value": ORDERS.replace(",,", ",n/a,"),
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in ORDERS.splitlines()),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_resaved_file_gives_the_same_problem(read, how):
    assert read(SAVED_AS[how]) == read(ORDERS)


def test_a_table_may_be_a_txt_file(read):
    assert read(SAVED_AS["utf-16"], ".txt") == read(ORDERS)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1251", "Шестерня большая"),
        ("cp1251", "Вева Вулину"),
        ("cp1250", "Wał główny łożyska"),
        ("cp932", "歯車の熱処理をしてから、これを研磨してください"),
    ],
)
def test_other_code_pages_are_read_with_a_notice(read, page, name):
    assert read(f"{HEAD}\n{name},1,A,5".encode(page)).jobs[0].name == name
    assert f"code page {page[2:]}" in read.notices


def test_an_extra_column_is_named(read):
    read(ORDERS.replace("capacity", "capacty"))
    assert "'capacty' (did you mean 'capacity'?)" in read.notices


def test_names_that_look_like_numbers_stay_names(read):
    assert [job.name for job in read(f"{HEAD}\n007,1,1,5\n7,1,1,5\n1e3,1,1,5").jobs] == [
        "007",
        "7",
        "1e3",
    ]
    assert read([HEAD.split(","), [101.0, 1, 2, 5]]).jobs == (Job("101", [Operation({"2": 5})]),)


@pytest.mark.parametrize(
    "cell", ["1:30", "01:30:00", "90", "1.5 h", time(1, 30), timedelta(minutes=90)]
)
def test_times_and_dates(read, cell):
    rows = [
        ["a", 1, "M", cell, "13/01/2027 06:00", datetime(2027, 1, 13, 9)],
        ["b", 1, "M", 5, None, "02/02/2027 6:00"],
    ]
    problem = read([[*HEAD.split(","), "release", "due"], *rows])
    assert (problem.starts_at, problem.time_unit) == ("2027-01-13T06:00:00", "min")
    assert (problem.jobs[0].operations[0].times["M"], [job.due for job in problem.jobs]) == (
        90,
        [180, 20 * 1440],
    )
    assert "read as 'min'" in read.notices


def test_families_that_differ_only_in_spelling_are_named(read):
    read(ORDERS.replace("anneal", "Anneal.", 1))
    assert "'anneal' and 'Anneal.' count as two" in read.notices


@pytest.mark.parametrize(
    "units", [" (h),max time [min]", "（h）,max_time_min", ",max time\n,,,h,(min)"]
)
def test_a_title_gives_the_unit(read, units):
    problem = read(f"{HEAD}{units}\na,1,M,1.5,120")
    assert (problem.time_unit, problem.jobs[0].operations[0].max_time) == ("h", 2)


def test_thousands_follow_the_files_habit(read):
    assert read("job;machine;time;size\na;M;1.200;0,5").jobs[0].operations[0].times == {"M": 1200}
    assert read("job,machine,time\na,M,1.200").jobs[0].operations[0].times == {"M": 1.2}


def test_all_faults_come_at_once_with_their_places(read):
    rows = [
        [*HEAD.split(","), "size", "capacity", "release"],
        ["a", 1, "M", 5, 2, 10, "03/04/2027"],
        ["a", 1, "N", "soon", 2],
        ["a", 1, "O", 5, 3],
        ["b", 1, "M", "1,200", 1, 12],
        ["c", 1, None, "=1+1"],
    ]
    with pytest.raises(InputError) as error:
        read(rows)
    lines = [line.partition("sheet 'Sheet', ")[2] for line in str(error.value).splitlines()]
    for fault in (
        "row 2, column G (release): in '03/04/2027' the day or the month may come first",
        "row 3, column D (time): found 'soon'",
        "row 4, column E (size): job 'a', step 1 has the size 3 here, and 2 in row 2",
        "row 5, column D (time): '1,200' may be thousands or a decimal",
        "row 5, column F (capacity): machine 'M' has the capacity 12 here, and 10 in row 2",
        "row 6, column C (machine): the cell is empty",
        "row 6, column D (time): its formula was never computed",
    ):
        assert any(line.startswith(fault) for line in lines), fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,step,time\na,1,5", "there is no column 'machine'"),
        (HEAD, "there are no orders"),
        (f"{HEAD},Time\na,1,M,5,6", "column D is 'time' too"),
        (f"{HEAD}\na,1,M,5,5", "more cells than the header"),
        ("job,machine,time\na,M,5\na,N,5", "Add a column 'step'"),
        (f"{HEAD},due\na,1,M,5,2027-01-04", "nothing says when the plan starts"),
        (f"{HEAD},release\na,1,M,5,03/04", "a whole date"),
        (f"{HEAD},release,due\na,1,M,5,2027-01-04,300", "among dates"),
        (f"{HEAD},size (kg),capacity (m3)\na,1,M,5,1,2", "Use one unit"),
        (f"{HEAD}\na,1,M,-5", "Give a number from 0"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook_is_limited_by_its_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(workbook_reading, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * (10**6 + 1))
    with pytest.raises(InputError, match="unpacked, the workbook is over the limit of 1 MB"):
        read(buffer.getvalue(), ".xlsx")
    with pytest.raises(InputError, match="no readable workbook"):
        read(b"\x00\x01\x02", ".xlsx")


def awkward():
    names = [
        "=1+1",
        " padded ",
        "007",
        "a\nb",
        "a  b",
        "e\u0301",
        '"q"',
        '" q"',
        "#N/A",
        "_x0041_",
        "'=x",
        "Total",
        "-",
    ]
    machines = [
        Machine(name, 1 / 3, available=[] if name == "007" else None, setups=[Setup(None, "", 1)])
        for name in names
    ]
    jobs = [
        Job(name, [Operation({name: 0.1 + 0.2})], 0.25, due=1e-7, family=name) for name in names
    ]
    return Problem(
        machines,
        jobs,
        "",
        ["makespan + 2*energy", "tardiness"],
        starts_at="2027-01-04T06:00+02:00",
        time_unit="h",
    )


def with_everything():
    details = {"Qty": "007", "due": "=1", " odd\n": "", "pin": "n/a"}
    steps = [
        Operation({"M": 5}, uses={"Crew: a": 0}, label="z", details=details),
        Operation({"M": 0.5}, 2, "f", {"M": 3}, 9, 1, 2, {"Racks": 2}, "1", {"Qty": "8"}),
    ]
    machine = Machine("M", 4, available=[(0, 60), (60, 90)], breaks="pause", uses={"Racks": 1})
    return Problem(
        [machine.replace(work_centre="N"), Machine("N")],
        [Job("a/1", steps, finish_by=80, details=details, order="a")],
        starts_at="2027-01-04T06:00",
        time_unit="min",
        resources=[Resource("Racks", 3), Resource("Crew: a", 1)],
        tariff=[(0, -0.5), (15, 1 / 3), (30, 1 / 3)],
        then=[],
        power_unit="MW",
        size_unit="bars",
        currency="CHF",
    )


@pytest.mark.parametrize(
    "problem",
    [
        awkward(),
        batchshop.generate("plant", seed=1, jobs=12, tariff=True, peak=400),
        with_everything(),
        batchshop.read(DATA / "format-1" / "problem.json"),
        *(with_hours(mixture(s, 12), s) for s in range(25)),
    ],
)
def test_any_problem_comes_back_from_a_workbook_and_from_frames(problem, tmp_path):
    batchshop.write(problem, path := tmp_path / "other name.xlsx")
    assert batchshop.read(path) == problem
    assert batchshop.from_frames(**batchshop.to_frames(problem)) == problem
    assert [
        c
        for sheet in openpyxl.load_workbook(path)
        for row in sheet
        for c in row
        if c.data_type in "fe"
    ] == []


def test_one_table_is_written_only_if_nothing_is_lost(read, tmp_path):
    batchshop.write(problem := read(ORDERS), tmp_path / "orders.csv")
    assert batchshop.read(tmp_path / "orders.csv") == problem
    with pytest.raises(InputError, match=r"Write \.xlsx"):
        batchshop.write(batchshop.read("maintenance-example"), tmp_path / "lossy.csv")


def test_a_data_frame_is_read_like_its_file(read):
    frame = pd.read_csv(io.StringIO(ORDERS), index_col="job").assign(customer="x")
    with pytest.warns(Notice, match="'customer'"):
        problem = batchshop.from_frames(frame, settings={"name": "orders"})
    assert {job.details["customer"] for job in problem.jobs} == {"x"}
    assert problem.replace(jobs=[job.replace(details=None) for job in problem.jobs]) == read(ORDERS)


def test_saved_workbooks_keep_opening():
    folder = DATA / "format-1"
    problem = batchshop.read(folder / "orders.xlsx")
    assert problem == batchshop.read(folder / "orders.json")
    for name in ("plan.xlsx", "plan.csv"):
        plan = batchshop.read_result(folder / name, problem)
        assert (batchshop.check(problem, plan), plan.best.values) == ([], {"tardiness": 0})
