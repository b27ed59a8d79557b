"""Ordinary files are read as their authors meant, or a message names the cause."""

import io
from datetime import datetime, time

import openpyxl
import pytest

import batchshop
from batchshop import InputError, Setup
from tests.support.shops import DATA

ONE_OVEN = "job,machine,time,family\nA,Oven,60,hot\nB,Oven,60,warm\nC,Oven,60,cold"
MONDAY = "setting,value\nstarts_at,2027-02-01 06:00\ntime_unit,min"


def sample(name):
    return DATA / "sheets" / name.rpartition(".")[2] / name


@pytest.mark.parametrize(
    ("name", "makespan", "notice"),
    [
        ("weight-kg.csv", 720, ""),
        ("merged-size.xlsx", 15, ""),
        ("dates-1904.xlsx", 28, ""),
        ("hidden-row.xlsx", 60, "row 3: hidden"),
        ("setup-case.xlsx", 150, ""),
        ("setup-any.xlsx", 250, ""),
        ("setup-matrix.xlsx", 150, ""),
        ("shift-rows.xlsx", None, "join_windows"),
        ("daily-hours.xlsx", (24 + 13) * 60, "every day"),
        ("whole-days.xlsx", None, "means the start of that day"),
        ("open-end.xlsx", 9 * 60, ""),
        ("downtime.xlsx", 9 * 60, ""),
        ("compound-times.csv", 1932, ""),
        ("erp-headers.csv", 180, "count pieces"),
        ("step-and-operation.csv", 230, ""),
        ("no-unit.csv", 360, "read as 'min'"),
        ("kept-batches.xlsx", 730, "step 2 of job 'A'"),
    ],
)
def test_a_file_that_was_misread_gives_its_value(read, name, makespan, notice):
    result = batchshop.solve(
        read(sample(name)), "makespan", iterations=2000, workers=1, then="none"
    )
    assert (result.best and result.best.values["makespan"]) == makespan
    assert notice in read.notices


def test_units_and_dates_of_the_files_that_lost_them(read):
    assert read(sample("kilowatts.xlsx")).power_unit == "kW"
    assert read(sample("no-unit.csv")).time_unit == "min"
    assert read(sample("weekday-dates.csv")).jobs[0].due == 3 * 24 + 8
    problem = read(sample("date-serial.csv"))
    assert (problem.starts_at, problem.jobs[1].release) == ("2027-01-04T00:00:00", 1440)
    with pytest.raises(InputError, match=r"row 2, column C \(time\): its formula was never"):
        read(sample("uncomputed-formula.xlsx"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Weight (kg),capacity (kg)", "900,1000"),
        ("weight_kg,capacity", "900,1000"),
        ("Weight [t],Max load (kg)", "0.9,1000"),
        ("weight,capacity", "900 kg,1000 kg"),
        ("weight,capacity (kg)", "900,1000"),
        ("weight,capacity\n,,,kg,kg", "900,1000"),
        ("Qty (kg),capacity", "900,1000"),
        ("Qty,UoM,capacity", "900,KG,1000"),
        ("Qty,Weight (g/pc),capacity (kg)", "300,3000,1000"),
    ],
)
def test_a_mass_is_the_size(read, header, cells):
    problem = read(f"job,machine,time,{header}\nA,F,240,{cells}")
    assert (problem.jobs[0].size, problem.jobs[0].weight, problem.size_unit) == (900, 1, "kg")


@pytest.mark.parametrize(
    "cell",
    [
        "Thu 04/03/2027 14:00",
        "Thursday, 3/4/2027 2:00 PM",
        "14:00 Thu 04-03-27",
        "Do. 04.03.2027 14:00",
        "4. 3. 2027 14:00",
        "Thu 4 Mar 2027 14:00",
        "04-Mar-27 14:00",
        "March 4, 2027 2 pm",
        "2027/03/04 14:00",
        "46450.58333",
    ],
)
def test_a_date_however_it_is_dressed(read, cell):
    assert read(f"job;machine;time (h);release;due\nA;M;2;2027-03-04;{cell}").jobs[0].due == 14


@pytest.mark.parametrize("cell", ["14:00 04/03/2027", "04 03 2027", "due 04/03/2027"])
def test_a_dressed_date_is_not_guessed(read, cell):
    with pytest.raises(InputError, match="the day or the month may come first"):
        read(f"job;machine;time (h);release;due\nA;M;2;2027-03-04;{cell}")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("1w 2d", 216),
        ("2 weeks", 336),
        ("1h30", 1.5),
        ("2 hours and 15 minutes", 2.25),
        ("1 day, 2:00:00", 26),
        ("PT1H30M", 1.5),
        ("1,5 h", 1.5),
    ],
)
def test_compound_times(read, cell, hours):
    assert read(f"job;machine;time (h)\nA;M;{cell}").jobs[0].operations[0].times == {"M": hours}


def test_a_merged_cell_holds_on_any_sheet(read):
    book = openpyxl.Workbook()
    for row in (["job", "machine", "time"], ["A", "M", 5], ["B", None, None], ["C", "N", None]):
        book.active.append(row)
    machines = book.create_sheet("Machines")
    for row in (["machine", "power"], ["M", 7], ["N"]):
        machines.append(row)
    for sheet, area in ((book.active, "B2:B3"), (book.active, "C2:C4"), (machines, "B2:B3")):
        sheet.merge_cells(area)
    machines.sheet_state = "hidden"
    book.save(buffer := io.BytesIO())
    problem = read(buffer.getvalue(), ".xlsx")
    assert [job.operations[0].times for job in problem.jobs] == [{"M": 5}, {"M": 5}, {"N": 5}]
    assert [machine.power for machine in problem.machines] == [7, 7]
    assert "'Machines' is hidden" in read.notices


def setups_of(read, text):
    return set(
        read({"Orders": ONE_OVEN, "Changeovers": text, "Settings": MONDAY}).machines[0].setups
    )


def test_a_named_pair_overrides_any_other(read):
    assert setups_of(
        read, "machine,from,to,time\nOven,*,hot,90\nOven,warm,hot,5\nOven,hot,*,1"
    ) == {
        *(Setup("cold", "hot", 90), Setup(None, "hot", 90), Setup("warm", "hot", 5)),
        *(Setup("hot", "warm", 1), Setup("hot", "cold", 1)),
    }


@pytest.mark.parametrize(
    "matrix",
    [
        ",hot,warm\nhot,-,70\nwarm,30,",
        "Changeovers (h)\nfrom \\ to,Hot,Warm\nHot,0,1:10\nWarm,0.5,0",
        "to / from,hot,warm\nhot,,30\nwarm,70,",
        "machine,from,hot,warm\nOven,hot,0,70\nOven,warm,30,0",
    ],
)
def test_a_matrix_of_changeovers(read, matrix):
    assert setups_of(read, matrix) == {Setup("hot", "warm", 70), Setup("warm", "hot", 30)}


def test_a_family_that_no_step_has_is_named(read):
    setups_of(read, "machine,from,to,time\nOven,hott,warm,9")
    assert "no step has the family 'hott'" in read.notices


def windows_of(read, **sheets):
    return read({"Orders": ONE_OVEN, "Settings": MONDAY, **sheets}).machines[0].available


@pytest.mark.parametrize(
    "rows",
    [
        [["machine", "from", "to"], ["Oven", time(22), time(7)]],
        "machine,from,to\nOven,10 PM,7:00 am",
        "machine,days,hours\nOven,daily,22:00-07:00",
        "days,from,to\nMon-Sun,22,7",
        "machine,from,to\nOven,22:00,24:00\nOven,0:00,7:00",
    ],
)
def test_daily_hours_pass_midnight(read, rows):
    assert windows_of(read, Windows=rows)[:3] == ((0, 60), (960, 1500), (2400, 2940))


def test_times_past_a_day_count_from_the_start(read):
    sheets = {"Orders": ONE_OVEN, "Windows": "machine,from,to\nOven,8:00,16:00\nOven,32:00,40:00"}
    assert read(sheets).machines[0].available == ((480, 960), (1920, 2400))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Downtime": "machine,from,to\nOven,2027-02-02,2027-02-02"},
        {"Downtime": "machine,start,duration (h)\nOven,2027-02-02 00:00,24"},
        {"Holidays": [["Date", "Name"], [datetime(2027, 2, 2), "Candlemas"]]},
        {"Maintenance": "machine,date,from,to\nOven,2027-02-02,00:00,24:00"},
        {"Windows": "machine,from,to\nOven,,2027-02-02\nOven,2027-02-03,"},
    ],
)
def test_a_day_off(read, sheets):
    before, after = windows_of(read, **sheets)
    assert (before, after[0]) == ((0, 18 * 60), 42 * 60)


def test_dated_windows_join_on_request(read):
    rows = "machine,from,to\nOven,0,480\nOven,480,960"
    assert windows_of(read, Shifts=rows) == ((0, 480), (480, 960))
    assert windows_of(read, Shifts=rows, Settings=f"{MONDAY}\njoin windows,yes") == ((0, 960),)


@pytest.mark.parametrize(
    ("header", "notice"),
    [
        ("capacity", "jobs have no sizes"),
        ("Colour", "not used, but only shown in the plan: 'Colour'"),
        ("Duration", "'Duration' ('time' is the time)"),
    ],
)
def test_no_column_is_dropped_quietly(read, header, notice):
    read(f"job,machine,time,{header}\nA,M,5,3")
    assert notice in read.notices


@pytest.mark.parametrize(
    "rows",
    [
        "job,machine,time (h),release,Due date,Due time\nA,M,1,2027-03-01,01.03.2027,14:00",
        "job,machine,time (h),release,Basic finish date,Basic finish time\n"
        "A,M,1,2027-03-01,2027-03-01,2:00 PM",
        [
            ["job", "machine", "time (h)", "release", "Due time", "Due date"],
            ["A", "M", 1, "2027-03-01", time(14), datetime(2027, 3, 1)],
        ],
        "job,machine,time (h),release,due\nA,M,1,2027-03-28 00:00 CET,2027-03-28 15:00 CEST",
    ],
)
def test_a_due_date_has_its_time_of_day(read, rows):
    assert read(rows).jobs[0].due == 14


def test_downtime_with_its_dates_and_times_apart_happens_once(read):
    rows = "machine,Start date,Start time,End date,End time\nOven,2027-02-01,08:00,2027-02-02,09:00"
    before, after = windows_of(read, Downtime=rows)
    assert (before, after[0]) == ((0, 120), 27 * 60)


def test_a_range_in_one_cell_is_no_date_with_an_offset(read):
    with pytest.raises(InputError, match="Give one date"):
        windows_of(read, Holidays="date\n2027-02-01 - 2027-02-02")


def test_a_unit_may_have_its_own_column_on_any_sheet(read):
    problem = read(
        {
            "Orders": "job,part,qty,machine,time (min),family\nA,P,500,F,9,a",
            "Parts": "part,Weight Per Unit,Weight UOM\nP,100,g",
            "Machines": "machine,capacity,unit\nF,2,t",
            "Changeovers": "from,to,time,unit\n*,a,1,h",
        }
    )
    assert (problem.jobs[0].size, problem.machines[0].setups[0].time) == (0.05, 60)


@pytest.mark.parametrize("unit", ["hours", "h/day", "%"])
def test_a_capacity_in_hours_holds_no_pieces(read, unit):
    problem = read(
        {"Orders": "job,machine,time,qty\nA,M,5,99", "Machines": f"machine,capacity ({unit})\nM,16"}
    )
    assert (len(problem.jobs), "how long it works" in read.notices) == (1, True)


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Working hours": "Day of Week,Work from,Work to,Day Period\n"
            "Monday,8,12,Morning\nMonday,12,13,Break\nMonday,13,17.5,Afternoon"
        },
        {
            "Workstation": "Workstation Name,Start Time (Working Hours),"
            "End Time (Working Hours)\nOven,08:00:00,12:00:00\n,13:00:00,17:30:00"
        },
    ],
    ids=["Odoo", "ERPNext"],
)
def test_working_hours_as_systems_export_them(read, sheets):
    assert windows_of(read, **sheets)[:2] == ((120, 360), (420, 690))


def test_a_missing_column_is_no_empty_cell(read):
    with pytest.raises(
        InputError, match=r"'Orders', the header: there is no column 'part'.*=part\".$"
    ):
        read({"Orders": "job,qty\nA,1\nB,2", "Routings": "part,machine,time\nP,M,5"})


def test_thousands_among_whole_hundreds_do_not_follow_other_columns(read):
    rows = "job;machine;time (h);size\nA;M;0.5;360\nB;M;0.25;1.600"
    with pytest.raises(InputError, match=r"'1\.600' may be thousands or a decimal"):
        read(rows)
    assert read(rows.replace("0.", "0,")).jobs[1].size == 1600


def test_a_faulty_cell_is_one_fault(read):
    with pytest.raises(InputError, match=r"found 'much'. Give a number from 0 to 1e\+12.$"):
        read("job,machine,time per kg,size\nA,M,5,much")


def test_a_ruled_last_line_is_no_machine(read):
    assert len(read({"Orders": ONE_OVEN, "Machines": "machine,power\nOven,5\n```"}).machines) == 1


def test_jobs_that_fit_no_machine_are_one_fault(read):
    with pytest.raises(
        InputError, match=r"job 'A'.*fits no machine.*So it is with job 'B', step 1.$"
    ):
        read("job,machine,time,size,capacity\nA,F,5,7,2\nB,F,5,8,2")


def test_a_planned_start_and_an_unnamed_sheet_are_guesses(read):
    read(
        {
            "Orders": "job,part,Start date\nA,P,2027-03-01 06:00",
            "Blatt2": "part,machine,time (h)\nP,M,1",
        }
    )
    for line in ('"Start date" = "release"', '[sheets] Blatt2 = "routings"'):
        assert line in read.notices


def test_a_folder_may_hold_a_workbook_for_each_sheet(read, tmp_path):
    (folder := tmp_path / "export").mkdir()
    for name, rows in (("orders", "job,part\nA,P"), ("routings", "part,machine,time\nP,M,5")):
        book = openpyxl.Workbook()
        for row in rows.split():
            book.active.append(row.split(","))
        book.save(folder / f"{name}.xlsx")
    batchshop.solve(problem := read(folder), method="dispatch").write(folder / "plan.xlsx")
    assert (problem.jobs[0].operations[0].times, read(folder)) == ({"M": 5}, problem)
