"""Runs a program in which something happens at a chosen point, and not at a chosen time."""

import os
import pkgutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import batchshop

ROOT = Path(__file__).parents[2]
FOUND = "batchshop.core.scoreboard:Scoreboard.found"
LONG_SOLVE = ["solve", "foundry", "--time-limit", "9999", "--then", "none"]
SHORT_SOLVE = ["solve", "foundry", "--method", "search", "--iterations", "100", "--then", "none"]
_PRELUDE = """
import asyncio, os, signal, sys, batchshop
from tests.support.mishaps import FOUND, after, before, fail, send
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
"""
COMMAND = "\nfrom batchshop.cli import main; main()"


def before(target, action):
    """Act at each call of `module:function`."""
    _wrap(target, lambda function, *given, **named: (action(), function(*given, **named))[1])


def after(target, action):
    """Act once, when the first call is done."""
    first = threading.Lock()

    def acting(function, *given, **named):
        returned = function(*given, **named)
        if first.acquire(blocking=False):
            action()
        return returned

    _wrap(target, acting)


def _wrap(target, wrapper):
    module, _, path = target.partition(":")
    holder, _, name = path.rpartition(".")
    holder = pkgutil.resolve_name(f"{module}:{holder}")
    function = getattr(holder, name)
    setattr(holder, name, lambda *given, **named: wrapper(function, *given, **named))


def fail(kind=ZeroDivisionError):
    def raising():
        raise kind("oops")

    return raising


def send(*names):
    """To the whole group and to the children, as a service manager does."""

    def sending():
        for name in names:
            number = getattr(signal, name)
            for children in Path("/proc/self/task").glob("*/children"):
                for child in children.read_text().split():
                    os.kill(int(child), number)
            os.killpg(0, number)

    return sending


def run(folder, code, *arguments, **streams):
    return subprocess.run(
        [sys.executable, "-c", _PRELUDE + code, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), os.getenv("PYTHONPATH", "")])},
        text=True,
        start_new_session=True,
        timeout=280,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )


def holds_a_valid_plan(path):
    problem = batchshop.read("foundry")
    result = batchshop.read_result(path, problem)
    return bool(result.solutions) and batchshop.check(problem, result) == []
