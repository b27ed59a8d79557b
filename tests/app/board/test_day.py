"""The tutorial's day on the board's routes: each version must open, and pass the checker."""

import csv
import io
import json
import re
from pathlib import Path

import openpyxl
import pytest

import batchshop
from batchshop.board.versions import Versions
from tests.support.boards import Served

_TUTORIAL = (Path(__file__).parents[3] / "docs" / "planning.md").read_text("utf-8")
BOOKED = re.search(r"```csv\n(.*?)```", _TUTORIAL, re.DOTALL)[1].encode()
QUICK = {"seconds": 0.3}
DOWN = "down HF-1 for 2 days"


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """It has been planned, booked until Tuesday at six, and replanned for a breakdown."""
    folder = tmp_path_factory.mktemp("day")
    with Served(folder) as served:
        export = served.raw("api/export/template")
        served.upload("export", "files", {"export.xlsx": export})
        revision = served.change("replan", **QUICK)["revision"]
        request = json.dumps({"revision": revision, "now": "2027-01-05 06:00", **QUICK})
        served.upload("confirmations", "file", {"booked.csv": BOOKED}, request=request)
        served.settled()
        assert served.change("replan", add=DOWN, **QUICK)["version"]["number"] == 3
        served.export, served.versions = export, lambda: Versions(folder / "batchshop.board")
        yield served
    for number, _ in served.versions().newest(100):
        result = served.versions().result(number)
        assert batchshop.check(result.problem, result) == []


@pytest.fixture
def served(day):
    day.change("restore", version=3)
    return day


def current(served):
    versions = served.versions()
    return versions.result(versions.current)


def downtime(result):
    return [list(machine.downtime) for machine in result.problem.machines if machine.downtime]


def erp_list(served):
    return list(csv.DictReader(io.StringIO(served.raw("api/downloads/erp.csv").decode())))


def test_the_bookings_stand_and_are_kept_with_their_version(served):
    result, booked = current(served), served.versions().path_of(2) / "booked.csv"
    hardened = next(b for b in result.best.batches if ("WO-101", 2) in b.operations)
    assert (hardened.machine, hardened.end, result.frozen_until) == ("HF-2", 27 * 60, 30 * 60)
    assert downtime(result) == [[(30 * 60, 78 * 60)]]
    assert booked.read_bytes() == BOOKED


def test_a_wait_and_a_late_order_are_explained(served):
    waits = served.get("plan/waits?order=WO-102")
    assert "for the end of the downtime of HF-1" in str(waits)
    served.change("why", seconds=0)
    assert (
        served.get("answer")["passages"][0][0]
        == "1 of 5 orders is late, by 3 d 17 h 15 min in all."
    )


def test_a_promise_counts_the_breakdown_and_is_booked_by_adopting_it(served):
    served.change("quote", part="Gear 40", quantity=150, name="WO-106", **QUICK)
    answer = served.get("answer")
    state = served.change("adopt", answer=answer["number"], plan=1)
    assert state["version"]["amendments"][1].startswith("add order 150 of Gear 40 from")
    assert downtime(current(served)) == [[(30 * 60, 78 * 60)]]
    promised = [row for row in erp_list(served) if row["Order"] == "WO-106"]
    assert {row["Quantity"] for row in promised} == {"150"}
    assert served.change("replan", **QUICK)["version"]["moved"] == 0


def test_the_erp_list_has_an_added_machine_and_lacks_a_dropped_order(served):
    served.change("replan", add="add machine like HF-1; drop WO-105", **QUICK)
    rows = erp_list(served)
    assert "WO-105" not in {row["Order"] for row in rows}
    assert {row["Work centre"] for row in rows if row["Machine"] == "HF-1 (new)"} == {"Harden"}


def test_a_change_is_taken_back(served):
    assert served.change("replan", remove=0, **QUICK)["version"]["amendments"] == []
    assert (downtime(current(served)), current(served).best.values["tardiness"]) == ([], 0)


def test_a_mistaken_change_is_named_and_changes_nothing(served):
    before = served.get("board")["revision"]
    state = served.change("replan", add="down HF-9 for 1 day", **QUICK)
    assert state["revision"] == before
    assert "'HF-9'" in state["report"]["error"]


def test_the_load_sheets_are_a_workbook_of_their_own(served):
    sheets = openpyxl.load_workbook(io.BytesIO(served.raw("api/downloads/load-sheets.xlsx")))
    whole = openpyxl.load_workbook(io.BytesIO(served.raw("api/downloads/plan.xlsx")))
    assert whole.sheetnames[-len(sheets.sheetnames) :] == sheets.sheetnames
    assert "Dispatch" in set(whole.sheetnames) - set(sheets.sheetnames)


def test_a_new_export_keeps_the_changes_that_it_lacks(served):
    served.change("replan", add="add order 150 of Gear 40 as WO-106", **QUICK)
    book = openpyxl.load_workbook(io.BytesIO(served.export))
    first = [cell.value for cell in book["Orders"][2]]
    book["Orders"].append(["WO-106", *first[1:]])
    book.save(content := io.BytesIO())
    served.upload("export", "files", {"tuesday.xlsx": content.getvalue()})
    assert served.get("board")["hasNewExport"]
    state = served.change("replan", export=True, **QUICK)
    assert (state["version"]["amendments"], state["hasNewExport"]) == ([DOWN], False)
    assert "there is an order 'WO-106' already" in str(state["report"]["notices"])
    assert current(served).frozen_until == 30 * 60
