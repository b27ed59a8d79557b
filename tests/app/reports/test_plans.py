"""Plans as spreadsheets: written, edited, checked and improved."""

import csv
from datetime import datetime

import openpyxl
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from tests.support.mixtures import mixture, with_hours
from tests.support.orders import ORDERS


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_the_template_is_solved_and_its_plan_shows_dates(cli, tmp_path, suffix):
    cli("template", f"orders.{suffix}")
    done = cli("solve", f"orders.{suffix}", "--iterations", 9000, "-o", "plan.xlsx")
    assert (done.returncode, "notice" in done.stderr) == (0, False)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:3] == ["Dispatch", "Jobs", "Summary"]
    assert isinstance(book["Dispatch"]["F2"].value, datetime)
    assert "the file exists" in cli("template", f"orders.{suffix}").stderr


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize("seed", range(24))
def test_a_plan_reads_back_with_its_values(seed, suffix, tmp_path):
    problem = with_hours(mixture(seed, 14), seed, tightness=0.1)
    if seed % 2:
        problem = problem.replace(starts_at="2027-01-04T06:00", time_unit="min")
    result = batchshop.solve(problem, "flow_time", iterations=3000)
    if not result.best:
        pytest.skip("this mixture has no schedule")
    result.write(path := tmp_path / f"plan.{suffix}")
    again = batchshop.read_result(path, problem)
    assert batchshop.check(problem, again) == []
    assert again.best.values == pytest.approx(result.best.values)


def test_an_edited_plan_is_checked_and_improved(cli, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS, "utf-8")
    cli("solve", "orders.csv", "--iterations", 9000, "-o", "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    last = max(book["Dispatch"].iter_rows(min_row=2), key=lambda row: row[6].value)
    best = last[6].value

    def check(start, end):
        last[5].value, last[6].value = start, end
        book.save(tmp_path / "plan.xlsx")
        return cli("check", "orders.csv", "plan.xlsx").stdout

    assert "before its previous step ends" in check(1, None)
    assert "should last" in check(1000, 1001)
    assert check(1000, None).startswith("valid: 1 solution(s), best makespan 1")
    cli("solve", "orders.csv", "--iterations", 9000, "--start", "plan.xlsx", "-o", "plan.csv")
    assert cli("check", "orders.csv", "plan.csv").stdout.endswith(f"makespan {best}\n")


def test_any_output_can_pick_from_a_front(cli, tmp_path):
    problem = batchshop.read("arrivals-100x3")
    (front := batchshop.solve(problem, iterations=60_000)).write(tmp_path / "front.json")
    for pick, index in (("2", 1), ("energy", -1), ("knee", front.knee)):
        cli("report", "arrivals-100x3", "front.json", "--pick", pick, "-o", "a.json", "-o", "a.csv")
        for name in ("a.json", "a.csv"):
            (solution,) = batchshop.read_result(tmp_path / name, problem).solutions
            assert solution.values == front.solutions[index].values
    with pytest.raises(InputError, match="there is no plan 999 to pick"):
        front.write(tmp_path / "a.html", pick=999)


def test_no_cell_is_a_formula(tmp_path):
    problem = Problem(
        [Machine("@M")], [Job(name, [Operation({"@M": 5})]) for name in ("=1+1", "'-x")], "+p"
    )
    result = batchshop.solve(problem, iterations=0)
    for name in ("plan.csv", "plan.xlsx"):
        result.write(tmp_path / name)
        assert batchshop.check(problem, batchshop.read_result(tmp_path / name, problem)) == []
    rows = csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))] == []
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_the_terminal_obeys_no_name(cli, tmp_path):
    (tmp_path / "bad.csv").write_text(
        "job,machine,time,\x1b[2Jx\n[red]\x1b[1m,M,5,1\n[red]\x1b[1m,M,6,1"
    )
    done = cli("solve", "bad.csv")
    assert (done.returncode, "\x1b" in done.stderr, "[red]" in done.stderr) == (2, False, True)
