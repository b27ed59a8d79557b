"""Compiling is announced, is not charged, and needs no writable installation."""

import errno
import os
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numba
import pytest

from batchshop.core.budget import Budget
from batchshop.heuristics.runtime import cache, compiling
from batchshop.heuristics.runtime.fingerprint import fingerprint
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


@pytest.fixture
def compiles(monkeypatch, tmp_path):
    """Start a kernel afresh, as a new run would, and tell whether it had to be compiled."""

    def double(value: int) -> int:
        return 2 * value

    def start():
        task = new_task(saw_and_oven(), None, Budget())
        started, function = task.budget.started, compiling.entry(double)
        compiling.prepare([function], task)
        assert function(4) == 8
        return task.budget.started > started

    double.__module__ = "batchshop.heuristics.runtime.compiling"
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    return start


def test_compiling_is_refunded_but_loading_is_not(compiles):
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:900] + bytes(500) + b[1400:]],
    ids=["emptied", "truncated", "zeroed"],
)
def test_a_damaged_cache_is_rebuilt(compiles, tmp_path, damage):
    compiles()
    for path in filter(Path.is_file, tmp_path.rglob("*")):
        path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_run_may_finish_while_another_is_saving(compiles, monkeypatch, tmp_path):
    def overtaken(draft, target):
        monkeypatch.setattr(Path, "replace", replace)
        assert compiles()
        replace(draft, target)

    replace = Path.replace
    monkeypatch.setattr(compiling, "_lock", nullcontext())  # as two processes share none
    monkeypatch.setattr(Path, "replace", overtaken)
    assert [compiles(), compiles()] == [True, False]
    assert Path.replace is replace
    assert len(list(tmp_path.iterdir())) == 1


def test_a_full_disk_costs_only_the_cache(compiles, monkeypatch, tmp_path):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [compiles(), compiles()] == [True, True]
    assert not list(tmp_path.iterdir())


def test_what_killed_runs_and_old_versions_left_is_discarded(compiles, tmp_path):
    (leftover := tmp_path / "half-written.kernel").write_bytes(b"half")
    os.utime(leftover, (0, 0))
    assert [compiles(), compiles(), leftover.exists()] == [True, False, False]


SOURCE = """
from types import ModuleType
from typing import NamedTuple
from batchshop.heuristics.runtime.compiling import entry, kernel
from batchshop.heuristics.runtime.table import Row, Table

SLACK, UNUSED, limits = 0.5, 7, ModuleType("batchshop.limits")
limits.MOST = 100

class Arc(Row):
    head: int

class Network(NamedTuple):
    arcs: Table[Arc]

@kernel
def first(network: Network) -> float:
    return min(network.arcs[0].head + SLACK, limits.MOST)

@kernel
def unreached() -> int:
    return 11

@entry
def outer(network: Network) -> float:
    return first(network)
"""


def digest_of(source):
    exec(source, namespace := {"__name__": __name__})
    return fingerprint(namespace["outer"].dispatcher, "")


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("0.5", "0.25", True),
        ("100", "200", True),
        ("head: int", "tail: int\n    head: int", True),
        ("head + SLACK", "head - SLACK", True),
        ("7", "8", False),
        ("11", "12", False),
        ("@entry", "# A remark.\n@entry", False),
    ],
)
def test_the_fingerprint_follows_what_a_kernel_reaches(old, new, matters):
    assert (digest_of(SOURCE) != digest_of(SOURCE.replace(old, new))) == matters


EVERY_FINGERPRINT = """
import importlib, pkgutil, batchshop.heuristics as package
from batchshop.heuristics.runtime import compiling, fingerprint
for module in pkgutil.walk_packages(package.__path__, "batchshop.heuristics."):
    if ".baselines" in module.name:  # They need an extra.
        continue
    for value in vars(importlib.import_module(module.name)).values():
        if isinstance(value, compiling.Entry):
            print(module.name, fingerprint.fingerprint(value.dispatcher, ""))
"""


def test_fingerprints_are_the_same_in_every_run():
    first, second = (
        subprocess.check_output([sys.executable, "-c", EVERY_FINGERPRINT]) for _ in "12"
    )
    assert first.split() == second.split() != []


def test_each_processor_has_its_own_kernels(monkeypatch):
    here = digest_of(SOURCE)
    monkeypatch.setattr(numba.config, "CPU_NAME", "generic")
    assert digest_of(SOURCE) != here
