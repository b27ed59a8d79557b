"""The best values and bounds of a running solve, and who found them."""

import math
import threading
import time
from collections.abc import Mapping, Sequence

from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective


class Scoreboard:
    """Per objective. Any thread may use it. Within `gap` of its bound, a value is good enough."""

    def __init__(self, objectives: Sequence[Objective], gap: float = 0.0) -> None:
        self.best = {objective.name: math.inf for objective in objectives}
        self.bounds = {objective.name: 0.0 for objective in objectives}
        self.finders: dict[str, str] = {}
        self.provers: dict[str, str] = {}
        self.history: list[tuple[float, str, float]] = []
        self.gap = gap
        self.compiling = False
        self._lock = threading.Lock()

    def found(self, values: Mapping[str, float], by: str = "") -> None:
        with self._lock:
            for name, value in values.items():
                if value < self.best[name]:
                    if not meets(self.best[name], value):
                        self.finders[name] = by
                    self.best[name] = value
                    self.history.append((time.monotonic(), name, value))

    def proved(self, name: str, bound: float, by: str) -> None:
        with self._lock:
            if bound > self.bounds[name] or name not in self.provers:
                self.bounds[name], self.provers[name] = max(bound, self.bounds[name]), by

    def is_enough(self, name: str, value: float) -> bool:
        return value < math.inf and meets(value * (1 - self.gap), self.bounds[name])

    @property
    def is_closed(self) -> bool:
        """Whether there is one objective, and its best value is good enough."""
        return len(self.best) == 1 and self.is_enough(*next(iter(self.best.items())))
