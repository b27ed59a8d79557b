"""A process that calls functions for its parent, and posts back what they find."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from batchshop.core.processes.launching import launch, own_pipes

Post = Callable[[Any], None]
_CODE = f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as own; own._serve()"

_LAST_WORDS_LETTERS = 2000
_DYING_SECONDS = 2
_OUT_OF_MEMORY = "which most often means that the memory ran out"
_WINDOWS_ENDINGS = {
    0xC0000005: "it crashed with an access violation",
    0xC0000017: "the memory ran out",
    0xC000013A: "its console was closed",
    0xC0000409: f"it aborted, {_OUT_OF_MEMORY}",
}


ASKED_TO_STOP = threading.Event()
"""In the child, whether the parent wants the present call to end early."""


class ChildDied(RuntimeError):
    pass


class Child:
    """Calls functions one after another. It ends when closed, or when its parent does."""

    def __init__(self) -> None:
        self._log = _new_log()
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.process: Any = None
        self.is_busy, self._sending = False, threading.Lock()
        try:
            self.process, self._orders, self._answers = launch(_CODE, self._log)
        except OSError as error:  # Its calls fail, and whatever needs no solver goes on.
            self._obstacle = error.strerror or str(error)

    def call(
        self, function: str, arguments: tuple[Any, ...], goes_on: Callable[[], bool]
    ) -> Iterator[Any]:
        """Run `module:function`(post, *arguments), and yield what it posts while `goes_on`."""
        self.is_busy = True
        if not self.process:
            raise ChildDied(
                f"it could not be started ({self._obstacle}). sys.executable must name a Python "
                "that this program may run."
            )
        order = pickle.dumps((function, arguments))
        self._sending.acquire()  # Until it is sent, so that no request to stop overtakes it.
        threading.Thread(target=self._carry, args=(order,), daemon=True).start()
        while self.is_busy and (goes_on() or not self._inbox.empty()):
            with suppress(queue.Empty):
                kind, message = self._inbox.get(timeout=0.02)
                if kind == "lost":
                    raise ChildDied(self._cause_of_death())
                self.is_busy = kind != "done"
                if self.is_busy:
                    yield message

    def ask_to_stop(self) -> None:
        """Only a function that watches `ASKED_TO_STOP` heeds it."""
        with self._sending, suppress(OSError, ValueError):
            _send(self._orders, pickle.dumps(None))

    def close(self) -> None:
        self._log.close()
        if self.process:
            self.process.kill()
            self.process.wait()
            for pipe in (self._orders, self._answers):
                with suppress(OSError):
                    pipe.close()

    def _cause_of_death(self) -> str:
        try:
            cause = _ending(self.process.wait(_DYING_SECONDS))
        except subprocess.TimeoutExpired:
            cause = "its answers could not be read"
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace")[-_LAST_WORDS_LETTERS:]
        return f"{cause}.\n{last_words}".strip()

    def _carry(self, order: bytes) -> None:
        kind = "message"
        try:
            try:
                _send(self._orders, order)
            finally:
                self._sending.release()
            while kind == "message":
                kind, message = pickle.load(self._answers)
                self._inbox.put((kind, message))
        except Exception:  # Half a message can make pickle raise anything.
            self._inbox.put(("lost", None))


def _new_log() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # a full disk
        return Path(os.devnull).open("w+b")


def _ending(code: int) -> str:
    if code >= 0:
        return _WINDOWS_ENDINGS.get(code, f"it failed with code {code}")
    if -code == signal.SIGKILL:
        return f"it was killed, {_OUT_OF_MEMORY}"
    return f"it was ended by signal {-code} ({signal.strsignal(-code)})"


def resolve(function: str) -> Any:
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)


def _send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(data)
    pipe.flush()


def _serve() -> None:
    orders_pipe, answers_pipe = own_pipes()
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_take_orders, args=(orders_pipe, orders), daemon=True).start()
    lock = threading.Lock()

    def post(message: object, kind: str = "message") -> None:
        with lock:
            _send(answers_pipe, pickle.dumps((kind, message)))

    while True:
        function, arguments = orders.get()
        resolve(function)(post, *arguments)
        post(None, "done")


def _take_orders(pipe: IO[bytes], orders: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            if (order := pickle.load(pipe)) is None:
                ASKED_TO_STOP.set()
            else:
                ASKED_TO_STOP.clear()
                orders.put(order)
    except Exception as error:  # above all EOFError: the parent is gone
        try:
            print(repr(error), file=sys.stderr, flush=True)
        finally:
            os._exit(1)
