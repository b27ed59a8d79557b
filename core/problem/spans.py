"""Takes spans of time out of a machine's windows."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate

Span = tuple[float, float]


def without(windows: Iterable[Span] | None, gaps: Iterable[Span]) -> list[Span]:
    """None stands for always. A gap's own ends stay open, so a window may shrink to an instant."""
    gaps, left = sorted(gaps), []
    reach = list(accumulate((end for _, end in gaps), max))
    for opens, closes in [(0, math.inf)] if windows is None else windows:
        for index in range(bisect_left(reach, opens), len(gaps)):
            begin, end = gaps[index]
            if begin > closes:
                break
            if opens <= begin:
                left.append((opens, begin))
            opens = max(opens, end)
        if opens <= closes:
            left.append((opens, closes))
    return left
