"""Where the search and whatever assists it leave plans for each other."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from batchshop.core.pareto import Archive
from batchshop.core.schedule import Schedule
from batchshop.heuristics.driver.listings import Found, Listing

_MOST_SAMPLES = 60


class Exchange:
    """Any thread may use it. Without a solver thread, it only holds what the search has put in."""

    def __init__(self) -> None:
        self.best: dict[str, Found] = {}  # per objective, with that objective's value alone
        self.samples: deque[Listing] = deque(maxlen=_MOST_SAMPLES)  # plans met on the way
        # Searches that keep no listings trade whole schedules.
        self.schedule: Callable[[], Schedule] | None = None
        self.offers: deque[Schedule] = deque()
        self.borrowed_cores = 0
        self.is_hopeless = False  # it is proven that no schedule exists
        self._lock = threading.Lock()

    def offer(self, objective: str, finds: Iterable[Found]) -> Found | None:
        """Return the best plan so far."""
        with self._lock:
            archive: Archive[Found] = Archive(lambda found: found.values)
            archive.extend(filter(None, [self.best.get(objective), *finds]))
            self.best.update((objective, found) for found in archive.items)
            return self.best.get(objective)

    @contextmanager
    def borrowing_a_core(self) -> Iterator[None]:
        self.borrowed_cores += 1
        try:
            yield
        finally:
            self.borrowed_cores -= 1
