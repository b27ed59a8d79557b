"""Runs a solver in a process of its own, because only a process can be stopped on time.

Building a model is plain Python, and HiGHS can overrun its limit. The child posts each schedule
and bound as it finds them, so killing it loses nothing.
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from batchshop.core.budget import Budget

Post = Callable[[Any], None]
_GRACE_SECONDS = 0.15
_CHILD = (
    "import sys; sys.path[:] = sys.argv[1:]; import batchshop.models.isolation as i; i._serve()"
)


def messages_from(function: str, budget: Budget, *arguments: object) -> Iterator[Any]:
    """Call `module:function`(post, budget, *arguments) in a child, and yield what it posts."""
    deadline = time.monotonic() + budget.remaining - budget.reserve
    settings = {"iterations": budget.iterations, "seed": budget.seed, "workers": budget.workers}
    order = function, time.time() + deadline - time.monotonic(), settings, arguments
    inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-c", _CHILD, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        ) as child,
    ):
        courier = threading.Thread(target=_carry, args=(child, order, inbox))
        courier.start()
        try:
            while time.monotonic() < deadline + _GRACE_SECONDS and not budget.stop.is_set():
                with suppress(queue.Empty):
                    kind, message = inbox.get(timeout=0.02)
                    if kind == "done":
                        return
                    if kind == "lost":
                        log.seek(0)
                        words = log.read().decode(errors="replace")[-2000:]
                        raise RuntimeError(f"the solver died with code {child.wait()}. {words}")
                    yield message
        finally:
            child.kill()
            courier.join()
            with suppress(OSError):
                assert child.stdin
                child.stdin.close()
    while not inbox.empty():
        kind, message = inbox.get()
        if kind == "message":
            yield message


def _carry(
    child: "subprocess.Popen[bytes]", order: object, inbox: "queue.SimpleQueue[Any]"
) -> None:
    assert child.stdin
    assert child.stdout
    try:
        _send(child.stdin, order)
        while True:
            inbox.put(pickle.load(child.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        inbox.put(("lost", None))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    # Solvers print, so the pipe moves out of their way.
    pipe, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    function, deadline, settings, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()

    def post(message: object) -> None:
        with lock:
            _send(pipe, ("message", message))

    module, _, name = function.partition(":")
    budget = Budget(seconds=deadline - time.time(), **settings)
    getattr(import_module(module), name)(post, budget, *arguments)
    _send(pipe, ("done", None))


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)
