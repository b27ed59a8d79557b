"""No more threads run than the container, or the computer, has cores for."""

import os

import pytest

from batchshop.core import cores
from batchshop.core.budget import Budget

V1 = "4:memory:/other\n3:cpu,cpuacct:{}\n0::/\n"


@pytest.fixture
def workers_under(tmp_path, monkeypatch):
    def default_workers(groups, kind, files, root="/"):
        place = tmp_path / "control groups"
        for name, text in files.items():
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            (place / name).write_text(text + "\n")
        escaped = str(place).replace(" ", r"\040")
        (tmp_path / "cgroup").write_text(groups)
        (tmp_path / "mountinfo").write_text(
            "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
            f"30 20 0:26 {root} {escaped} rw shared:9 - {kind} cgroup rw\n"
        )
        return Budget.from_settings(None, None, 0, None).workers

    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    return default_workers


@pytest.mark.parametrize(
    ("group", "files", "workers"),
    [
        ("/", {"cpu.max": "200000 100000"}, 2),
        ("/", {"cpu.max": "150000 100000"}, 2),
        ("/", {"cpu.max": "5000 100000"}, 1),
        ("/", {"cpu.max": "max 100000"}, 64),
        ("/", {"cpu.max": ""}, 64),
        ("/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "300000 100000"}, 3),
        ("/a/b", {"a/b/cpu.max": "100000 50000", "cpu.max": "800000 100000"}, 2),
        ("/a", {"b/cpu.max": "100000 100000"}, 64),
    ],
)
def test_a_quota_of_cgroup_v2_limits_the_workers(workers_under, group, files, workers):
    assert workers_under(f"0::{group}\n", "cgroup2", files) == workers


@pytest.mark.parametrize(
    ("group", "root", "folder", "quota", "workers"),
    [
        ("/docker/1f", "/docker/1f", ".", "400000", 4),
        ("/docker/1f/job", "/docker/1f", "job", "400000", 4),
        ("/pods/a/b", "/", "pods/a", "300000", 3),
        ("/", "/docker/1f", ".", "200000", 2),
        ("/", "/", ".", "-1", 64),
    ],
)
def test_a_quota_of_cgroup_v1_limits_them(workers_under, group, root, folder, quota, workers):
    files = {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000"}
    assert workers_under(V1.format(group), "cgroup", files, root) == workers


def test_workers_beyond_the_cores_run_only_where_results_must_repeat(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0}, raising=False)
    assert Budget.from_settings(5, None, 0, 64).workers == 1
    assert Budget.from_settings(None, 100, 0, 64).workers == 64
