"""Runs a kernel in slices short enough to heed the clock and Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from batchshop.heuristics.driver.limit import RunLimit

_SHORTEST_SECONDS = 0.001


@dataclass
class Pace:
    """`run` makes so many moves.

    Counted runs must repeat. So unless `strides` has an upper end, and then fixes the slices, `run`
    must go on as if it had not stopped.
    """

    run: Callable[[int], object]
    effort: int = 1  # what a move costs, in the moves that `iterations` counts
    steps: int = 20  # how often, at least, a run is steered
    strides: tuple[float, float] = (1, math.inf)  # the counted moves between two steerings
    longest: float = 0.02  # seconds
    moves: int = 0
    per_second: float = 100.0

    def slices(self, limit: RunLimit, most: float = math.inf) -> Iterator[float]:
        """Yield the share of the run that is done, for the caller to steer by or to stop at.

        Where moves are counted, it yields after fixed numbers of them, whatever the clock does.
        """
        seconds, (least, widest) = limit.seconds, self.strides
        if limit.moves is not None:
            seconds, most = math.inf, min(most, math.ceil(limit.moves / self.effort))
        stride = most / self.steps if limit.moves is None else min(most / self.steps, widest)
        stride = math.ceil(max(stride, least)) if stride < math.inf else stride
        length = min(self.longest, max(seconds / self.steps, _SHORTEST_SECONDS))
        done, began = 0, time.monotonic()
        while done < most and not limit.is_over:
            if limit.moves is None or done % stride == 0:
                yield min(1.0, max(done / most, (time.monotonic() - began) / seconds))
            timely = self.per_second * min(length, limit.seconds) + 1
            timely = stride if limit.moves is not None and widest < math.inf else timely
            count = math.ceil(min(timely // 1, stride - done % stride, most - done))
            self._run(count)
            limit.spend(min(count * self.effort, limit.moves or 0))
            done += count

    def use_up(self, limit: RunLimit) -> None:
        for _ in self.slices(limit):
            pass

    def _run(self, count: int) -> None:
        began = time.perf_counter()
        self.run(count)
        self.moves += count
        measured = count / max(time.perf_counter() - began, 1e-6)
        # A few cheap moves say little about the next ones, so the estimate rises slowly.
        self.per_second = min(measured, 2 * self.per_second)


def falling(first: float, last: float, progress: float) -> float:
    """Return the point on a geometric curve, as temperatures follow."""
    return float(first * (last / first) ** progress)
