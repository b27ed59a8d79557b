"""Notices about a file, which name it. Each thread keeps its own."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from batchshop.core.errors import Notice

_held: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def notify(message: str) -> None:
    if (held := _held.get()) is not None:
        held.append(message)
        return
    caller = sys._getframe()
    while caller.f_back and _is_plumbing(caller.f_globals.get("__name__", "")):
        caller = caller.f_back
    # Unlike `warn`, this repeats itself when a file is read again.
    warnings.warn_explicit(message, Notice, caller.f_code.co_filename, caller.f_lineno)


@contextmanager
def holding_notices() -> Iterator[list[str]]:
    """Gather the notices instead of giving them."""
    token = _held.set(held := list[str]())
    try:
        yield held
    finally:
        _held.reset(token)


def _is_plumbing(module: str) -> bool:
    return module.partition(".")[0] in ("batchshop", "contextlib")
