"""Joins windows of time, and takes others out of them."""

from collections.abc import Iterable, Sequence

from batchshop.core.problem import spans
from batchshop.instances.tables.records.periods import Window


def joined(windows: Iterable[Window]) -> list[Window]:
    whole: list[Window] = []
    for opens, closes in sorted(windows):
        if whole and opens <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(whole[-1][1], closes)
        else:
            whole.append((opens, closes))
    return whole


def without(windows: Sequence[Window], closures: Iterable[Window]) -> list[Window]:
    gaps = [gap for gap in joined(closures) if gap[0] < gap[1]]
    # Unlike a replan, a calendar has no use for the instant at a closure's edge.
    return [own for own in spans.without(windows, gaps) if own[0] < own[1] or not gaps]
