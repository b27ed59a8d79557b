"""Ctrl-C, SIGTERM and a closed terminal end the search, and do not cost its plan.

A library may not swallow a request to end its program. So SIGTERM and SIGHUP are only put off,
for long enough that the caller can save what it is given.
"""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import TYPE_CHECKING, Any, NoReturn

from batchshop.core.errors import Notice

if TYPE_CHECKING:
    from batchshop.core.task import Task

_Handler = Callable[[int, FrameType | None], Any]
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_GRACE_SECONDS = 10.0
_put_off: list[int] = []
_watches: list["Watch"] = []


class Ended(SystemExit):
    """To SIGTERM and SIGHUP what KeyboardInterrupt is to Ctrl-C."""


class Watch:
    """Signals interrupt until there is a task, then stop it, and afterwards wait for the saving."""

    def __init__(self) -> None:
        self.received: list[int] = []
        self.is_holding = False
        self.hosts: dict[int, _Handler] = {}  # the program's own handlers, which still get theirs
        self._task: Task | None = None
        self._raised: BaseException | None = None

    @property
    def is_insistent(self) -> bool:
        """Only a person repeats a signal on purpose: shells and `timeout` send theirs twice."""
        return self.received.count(signal.SIGINT) > 1

    def has_only_stopped(self, error: BaseException) -> bool:
        """Whether it was raised because a compiler cannot be asked to stop."""
        return error is self._raised and not self.is_insistent

    @contextmanager
    def stopping(self, task: "Task") -> Iterator[None]:
        outer, self._task, self.is_holding = self._task, task, True
        task.budget.last_call = self._interrupt
        if self.received:
            task.budget.stop.set()
        try:
            yield
        finally:
            self._task = outer

    def handle(self, number: int, frame: FrameType | None) -> None:
        self.received.append(number)
        task = self._task
        # Only once, since a handler may interrupt another that holds the event's lock.
        if task and len(self.received) == 1:
            task.budget.stop.set()
        if number in self.hosts:
            self.hosts[number](number, frame)
        elif not self.is_holding or (task and (self.is_insistent or task.budget.compiling)):
            self._interrupt()

    def _interrupt(self) -> None:
        if self.received and self.received[-1] not in self.hosts:
            self._raised = interruption(self.received[-1])
            raise self._raised


def interruption(number: int) -> BaseException:
    return KeyboardInterrupt() if number == signal.SIGINT else Ended(128 + number)


@contextmanager
def watching() -> Iterator[Watch]:
    """Only the main thread gets signals. Within another watch, that one goes on."""
    if threading.current_thread() is not threading.main_thread():
        yield Watch()
    elif _watches:
        yield _watches[0]
    else:
        end_if_asked()
        watch = Watch()
        try:
            with _installed(watch):
                yield watch
        finally:
            if owed := [n for n in watch.received if n in _ENDINGS and n not in watch.hosts]:
                _end_soon(owed[0])


@contextmanager
def signals_wait() -> Iterator[None]:
    """For writing a file. A signal that comes meanwhile takes its course afterwards."""
    if _watches or threading.current_thread() is not threading.main_thread():
        yield
        return
    watch = Watch()
    watch.is_holding = True
    try:
        with _installed(watch):
            yield
    finally:
        for number in dict.fromkeys(watch.received):
            if number not in watch.hosts:
                signal.raise_signal(number)


def end_if_asked() -> None:
    """A program that was told to end begins no further work."""
    if _put_off:
        signal.raise_signal(_put_off.pop())


def end_commands_in_order() -> None:
    """Unwind, as for Ctrl-C, so that no draft of a file stays behind."""
    for number in _ENDINGS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _unwind)


def _unwind(number: int, frame: FrameType | None) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)
    raise interruption(number)


@contextmanager
def _installed(watch: Watch) -> Iterator[None]:
    earlier: dict[int, Any] = {}
    _watches.append(watch)
    try:
        for number in (signal.SIGINT, *_ENDINGS):
            handler = signal.getsignal(number)
            if not _is_standard(handler):
                # Ignored, as under nohup; or a server's SIGHUP, which means "reload".
                if not callable(handler) or number not in (signal.SIGINT, signal.SIGTERM):
                    continue
                watch.hosts[number] = handler
            earlier[number] = handler
            signal.signal(number, watch.handle)
        yield
    finally:
        _watches.clear()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _is_standard(handler: object) -> bool:
    """That of `asyncio.run` would cancel the caller, and with it the result."""
    is_asyncio = getattr(getattr(handler, "func", None), "__module__", "") == "asyncio.runners"
    return is_asyncio or handler in (signal.SIG_DFL, signal.default_int_handler, _unwind)


def _end_soon(number: int) -> None:
    _put_off.append(number)
    timer = threading.Timer(_GRACE_SECONDS, os.kill, (os.getpid(), number))
    timer.daemon = True
    timer.start()
    if signal.getsignal(number) is signal.SIG_DFL:
        with suppress(Notice):  # Raised as an error, it would cost the result.
            warnings.warn(
                f"{signal.Signals(number).name} stopped the work early. So that you can save its "
                f"result, the signal takes effect in {_GRACE_SECONDS:g} s, or at the next solve.",
                Notice,
                stacklevel=1,
            )
