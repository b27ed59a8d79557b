"""A share of the budget: a span of time, or a number of moves where results must repeat."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from batchshop.core.budget import Budget


@dataclass
class RunLimit:
    budget: Budget
    deadline: float
    moves: int | None  # per worker

    @classmethod
    def whole(cls, budget: Budget, reserve: float = 0.0) -> "RunLimit":
        return cls(budget, time.monotonic() + budget.remaining - reserve, budget.iterations)

    @property
    def seconds(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return self.moves == 0 or not self.seconds or self.budget.stop.is_set()

    def take(self, share: float) -> "RunLimit":
        """Cut a share off the front of what is left."""
        if self.moves is None:
            return RunLimit(self.budget, time.monotonic() + share * self.seconds, None)
        taken = min(self.moves, max(1, round(share * self.moves)))
        self.moves -= taken
        return RunLimit(self.budget, self.deadline, taken)

    def split(self, count: int) -> Iterator["RunLimit"]:
        """Yield equal parts. Time that one leaves unused goes to the others."""
        return (self.take(1 / left) for left in range(count, 0, -1))

    def spend(self, moves: int) -> None:
        if self.moves is not None:
            self.moves -= moves
