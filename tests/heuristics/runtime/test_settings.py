"""Numba's settings and the cache's rights give a plan or a message."""

import os

import pytest

from batchshop.core.budget import Budget
from batchshop.core.errors import Notice
from batchshop.heuristics.runtime import cache, compiling
from batchshop.solving import new_task
from tests.support.shops import saw_and_oven


@pytest.mark.parametrize("setting", ["NUMBA_DISABLE_JIT=1", "NUMBA_NUM_THREADS=0"])
def test_a_setting_that_stops_numba_is_named(cli, setting):
    name, value = setting.split("=")
    done = cli("solve", "foundry", env=os.environ | {name: value})
    assert (done.returncode, done.stderr.count("\n"), name in done.stderr) == (2, 1, True)


def test_the_solvers_need_no_compiler(cli):
    command = ["solve", "maintenance-example", "--objective", "makespan", "--method", "cpsat"]
    done = cli(*command, "--gap", "90%", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (done.returncode, done.stderr) == (0, "")


def triple(value: int) -> int:
    return 3 * value


@pytest.fixture
def compiles(monkeypatch, tmp_path):
    def start(writable):
        for module in (cache, compiling):
            monkeypatch.setattr(module, "cache_folder", lambda: writable)
        task = new_task(saw_and_oven(), None, Budget())
        started = task.budget.started
        compiling.prepare([compiling.entry(triple)], task)
        return task.budget.started > started

    (tmp_path / "kernels").mkdir()
    monkeypatch.setenv("BATCHSHOP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(triple, "__module__", compiling.__name__)
    return start


def test_a_read_only_cache_is_still_read(compiles, tmp_path):
    assert compiles(tmp_path / "kernels")
    assert not compiles(None)


def test_without_any_cache_the_user_learns_the_cure(compiles):
    with pytest.warns(Notice, match="BATCHSHOP_CACHE_DIR"):
        assert compiles(None)


def test_code_for_debugging_is_kept_apart(compiles, tmp_path, monkeypatch):
    with monkeypatch.context() as debugging:
        debugging.setenv("NUMBA_LOOP_VECTORIZE", "0")
        assert compiles(tmp_path / "kernels")
    assert compiles(tmp_path / "kernels")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert not compiles(tmp_path / "kernels")
