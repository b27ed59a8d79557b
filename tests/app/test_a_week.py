"""A week of replanning, through the workbooks that a planner would edit."""

import warnings
from datetime import datetime, timedelta
from itertools import cycle

import openpyxl

import batchshop
from tests.support.shops import DATA

MONDAY = datetime(2027, 1, 4)
SHIFTS = [MONDAY + timedelta(days=day, hours=hour) for day in range(5) for hour in (10, 18)]
ORDERS = 24


def new_order(export, plan, now):
    part = export["Orders"].cell(4 + now.day, 2).value
    export["Orders"].append([f"RUSH-{now:%a-%H}", part, "", 40, now, now + timedelta(days=1)])


def overrun(export, plan, now):
    rows = [row for row in plan["Dispatch"].iter_rows(min_row=2) if row[2].value == "run"]
    running = [row for row in rows if row[5].value < now < row[6].value]
    for row in (row for row in running if row[0].value == running[0][0].value):
        row[6].value += timedelta(minutes=100)


def breakdown(export, plan, now):
    export["Downtime"].append(["HF-2", now + timedelta(hours=1), now + timedelta(hours=9)])


def past(result, until):
    begun = (batch for batch in result.best.batches if batch.start < until)
    return {(b.machine, b.start, b.end, frozenset(b.operations)) for b in begun}


def test_every_plan_is_valid_and_the_past_never_changes(tmp_path):
    export_file, plan_file = tmp_path / "export.xlsx", tmp_path / "plan.xlsx"
    export = openpyxl.load_workbook(DATA / "plant" / "plant.xlsx")
    export["Orders"].delete_rows(4 + ORDERS, 1000)
    export.create_sheet("Downtime").append(["Machine", "From", "To"])
    export.save(export_file)
    settings = {"method": "search", "iterations": 4000, "workers": 1}
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", batchshop.Notice)
        batchshop.solve(batchshop.read(export_file), then="energy", **settings).write(plan_file)
        for now, upset in zip(SHIFTS, cycle([overrun, new_order, breakdown]), strict=False):
            plan = openpyxl.load_workbook(plan_file)
            upset(export, plan, now)
            export.save(export_file)
            plan.save(plan_file)
            problem = batchshop.read(export_file)
            start = batchshop.read_result(plan_file, problem)
            result = batchshop.solve(problem, start=start, freeze_until=now, **settings)
            assert batchshop.check(problem, result) == []
            assert past(result, result.frozen_until) == past(start, result.frozen_until)
            result.write(plan_file)
            assert batchshop.check(problem, batchshop.read_result(plan_file, problem)) == []
    assert any("this has happened" in str(notice.message) for notice in notices)
    assert sum(job.name.startswith("RUSH") for job in problem.jobs) == 3
    assert len(past(result, result.frozen_until)) > ORDERS
