"""Compiling is announced, is not charged, and needs no writable installation."""

import pytest

from batchshop.core.budget import Budget
from batchshop.heuristics.kernels.runtime import cache, compiling
from batchshop.solving import new_task
from tests.support.shops import saw_and_oven


@pytest.fixture
def folder_for(monkeypatch):
    def choose(**environment):
        monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
        for name, value in environment.items():
            monkeypatch.setenv(name, str(value))
        return cache.cache_folder.__wrapped__()

    return choose


def test_the_cache_goes_where_it_is_told(folder_for, tmp_path):
    assert folder_for(BATCHSHOP_CACHE_DIR=tmp_path).parent == tmp_path


def test_without_a_home_the_cache_is_private_or_absent(folder_for, tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    nowhere = dict.fromkeys(["BATCHSHOP_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], blocked)
    private = folder_for(**nowhere).parent
    assert private.parent == tmp_path
    private.chmod(0o777)
    assert folder_for(**nowhere) is None


def test_compiling_is_refunded_but_loading_is_not(monkeypatch, tmp_path):
    def double(value: int) -> int:
        return 2 * value

    double.__module__ = "batchshop.heuristics.kernels.runtime.compiling"
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    refunded = []
    for _ in range(2):
        task = new_task(saw_and_oven(), None, Budget())
        started, function = task.budget.started, compiling.entry(double)
        compiling.prepare([function], task)
        assert function(4) == 8
        refunded.append(task.budget.started > started)
    assert refunded == [True, False]
