"""Where the search, and whatever assists it, leave plans for each other."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cached_property

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import meets
from batchshop.core.schedule import Schedule
from batchshop.heuristics.driver.listings import Listing, to_listing

_MOST_SAMPLES = 60


@dataclass(eq=False)
class Posted:
    """A valid plan. Most are replaced before anyone asks, so its schedule is built on demand."""

    value: float
    build: Callable[[], Schedule]
    listing: Listing | None = None
    is_news: bool = False  # to the search

    @cached_property
    def schedule(self) -> Schedule:
        return self.build()

    def listed(self, flat: FlatProblem) -> Listing | None:
        return to_listing(flat, self.schedule) if self.listing is None else self.listing


@dataclass
class Solvers:
    borrowed_cores: int = 0
    is_hopeless: bool = False  # it is proven that no schedule exists


class Exchange:
    """Any thread may use it."""

    def __init__(self) -> None:
        self.best: dict[str, Posted] = {}  # per objective
        self.samples: deque[Listing] = deque(maxlen=_MOST_SAMPLES)  # plans met on the way
        self.solvers = Solvers()
        self._lock = threading.Lock()

    def apart(self) -> "Exchange":
        """Return one for another shop, which shares the cores but no plans."""
        other = copy(self)
        other.best, other.samples = {}, deque(maxlen=_MOST_SAMPLES)
        return other

    def post(self, objective: str, plan: Posted) -> None:
        with self._lock:
            known = self.best.get(objective)
            if known is None or not meets(known.value, plan.value):
                self.best[objective] = plan

    def has_news(self, objective: str) -> bool:
        return objective in self.best and self.best[objective].is_news

    def take_news(self, objective: str) -> Posted | None:
        """Return the best plan, if it comes from a solver and the search has not seen it."""
        with self._lock:
            if not self.has_news(objective):
                return None
            self.best[objective].is_news = False
            return self.best[objective]

    @contextmanager
    def borrowing_a_core(self) -> Iterator[None]:
        self.solvers.borrowed_cores += 1
        try:
            yield
        finally:
            self.solvers.borrowed_cores -= 1
