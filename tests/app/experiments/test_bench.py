import csv
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from threading import Lock

import pytest

import batchshop
from batchshop import InputError, Notice
from batchshop.core.cores import available_cores
from batchshop.experiments.local import core_groups
from tests.support import contenders
from tests.support.shops import DATA, saw_and_oven

SERIAL = {"serial": contenders.serial}


def bench(folder, methods=SERIAL, problems=None, **settings):
    return batchshop.bench(
        problems or saw_and_oven(), methods, folder, **{"iterations": 200} | settings
    )


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/*/*.run.json")}


def test_the_command_writes_runs_results_report_and_plots(cli, tmp_path):
    (tmp_path / "known.csv").write_text("file,best_known\nfoundry.json,2676\n")
    methods = "empga,empga:vns=false:population=10,search"
    done = cli(
        "bench",
        "foundry",
        "--method",
        methods,
        "--seeds",
        2,
        "--iterations",
        2,
        "--best-known",
        "known.csv",
        "-o",
        "out",
    )
    assert (done.returncode, "6 of 6 runs, 0:00:00 left" in done.stderr) == (0, True)
    rows = list(csv.DictReader((tmp_path / "out" / "runs.csv").read_text().splitlines()))
    assert [row["method"] for row in rows[::2]] == methods.split(",")
    assert float(rows[0]["rpd"]) == pytest.approx(100 * (float(rows[0]["value"]) / 2676 - 1))
    assert "Friedman's test gives p" in (tmp_path / "out" / "report.md").read_text()
    assert {path.name for path in (tmp_path / "out").glob("*.png")} == {
        "boxes-1.png",
        "convergence-1.png",
        "evaluations-1.png",
    }
    assert (
        cli(
            "check", "out/problems/foundry.json", "out/runs/foundry/search/1.result.json"
        ).returncode
        == 0
    )


def test_fronts_get_indicators_and_plots(tmp_path):
    report = bench(
        tmp_path, "moabc:population=10,search", "maintenance-example", seeds=2, iterations=3
    )
    assert all(0 < row["hypervolume"] <= 1 for row in report.rows)
    assert "## C metric" in (tmp_path / "report.md").read_text()
    assert (tmp_path / "fronts-1.png").exists()


def test_a_bad_run_is_recorded_and_the_rest_go_on(tmp_path):
    methods = {how: partial(contenders.misbehave, how=how) for how in ("raise", "cheat", "die")}
    rows = bench(tmp_path, methods, seeds=3).rows
    assert [row["status"] for row in rows] == ["feasible", "crashed", "feasible"] * 3
    for row, words in zip(
        rows[1::3], ("planted", "is not scheduled", "it was killed"), strict=True
    ):
        assert words in row["error"]
    before = stamps(tmp_path)
    bench(tmp_path, methods, seeds=3, retry_failed=True)
    assert {path.name for path, stamp in stamps(tmp_path).items() if stamp != before[path]} == {
        "1.run.json"
    }


def test_a_run_that_hangs_is_killed(tmp_path):
    rows = bench(
        tmp_path,
        {"hang": partial(contenders.misbehave, how="hang")},
        seeds=3,
        hung_after=4,
        parallel=1,
    ).rows
    assert [row["status"] for row in rows] == ["feasible", "hung", "feasible"]


def test_after_a_kill_the_same_command_finishes_only_what_is_missing(cli, tmp_path):
    arguments = [
        "bench",
        "foundry",
        "--method",
        "search",
        "--seeds",
        "12",
        "--time-limit",
        "0.3",
        "-o",
        "out",
    ]
    with subprocess.Popen([sys.executable, "-m", "batchshop", *arguments], cwd=tmp_path) as process:
        while not stamps(tmp_path / "out") and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    before = stamps(tmp_path / "out")
    assert 0 < len(before) < 12
    assert cli(*arguments).returncode == 0
    assert before.items() < stamps(tmp_path / "out").items()
    assert len(stamps(tmp_path / "out")) == 12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"iterations": 5}, "iterations was 200, and is now 5"),
        ({"workers": 2}, "workers was 1"),
        ({"objectives": "energy"}, "objectives was None"),
        ({"problems": saw_and_oven(keep_batches=True)}, "the problem 'example' has changed"),
        ({"methods": {"serial": "search"}}, "the method 'serial' has changed"),
    ],
)
def test_changed_settings_are_never_mixed_with_old_runs(tmp_path, change, words):
    bench(tmp_path)
    with pytest.raises(InputError, match=words):
        bench(tmp_path, **change)


def test_a_folder_of_format_1_opens_whole(tmp_path, monkeypatch):
    """These files must never be edited: users keep such folders."""
    shutil.copytree(DATA / "format-1" / "bench", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(batchshop, "__version__", "9.9", raising=False)
    before = stamps(tmp_path)
    (row,) = bench(tmp_path, "search").rows
    assert (row["value"], row["status"], stamps(tmp_path)) == (37, "optimal", before)
    with pytest.raises(InputError, match=r"version was 0\.1\.0"):
        bench(tmp_path, "search", seeds=2)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"methods": "moabc"}, "example: job 'J1': method 'moabc' does not support"),
        ({"methods": {"mine": lambda: None}}, "Have it take the problem and the objectives"),
        ({"methods": {"mine": partial(contenders.misbehave, how=Lock())}}, "cannot be sent"),
        ({"paper": "eps"}, "Give pdf or svg"),
        ({"problems": [saw_and_oven(), saw_and_oven(keep_batches=True)]}, "its own name"),
        ({"seeds": 0}, "seeds is 0"),
    ],
)
def test_refuses_before_anything_runs(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        bench(tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


def test_says_when_a_best_known_value_is_missing(tmp_path):
    (tmp_path / "known.csv").write_text("problem,best_known\nother,1\n")
    with pytest.warns(Notice, match="lacks example"):
        assert bench(tmp_path / "out", best_known=tmp_path / "known.csv").rows[0]["rpd"] == 0


def test_runs_never_outnumber_the_cores():
    cores = available_cores()
    assert [len(core_groups(workers, 99)) for workers in (1, cores, 2 * cores)] == [
        min(cores, 99),
        1,
        1,
    ]


@pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or available_cores() < 2, reason="needs pinning"
)
def test_simultaneous_runs_have_cores_of_their_own(tmp_path):
    bench(
        tmp_path / "out", {"cores": partial(contenders.note_cores, folder=str(tmp_path))}, seeds=4
    )
    seen = [path.read_text() for path in tmp_path.iterdir() if path.is_file()]
    assert len(set(seen)) == len(seen) > 1


def test_equal_evaluations_replace_generations_and_the_clock(tmp_path):
    methods = "empga:generations=1:population=8:vns=false,nsga2:population=8"
    report = batchshop.bench("foundry", methods, tmp_path, evaluations=333)
    assert [row["evaluations"] for row in report.rows] == [333, 333]
    assert "; 333 evaluations and 1 worker" in (tmp_path / "report.md").read_text()
    with pytest.raises(InputError, match="evaluations was 333, and is now 9"):
        batchshop.bench("foundry", methods, tmp_path, evaluations=9)


@pytest.mark.parametrize("methods", ["search", "empga+cpsat", {"mine": print}])
def test_refuses_a_budget_of_evaluations_that_it_cannot_count(methods, tmp_path):
    with pytest.raises(InputError, match="a time limit"):
        batchshop.bench("foundry", methods, tmp_path, evaluations=9)
