"""Runs done and time left, on standard error."""

import sys
import time
from datetime import timedelta

_QUIET_SECONDS = 30  # between lines in a log


class Progress:
    def __init__(self, total: int, done: int, wanted: bool) -> None:
        self._total, self._done, self._before, self._failed = total, done, done, 0
        self._wanted, self._is_live = wanted, wanted and sys.stderr.isatty()
        self._began = self._shown = time.monotonic()
        self._show(f"{done} of {total} runs are already done" if done else f"{total} runs to do")

    def advance(self, has_failed: bool) -> None:
        self._done += 1
        self._failed += has_failed
        now, is_first = time.monotonic(), self._done == self._before + 1
        left = (now - self._began) / (self._done - self._before) * (self._total - self._done)
        if self._is_live or is_first or now - self._shown > _QUIET_SECONDS or not left:
            failed = f", {self._failed} failed" if self._failed else ""
            self._show(
                f"{self._done} of {self._total} runs{failed}, {timedelta(seconds=round(left))} left"
            )

    def close(self) -> None:
        if self._is_live:
            print(file=sys.stderr)

    def _show(self, line: str) -> None:
        self._shown = time.monotonic()
        if self._wanted:
            start, end = ("\r", "\x1b[K") if self._is_live else ("", "\n")
            print(start + line, end=end, file=sys.stderr, flush=True)
