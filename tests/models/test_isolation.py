"""The solvers' process starts and answers on any host, and keeps to its cores."""

import errno
import os
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import highspy
import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.processes import launching
from batchshop.models.processes.isolation import messages_from
from tests.support.shops import saw_and_oven

NOISE = {
    "prints": "print('Welcome', flush=True)",
    "prints no newline": "import os; os.write(1, b'\\x80\\x04.'); os.write(2, b'\\xff' * 200_000)",
    "reads": "import sys; sys.stdin.read()",
    "prints later": (
        "import os, sys; own = os.dup(1); "
        "sys.addaudithook(lambda event, _: event == 'import' and os.write(own, b'import'))"
    ),
}


def makespan(method="cpsat"):
    result = batchshop.solve(saw_and_oven(), "makespan", method=method, time_limit=30, workers=1)
    return result.best and result.best.values["makespan"]


@pytest.mark.parametrize("noise", NOISE)
def test_a_sitecustomize_may_use_the_standard_streams(noise, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(NOISE[noise])
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert makespan() == 37


@pytest.mark.parametrize("executable", ["", None, "/gone/python3", "/bin/false"])
def test_python_is_found_where_it_is_embedded(executable, monkeypatch):
    monkeypatch.setattr(sys, "executable", executable)
    monkeypatch.setattr(sys, "path", [*sys.path, None])
    assert makespan() == 37


def test_a_daemon_without_standard_streams_gets_a_plan():
    code = (
        "import os, sys; from tests.models.test_isolation import makespan; os.closerange(0, 3); "
        "os._exit(makespan())"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 37
    )


def test_where_no_process_may_start_the_search_goes_on(monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EAGAIN, os.strerror(errno.EAGAIN))

    monkeypatch.setattr(subprocess, "Popen", refuse)
    with pytest.warns(batchshop.Notice, match="could not be started"):
        result = batchshop.solve(batchshop.read("foundry"), method="search+cpsat", time_limit=2)
    assert result.best


def test_on_windows_the_pipes_travel_as_handles(monkeypatch):
    asked = {}
    handles = SimpleNamespace(get_osfhandle=lambda descriptor: descriptor + 1000)
    monkeypatch.setitem(sys.modules, "msvcrt", handles)
    monkeypatch.setattr(launching, "_HAS_HANDLES", True)
    monkeypatch.setattr(subprocess, "STARTUPINFO", dict, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda words, **more: asked.update(more, words=words))
    _, orders, answers = launching.launch("code", None)
    with orders, answers:
        passed = asked["startupinfo"]["lpAttributeList"]["handle_list"]
    assert (min(passed) > 1000, "pass_fds" in asked) == (True, False)
    assert asked["words"][asked["words"].index("code") + 1 :][:2] == list(map(str, passed))


def pool_size(post, budget):
    """HiGHS refuses to run with any number of threads but that of its pool."""
    highspy.Highs().run()
    for threads in (1, 3):
        highs = highspy.Highs()
        highs.setOptionValue("threads", threads)
        if highs.run() != highspy.HighsStatus.kError:
            post(threads)


@pytest.mark.parametrize("workers", [1, 3])
def test_highs_has_as_many_threads_as_the_budget(workers):
    budget = Budget(60, workers=workers)
    assert list(messages_from(f"{__name__}:pool_size", budget)) == [workers]


@pytest.mark.parametrize("part", [lambda flat: flat, lambda flat: flat.timetables[0]])
def test_a_shop_can_be_sent_while_another_thread_works_something_out(part):
    class Interruption:
        def __reduce__(self):
            vars(part(flat))["worked out"] = 1
            return int, ()

    flat = flatten(saw_and_oven())
    vars(part(flat))["meanwhile"] = Interruption()
    assert pickle.loads(pickle.dumps(flat)).operation_count == flat.operation_count
