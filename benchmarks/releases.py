"""Another commit of batchshop, installed apart, which solves what this checkout solves."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import batchshop

# It uses only public names, so that any release can run it.
_SERVER = """
import gc, json, math, sys, time, batchshop
for line in sys.stdin:
    path, objective, settings = json.loads(line)
    try:
        problem = batchshop.read(path)
    except batchshop.InputError:  # It has a rule that this release lacks.
        print(json.dumps([math.nan] * 3), flush=True)
        continue
    gc.collect()
    began = time.process_time()
    result = batchshop.solve(problem, objective, **settings)
    seconds, best = time.process_time() - began, result.solutions and result.best
    values = [*best.values.values(), *best.then.values()] if best else [math.inf]
    print(json.dumps([values[0], values[-1], seconds]), flush=True)
"""


class Run(NamedTuple):
    """All are NaN if the release cannot read the problem."""

    value: float
    last_tie_break: float
    seconds: float  # of processor time


class Release:
    def __init__(self, server: subprocess.Popen, path: Path) -> None:
        self._server, self._path = server, path

    def solve(self, problem: batchshop.Problem, objective: str | None, **settings: object) -> Run:
        batchshop.write(problem, self._path)
        order = json.dumps([str(self._path), objective, settings])
        print(order, file=self._server.stdin, flush=True)
        return Run(*json.loads(self._server.stdout.readline()))

    def pin_to_one_core(self) -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(self._server.pid, {min(os.sched_getaffinity(0))})


@contextmanager
def release(commit: str | None) -> Iterator[Release]:
    """Without a commit, it is this checkout in a process of its own."""
    with tempfile.TemporaryDirectory() as name:
        environment = _installed(commit, Path(name)) if commit else os.environ
        command, pipe = [sys.executable, "-c", _SERVER], subprocess.PIPE
        with subprocess.Popen(command, env=environment, text=True, stdin=pipe, stdout=pipe) as own:
            yield Release(own, Path(name, "problem.json"))


def _installed(commit: str, folder: Path) -> dict[str, str]:
    """Return the environment in which `batchshop` is that commit's."""
    source, target = folder / "source", folder / "installed"
    subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "-q", commit], check=True)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
    subprocess.run([*install, source], check=True)
    return os.environ | {"PYTHONPATH": str(target)}
