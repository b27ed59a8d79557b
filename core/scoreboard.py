"""The best values and bounds of a running solve, and who found them."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from batchshop.core.certificate import Evidence
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule


class Axis(NamedTuple):
    """How methods count an objective. The user's value is offset + theirs / rate."""

    offset: float = 0.0
    rate: int = 1
    step: float = 0.0
    """The optimum is a multiple of it; 0 if no such number is known."""
    lowest: float = 0.0

    def to_user(self, value: float) -> float:
        return self.offset + value / self.rate

    def to_method(self, value: float) -> float:
        return (value - self.offset) * self.rate


class News(NamedTuple):
    """An objective's best value and bound, in the user's units, just after one has changed."""

    moment: float
    objective: str
    value: float
    bound: float
    evaluations: int


class Scoreboard:
    """Per objective. Any thread may use it. Within `gap` of its bound, a value is good enough."""

    def __init__(
        self, objectives: Sequence[Objective], gap: float = 0.0, axes: Sequence[Axis] = ()
    ) -> None:
        self.best = {objective.name: math.inf for objective in objectives}
        self.axes = dict(zip(self.best, axes or [Axis()] * len(objectives), strict=True))
        self.bounds = {name: axis.lowest for name, axis in self.axes.items()}
        self.targets: dict[str, float] = {}  # as good as a bound to stop at, but no proof
        self.finders: dict[str, str] = {}
        self.provers: dict[str, str] = {}
        self.evidence: dict[str, list[Evidence]] = {name: [] for name in self.best}
        self.history: list[News] = []
        self.evaluations: Callable[[], int] | None = None  # set by a method that counts them
        self.gap = gap
        self.nearest: Callable[[], Schedule] | None = None  # of the plans that miss some limit
        self._least_miss = math.inf
        self._lock = threading.Lock()
        self._suppliers: list[Callable[[], Iterable[Schedule]]] = []

    def keep(self, supplier: Callable[[], Iterable[Schedule]]) -> None:
        """Say where the best schedules can be had, should the method never return them.

        Another thread may call the supplier at any moment, so it must change nothing.
        """
        self._suppliers.append(supplier)

    def kept(self) -> list[Schedule]:
        """Return them unchecked, in the methods' numbers. Whatever has failed may fail again."""
        schedules: list[Schedule] = []
        for supplier in self._suppliers:
            with suppress(Exception):
                schedules += supplier()
        return schedules

    def found(self, values: Mapping[str, float], by: str = "") -> None:
        with self._lock:
            for name, value in values.items():
                if value < self.best[name]:
                    if not meets(self.best[name], value, self.axes[name].step):
                        self.finders[name] = by
                    self.best[name] = value
                    self._record(name)

    def missed(self, by: float, plan: Callable[[], Schedule]) -> None:
        if by < self._least_miss:
            self._least_miss, self.nearest = by, plan

    def proved(self, name: str, bound: float, by: str) -> None:
        with self._lock:
            if bound > self.bounds[name] or name not in self.provers:
                self.bounds[name], self.provers[name] = max(bound, self.bounds[name]), by
                self._record(name)

    def _record(self, name: str) -> None:
        value, bound = map(self.axes[name].to_user, (self.best[name], self.bounds[name]))
        spent = self.evaluations() if self.evaluations else 0
        self.history.append(News(time.monotonic(), name, value, bound, spent))

    def is_enough(self, name: str, value: float) -> bool:
        if value == math.inf:
            return False
        axis = self.axes[name]
        allowed = self.gap * abs(axis.to_user(value)) * axis.rate
        least = max(self.bounds[name], self.targets.get(name, -math.inf))
        return meets(value - allowed, least, axis.step)

    @property
    def is_closed(self) -> bool:
        """Whether there is one objective, and its best value is good enough."""
        return len(self.best) == 1 and self.is_enough(*next(iter(self.best.items())))
