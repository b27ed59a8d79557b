"""A solve's work survives a locked file, a full disk and a dead solver."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import batchshop
from batchshop.cli import app
from batchshop.core.errors import InputError, Notice
from batchshop.core.processes import child
from tests.support.shops import saw_and_oven


@pytest.fixture
def solve_to(tmp_path, monkeypatch):
    for name in ("work", "home", "scratch"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
    monkeypatch.setattr("gc.set_threshold", lambda *numbers: None)
    batchshop.write(saw_and_oven(), "shop.json")
    command = ["solve", "shop.json", "--workers", "1"]
    return lambda name, method="search": CliRunner().invoke(
        app, [*command, "--method", method, "--iterations", "50", "-o", name]
    )


def refuse(monkeypatch, code, where):
    def replace(draft, target):
        if where(Path(target)):
            raise OSError(code, os.strerror(code))
        return os.replace(draft, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)


def is_valid(path):
    return not batchshop.check(saw_and_oven(), batchshop.read_result(path, saw_and_oven()))


def test_a_plan_that_is_open_in_excel_gets_another_name(solve_to, monkeypatch):
    for name in ("plan.xlsx", "plan-2.xlsx"):
        Path(name).write_text("yesterday's")
    refuse(monkeypatch, errno.EACCES, lambda path: path.name == "plan.xlsx")
    with pytest.warns(Notice, match="open in another program.*plan-3.xlsx"):
        done = solve_to("plan.xlsx")
    assert (done.exit_code, "Wrote plan-3.xlsx" in done.output) == (0, True)
    assert is_valid("plan-3.xlsx")
    assert Path("plan.xlsx").read_text() == Path("plan-2.xlsx").read_text() == "yesterday's"


def test_a_plan_for_a_full_disk_goes_to_another(solve_to, monkeypatch):
    refuse(monkeypatch, errno.ENOSPC, lambda path: path.parent.name in ("work", "home"))
    with pytest.warns(Notice, match="the disk is full.*scratch"):
        assert solve_to("plan.csv").exit_code == 0
    assert is_valid("../scratch/plan-2.csv")
    assert [path.name for path in Path().iterdir()] == ["shop.json"]


def test_with_no_room_anywhere_the_result_is_printed(solve_to, monkeypatch):
    refuse(monkeypatch, errno.ENOSPC, lambda path: True)
    done = solve_to("plan.html")
    assert "printed above" in str(done.exception)
    assert json.JSONDecoder().raw_decode(done.stdout)[0]["solutions"]


def test_a_mistyped_folder_is_still_an_error(solve_to):
    result = batchshop.solve(saw_and_oven(), iterations=50, workers=1)
    with pytest.raises(InputError, match="folder that exists"):
        result.write("nowhere/plan.json")


def test_a_dead_solver_is_not_mistaken_for_a_slow_one(solve_to, monkeypatch):
    monkeypatch.setattr(child, "_CODE", f"import os; os.kill(os.getpid(), {signal.SIGKILL:d})")
    with pytest.warns(Notice, match="memory ran out"):
        done = solve_to("plan.json", "cpsat")
    assert "Allow more time" not in done.output
    assert "it was killed" in done.stdout
    assert "it was killed" in json.loads(Path("plan.json").read_text())["notes"][0]


def test_on_windows_the_solver_is_kept_from_ctrl_c(monkeypatch):
    asked = {}
    with monkeypatch.context() as windows:
        windows.setattr(subprocess, "Popen", lambda command, **options: asked.update(options))
        windows.setattr(sys, "platform", "win32")
        child.Child()
    asked["stderr"].close()
    assert asked["creationflags"] & 0x200  # CREATE_NEW_PROCESS_GROUP
