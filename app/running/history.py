"""A solve's values and bounds over time, from the scoreboard's news to the result's end."""

import math
from collections.abc import Iterator

from batchshop.core.numbers import tidy
from batchshop.core.result import Mark, ResultData
from batchshop.core.scoreboard import Scoreboard


def history_of(board: Scoreboard, started: float, result: ResultData) -> Iterator[Mark]:
    """Methods post values unchecked. So none passes the checked one, nor a bound the final one."""
    spent = board.evaluations() if board.evaluations else None
    ends = {
        name: Mark(
            result.seconds,
            name,
            min((solution.values[name] for solution in result.solutions), default=None),
            result.lower_bounds[name],
            spent,
        )
        for name in result.objectives
    }
    last: dict[str, Mark] = {}
    for news in list(board.history):
        end = ends[news.objective]
        value = None
        if end.value is not None and news.value < math.inf:
            value = max(tidy(news.value), end.value)
        mark = Mark(
            min(round(max(0.0, news.moment - started), 3), end.seconds),
            news.objective,
            value,
            min(tidy(news.bound), end.bound),
            None if spent is None else news.evaluations,
        )
        before = last.get(news.objective)
        if not before or (before.value, before.bound) != (mark.value, mark.bound):
            last[news.objective] = mark
            yield mark
    yield from ends.values()
