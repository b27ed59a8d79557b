"""How long a method may work, on how many cores, and the signal to stop early."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real

from batchshop.core.cores import available_cores
from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import MAX_WORKERS

DEFAULT_SECONDS = 10.0
_MOST_EXCUSED_SECONDS = 0.8


@dataclass
class Budget:
    """The clock runs from `started`. With `iterations`, results do not depend on it."""

    seconds: float = DEFAULT_SECONDS
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    reserve: float = 0.0  # seconds of the limit that the caller needs afterwards
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    mishaps: list[str] = field(default_factory=list)  # what went wrong on the way; copies share it
    compiling: list[str] = field(
        default_factory=list
    )  # how far that is, while it lasts; shared too
    # Called before work that cannot be told to stop. It raises if a signal has come already.
    last_call: Callable[[], None] = field(default=lambda: None)

    @classmethod
    def from_settings(
        cls, time_limit: float | None, iterations: int | None, seed: int, workers: int | None
    ) -> "Budget":
        """Check a user's settings and fill in the defaults."""
        if time_limit is None:
            time_limit = DEFAULT_SECONDS if iterations is None else math.inf
        elif not isinstance(time_limit, Real) or not 0 <= time_limit < math.inf:
            raise InputError(f"the time limit is {brief(time_limit)}. Give 0 or more seconds.")
        return cls(
            seconds=float(time_limit),
            iterations=None
            if iterations is None
            else whole_number("iterations", iterations, 0, 10**15),
            seed=whole_number("the seed", seed, 0, 2**63 - 1),
            workers=available_cores()
            if workers is None
            else whole_number("workers", workers, 1, MAX_WORKERS),
        ).within_cores()

    def within_cores(self) -> "Budget":
        """More workers than cores only slow each other. Counted iterations must repeat anywhere."""
        if self.iterations is not None:
            return self
        return replace(self, workers=min(self.workers, available_cores()))

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.seconds - self.elapsed)

    def excuse_start_up(self) -> None:
        """Loading the program would eat a short limit whole, so most of that is not charged."""
        if self.elapsed < 2 * _MOST_EXCUSED_SECONDS:
            self.refund(min(max(self.elapsed - 0.1 * self.seconds, 0), _MOST_EXCUSED_SECONDS))

    def refund(self, seconds: float) -> None:
        """Take time that is not the solve's own, such as compiling, off the clock."""
        self.started += seconds


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} is {brief(value)}. Give a whole number from {least} to {most:,}.")
