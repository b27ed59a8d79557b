"""Joins windows of time, and takes others out of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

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
    left = []
    for opens, closes in windows:
        first = bisect_right(gaps, opens, key=itemgetter(1))
        for since, until in gaps[first : bisect_left(gaps, closes, key=itemgetter(0))]:
            left += [(opens, since)] * (opens < since)
            opens = until
        left += [(opens, closes)] * (opens < closes or not gaps)
    return left
