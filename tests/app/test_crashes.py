"""An unexpected exception ends in three lines, and the best plan so far is written."""

import signal

import pytest

import batchshop
from batchshop import Schedule, solving
from batchshop.core.budget import Budget
from batchshop.core.task import Outcome
from batchshop.heuristics.runtime import compiling
from batchshop.models.arrangement import schedule_of, unbatched_arrangement
from tests.support.mishaps import COMMAND, LONG_SOLVE, SHORT_SOLVE, holds_a_valid_plan, run

WITH_SOLVERS = [*LONG_SOLVE, "--gap", "50%"]


def last_line_of_crash(folder, code, *arguments):
    done = run(folder, code + COMMAND, *arguments)
    bug, details, plan = (line for line in done.stderr.splitlines() if "Compiling" not in line)
    (saved,) = folder.glob("batchshop-crash-*.txt")
    assert (done.returncode, "bug in batchshop" in bug, saved.name in details) == (70, True, True)
    assert "Traceback" in saved.read_text()
    assert "ZeroDivisionError: oops" in saved.read_text()
    return plan


@pytest.mark.parametrize(
    ("code", "solve"),
    [
        ("after(FOUND, fail())", SHORT_SOLVE),
        ("before('batchshop.hybrid.proving:find_or_refute', fail())", WITH_SOLVERS),
        ("before('batchshop.running.results:_final_bounds', fail())", SHORT_SOLVE),
        ("before('batchshop.commands.summary:_bounds_table', fail())", SHORT_SOLVE),
    ],
    ids=["search", "solver thread", "result", "summary"],
)
def test_the_best_plan_so_far_is_written(tmp_path, code, solve):
    line = last_line_of_crash(tmp_path, code, *solve, "-o", "plan.csv")
    assert line.endswith("was written to plan.csv.")
    assert holds_a_valid_plan(tmp_path / "plan.csv")


def test_without_an_output_the_plan_gets_a_new_file(tmp_path):
    (tmp_path / "batchshop-result.json").write_text("yesterday's")
    line = last_line_of_crash(tmp_path, "after(FOUND, fail())", *SHORT_SOLVE)
    assert line.endswith("was written to batchshop-result-2.json.")
    assert holds_a_valid_plan(tmp_path / "batchshop-result-2.json")
    assert (tmp_path / "batchshop-result.json").read_text() == "yesterday's"


@pytest.mark.parametrize("command", ["solve", "report"])
def test_a_bug_in_one_output_costs_no_other(tmp_path, command):
    (tmp_path / "plan.svg").write_text("yesterday's")
    batchshop.solve(batchshop.read("foundry"), iterations=0, then="none").write(tmp_path / "r.json")
    arguments = SHORT_SOLVE if command == "solve" else ["report", "foundry", "r.json"]
    code = "before('batchshop.charts.drawing:draw', fail())"
    line = last_line_of_crash(tmp_path, code, *arguments, "-o", "plan.svg", "-o", "plan.csv")
    assert line.endswith("was written to plan.csv.")
    assert holds_a_valid_plan(tmp_path / "plan.csv")
    assert (tmp_path / "plan.svg").read_text() == "yesterday's"


@pytest.mark.parametrize("command", ["describe", "bound"])
def test_any_command_ends_in_three_lines(tmp_path, command):
    code = "before('batchshop.instances.formats:read_bytes', fail())"
    assert "no new plan" in last_line_of_crash(tmp_path, code, command, "foundry")


def one_by_one(task):
    return schedule_of(task.flat, unbatched_arrangement(task.flat), waits=False)


def answer(method):
    return solving.answer(
        solving.new_task(batchshop.read("foundry"), None, Budget()), "own", method
    )


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, MemoryError])
def test_a_caller_finds_the_checked_plan_on_the_exception(kind):
    def method(task):
        task.scoreboard.keep(lambda: [Schedule(one_by_one(task).batches[:1]), one_by_one(task)])
        raise kind

    with pytest.raises(kind) as raised:
        answer(method)
    best = raised.value.best_so_far
    assert (best.status, batchshop.check(best.problem, best)) == ("feasible", [])


def test_a_plan_that_breaks_a_rule_is_not_handed_out():
    with pytest.raises(RuntimeError, match="broke a rule") as raised:
        answer(lambda task: Outcome([Schedule(one_by_one(task).batches[:1])]))
    assert raised.value.best_so_far is None


def uncompiled(value: int) -> int:
    return value


@pytest.mark.parametrize("has_begun", [True, False])
def test_ctrl_c_does_not_wait_for_the_compiler(has_begun, monkeypatch, tmp_path):
    def method(task):
        task.scoreboard.keep(lambda: [one_by_one(task)])
        task.budget.compiling[:] = ["compiling"] * has_begun
        signal.raise_signal(signal.SIGINT)
        compiling.prepare([compiling.entry(uncompiled)], task)
        return Outcome([])

    monkeypatch.setattr(uncompiled, "__module__", compiling.__name__)
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert answer(method).best
    finally:
        signal.signal(signal.SIGINT, earlier)
