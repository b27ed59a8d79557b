"""How much of the calendar a machine's batches take up in the long run."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from batchshop.core.problem.shop import Machine
from batchshop.instances.tables.records.periods import Window

_STOP_MARGIN = 2
_TIME = attrgetter("time")


class Pace(NamedTuple):
    """What a machine's week allows: its windows' lengths, and its longest closure."""

    lengths: Sequence[float]
    closure: float
    week: float
    setup: float

    def fits(self, time: float, machine: Machine) -> bool:
        is_tight = machine.breaks == "avoid" and self.closure and self.lengths
        return machine.endures(time) and not (is_tight and time > max(self.lengths))

    def clock_time(self, time: float, machine: Machine) -> float:
        """Return the share of the calendar that one batch takes up in the long run."""
        time += self.setup
        if rule := machine.maintenance:
            time += rule.duration * min(1, _STOP_MARGIN * time / (rule.after or math.inf))
        if not (self.lengths and time):
            return time
        whole = sum(length // time for length in self.lengths) if machine.breaks == "avoid" else 0
        return self.week / whole if whole else time * self.week / sum(self.lengths)


def lengths_in(windows: Sequence[Window], week: float) -> list[float]:
    return [min(closes, week) - opens for opens, closes in windows if opens < week]


def pace_of(machine: Machine, windows: Sequence[Window], week: float) -> Pace:
    lengths = lengths_in(windows, week)
    closure = max((later[0] - earlier[1] for earlier, later in pairwise(windows)), default=0)
    sorts = (own for own in (machine.setups, machine.catch_all_setups) if own)
    usual: Callable[[Iterable[float]], float] = fmean
    if any(setup.forbidden for setup in machine.all_setups):  # The short ones may be out of reach.
        usual = max
    return Pace(lengths, closure, week, max((usual(map(_TIME, own)) for own in sorts), default=0))
