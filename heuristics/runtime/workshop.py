"""Compiles in processes of its own, because numba uses one core and cannot be interrupted."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from batchshop.core.cores import available_cores
from batchshop.core.processes.child import Child, ChildDied

_MOST_PROCESSES = 6  # each takes about half a gigabyte
_POLL_SECONDS = 0.1
_FUNCTION = "batchshop.heuristics.runtime.compiling:compile_here"


class Workshop:
    """Its processes end with this one. Whatever they fail at is left to the caller."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._queue: list[str] = []
        self._begun: set[str] = set()
        self._hands = 0

    def compile(
        self, names: Sequence[str], spare: Sequence[str], report: Callable[[int], None]
    ) -> None:
        """Wait for `names`. Spare ones are begun only meanwhile, to leave a search its cores."""
        with self._changed:
            self._queue = [own for own in dict.fromkeys([*names, *spare]) if own not in self._begun]
            # A spare one that is under way must not keep a needed one waiting.
            is_needed = not self._begun.issuperset(names)
            idle = min(available_cores(), _MOST_PROCESSES) - self._hands
            for _ in range(min(max(idle, is_needed), len(self._queue))):
                self._hands += 1
                threading.Thread(target=self._work, name="batchshop-compiler", daemon=True).start()
            try:
                while left := {*self._queue, *self._begun}.intersection(names):
                    report(len(set(names)) - len(left))
                    self._changed.wait(_POLL_SECONDS)
            finally:
                self._queue = []

    def _work(self) -> None:
        name = ""
        with closing(Child()) as child:
            while name := self._next_after(name):
                with suppress(ChildDied):
                    list(child.call(_FUNCTION, (name,), lambda: True))

    def _next_after(self, finished: str) -> str:
        with self._changed:
            self._begun.discard(finished)
            self._changed.notify_all()
            if not self._queue:
                self._hands -= 1
                return ""
            self._begun.add(self._queue[0])
            return self._queue.pop(0)


WORKSHOP = Workshop()
