"""Runs one long piece of work at a time in a second process, and keeps its news."""

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from batchshop.board.work.calls import Ending, Progress
from batchshop.core.processes.child import Child, ChildDied

_WORK = "batchshop.board.work"
_PATIENCE_SECONDS = 10.0  # after a request to stop


@dataclass
class Search:
    kind: str
    title: str
    seconds: float | None
    began: float = field(default_factory=time.monotonic)
    text: str = ""
    page: bytes | None = None
    """The best plan so far."""
    pages: int = 0
    stop_asked: float | None = None


class Searcher:
    def __init__(self, on_news: Callable[[], None]) -> None:
        self._on_news, self._child = on_news, Child()
        self._thread = threading.Thread(target=self._warm_up, daemon=True)
        self._thread.start()

    def start(
        self,
        search: Search,
        function: str,
        arguments: tuple[Any, ...],
        end: Callable[[Ending], None],
    ) -> None:
        """`end` is called in another thread, however it ends."""
        earlier = self._thread

        def work() -> None:
            earlier.join()
            end(self._run(search, f"{_WORK}.{function}", arguments))

        self._thread = threading.Thread(target=work, daemon=True)
        self._thread.start()

    def close(self, waits: bool) -> None:
        if waits:
            self._thread.join(2 * _PATIENCE_SECONDS)
        self._child.close()

    def _warm_up(self) -> None:
        self._run(Search("", "", None), f"{_WORK}.calls:warm_up", ())

    def _run(self, search: Search, function: str, arguments: tuple[Any, ...]) -> Ending:
        ending, has_asked = Ending(), False
        if self._child.is_busy or not self._child.process or self._child.process.poll() is not None:
            self._child.close()
            self._child = Child()

        def goes_on() -> bool:
            nonlocal has_asked
            if search.stop_asked is not None and not has_asked:
                self._child.ask_to_stop()
                has_asked = True
            return time.monotonic() - (search.stop_asked or time.monotonic()) < _PATIENCE_SECONDS

        try:
            for news in self._child.call(f"{_WORK}.calls:call", (function, *arguments), goes_on):
                if isinstance(news, Progress):
                    search.text, search.page = news.text, news.page or search.page
                    search.pages += bool(news.page)
                    self._on_news()
                else:
                    ending = news
        except ChildDied as error:
            ending = Ending(crash=f"the search's process has ended: {error}")
        except Exception:  # The board must not wait for ever.
            ending = Ending(crash=traceback.format_exc())
        if self._child.is_busy:  # It has died, or heeds no request to stop.
            self._child.close()
        return ending
