"""Runs tests again with every index checked. As a plugin, it says which entries they have run."""

import os
import subprocess
import sys

from batchshop.heuristics.runtime.compiling import Entry

IS_CHECKING = bool(os.environ.get("NUMBA_BOUNDSCHECK"))
_MARK = "has run:"
_called = set()


def run_with_bounds_checks(*targets):
    """Return the full names of the entries that the tests have called."""
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", "-p", __name__]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run([*command, *targets], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
    return set(done.stdout.rpartition(_MARK)[2].splitlines()[0].split())


def pytest_configure():
    call = Entry.__call__

    def recorded(entry, *arguments):
        _called.add(entry.dispatcher.py_func)
        return call(entry, *arguments)

    Entry.__call__ = recorded


def pytest_terminal_summary(terminalreporter):
    names = (f"{function.__module__}.{function.__name__}" for function in _called)
    terminalreporter.write_line(" ".join([_MARK, *names]))
