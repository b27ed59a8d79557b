"""Another commit of batchshop, installed apart, which solves what this checkout solves."""

import json
import math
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
import gc, json, sys, time, batchshop
for line in sys.stdin:
    path, output, objective, start, settings = json.loads(line)
    try:
        problem = batchshop.read(path)
    except batchshop.InputError:  # It has a rule that this release lacks.
        print("nan", flush=True)
        continue
    start = start and batchshop.read_result(start, problem)
    gc.collect()
    began = time.process_time()
    result = batchshop.solve(problem, objective, start=start, **settings)
    seconds = time.process_time() - began
    result.write(output)
    print(seconds, flush=True)
"""


class Run(NamedTuple):
    result: batchshop.Result | None  # None if the release cannot read the problem
    seconds: float  # of processor time


class Release:
    def __init__(self, server: subprocess.Popen, folder: Path, environment: dict[str, str]) -> None:
        self._server, self._folder, self.environment = server, folder, environment

    def solve(
        self,
        problem: batchshop.Problem,
        objective: str | None,
        start: Path | None = None,
        **settings: object,
    ) -> Run:
        path, output = self._folder / "problem.json", self._folder / "result.json"
        batchshop.write(problem, path)
        order = json.dumps([path, output, objective, start, settings], default=str)
        print(order, file=self._server.stdin, flush=True)
        seconds = float(self._server.stdout.readline())
        return Run(None if math.isnan(seconds) else batchshop.read_result(output, problem), seconds)

    def pin_to_one_core(self) -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(self._server.pid, {min(os.sched_getaffinity(0))})


@contextmanager
def release(commit: str | None) -> Iterator[Release]:
    """Without a commit, it is this checkout in a process of its own."""
    with tempfile.TemporaryDirectory() as name:
        environment = _installed(commit, Path(name)) if commit else dict(os.environ)
        command, pipe = [sys.executable, "-c", _SERVER], subprocess.PIPE
        with subprocess.Popen(command, env=environment, text=True, stdin=pipe, stdout=pipe) as own:
            yield Release(own, Path(name), environment)


def _installed(commit: str, folder: Path) -> dict[str, str]:
    """Return the environment in which `batchshop` is that commit's."""
    source, target = folder / "source", folder / "installed"
    subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "-q", commit], check=True)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target]
    subprocess.run([*install, source], check=True)
    return os.environ | {"PYTHONPATH": str(target)}
