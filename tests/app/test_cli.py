import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import batchshop
from tests.support.shops import DATA


def test_solves_writes_and_checks(cli, tmp_path):
    done = cli("solve", "foundry", "--iterations", 20_000, "-o", "plan.json", "-o", "plan.png")
    assert (done.returncode, "lower bound" in done.stdout) == (0, True)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert cli("check", "foundry", "plan.json").stdout.startswith("valid: 1 solution(s)")
    first = json.loads((tmp_path / "plan.json").read_text())["solutions"][0]["values"]["makespan"]
    cli("solve", "foundry", "--iterations", 0, "--start", "plan.json", "-o", "plan.json")
    assert (
        json.loads((tmp_path / "plan.json").read_text())["solutions"][0]["values"]["makespan"]
        <= first
    )


def test_a_failed_check_lists_violations_and_exits_with_1(cli, tmp_path):
    text = (DATA / "format-1" / "result.json").read_text("utf-8").replace('"end": 7', '"end": 8')
    (tmp_path / "edited.json").write_text(text, "utf-8")
    done = cli("check", DATA / "format-1" / "problem.json", "edited.json")
    assert (done.returncode, done.stdout.splitlines()[0]) == (1, "invalid: 2 violation(s)")


def test_converts(cli, tmp_path):
    assert cli("convert", "foundry", "copy.json").returncode == 0
    assert batchshop.read(tmp_path / "copy.json") == batchshop.read("foundry")


def test_version(cli):
    assert cli("--version").stdout == f"batchshop {batchshop.__version__}\n"


ENDLESS = ("--time-limit", 9999)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fondry"], "Did you mean 'foundry'?"),
        (["absent.json"], "absent.json: cannot be read"),
        (["foundry", "--method", "serch"], "Did you mean 'search'?"),
        (["foundry", "--objective", "enrgy"], "Did you mean 'energy'?"),
        (["foundry", "--time-limit", "-1"], "Give 0 or more seconds"),
        (["foundry", *ENDLESS, "-o", "absent/plan.json"], "absent/plan.json: cannot be written"),
        (["foundry", *ENDLESS, "-o", "plan.doc"], "Use .json or .html or"),
        (
            ["foundry", "--start", DATA / "format-1" / "result.json"],
            "result.json: the start has no job of this problem",
        ),
        (
            [DATA / "format-1" / "problem.json", "--method", "moabc"],
            "problem.json: machine 'Öfen': method 'moabc' does not support 'available'",
        ),
        (["foundry", "--gap", "much"], "Write it as 0.02 or 2%"),
        (["foundry", "--freeze-until", "5"], "freezing needs one plan as the start"),
        (["foundry", "--method", "cpsat+search"], "Give a heuristic and then mip or cpsat"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, message):
    done = cli("solve", *arguments, timeout=100)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_does_not_overwrite_the_problem(cli, tmp_path):
    cli("convert", "foundry", "shop.json")
    assert "would overwrite the problem" in cli("solve", "shop.json", "-o", "./shop.json").stderr
    assert batchshop.read(tmp_path / "shop.json").name == "foundry"


@pytest.mark.parametrize("example", ["foundry", "arrivals-100x3"])
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_so_far(tmp_path, example):
    screen, terminal = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "batchshop",
        "solve",
        example,
        "--time-limit",
        "9999",
        "-o",
        "r.json",
    ]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "200"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"gap" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()
            os.close(screen)
    problem = batchshop.read(example)
    assert batchshop.check(problem, batchshop.read_result(tmp_path / "r.json", problem)) == []
