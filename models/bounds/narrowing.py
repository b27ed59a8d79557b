"""Narrows a clash down to the items that it cannot do without."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from batchshop.core.budget import Budget

Item = TypeVar("Item")


def narrowed(
    items: Sequence[Item], clash: Callable[[Sequence[Item]], bool], budget: Budget
) -> list[Item]:
    """Drop ever smaller runs of the items, wherever the rest still clash."""
    left, run = list(items), len(items)
    while run:
        run, index = run // 2, 0
        while index < len(left) and budget.remaining:
            rest = [*left[:index], *left[index + max(run, 1) :]]
            left, index = (rest, index) if clash(rest) else (left, index + max(run, 1))
        run *= run > 1
    return left
