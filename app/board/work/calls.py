"""The second process's side of a call: its messages, its notices, and the request to stop."""

import _thread
import signal
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from batchshop.core.errors import InputError
from batchshop.core.memory import spare_the_collector
from batchshop.core.processes.child import ASKED_TO_STOP, Post, resolve

_WATCH_SECONDS = 0.02


class Progress(NamedTuple):
    text: str
    page: bytes | None = None
    """A better plan, as the page's data."""


class Ending(NamedTuple):
    """With neither a `value` nor a `refusal` nor a `crash`, it was stopped with nothing to show."""

    value: Any = None
    notices: Sequence[str] = ()
    refusal: str = ""
    crash: str = ""


def call(post: Post, function: str, *arguments: Any) -> None:
    """The function gets `post` too, for its `Progress`. Stopping it is like Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may have it ignored.
    ending = Ending()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            work = resolve(function)  # An import that is cut short would stay half done.
            with _interruptible():
                ending = Ending(work(post, *arguments))
        except KeyboardInterrupt:
            pass
        except InputError as error:
            ending = Ending(refusal=str(error))
        except Exception as error:
            ending = Ending(getattr(error, "salvaged", None), crash=traceback.format_exc())
    notices = (str(own.message) for own in caught if issubclass(own.category, UserWarning))
    post(ending._replace(notices=list(dict.fromkeys(notices))))


@contextmanager
def _interruptible() -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if ASKED_TO_STOP.is_set():
                _thread.interrupt_main()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # From here on it would cost the answer.
        watcher.join()


def warm_up(post: Post) -> None:
    """Load what the first plan or mending needs. Compiling is left to them, since they say so."""
    from batchshop.board.work import planning, questions  # noqa: F401
    from batchshop.heuristics.portfolio import SLOWEST
    from batchshop.heuristics.runtime.compiling import prepare
    from batchshop.methods import choose

    spare_the_collector()
    choose("search").load()
    prepare(entry for entry in SLOWEST if entry.is_saved())
