"""What the frozen past has spent."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.models.data.curves import Curve, Span

Draw = tuple[float, Span]
"""A power above idling, and when it is drawn."""


class Account(NamedTuple):
    """Of one machine."""

    busy_time: float
    setup_cost: float
    draws: Sequence[Draw]
    last_stop: Sequence[Draw]  # a plan has it only if some batch follows

    def spent(self, bill: Curve) -> float:
        return _cost(self.draws, bill)

    def spent_if_resumed(self, bill: Curve) -> float:
        return _cost(self.last_stop, bill)


def _cost(draws: Sequence[Draw], bill: Curve) -> float:
    return math.fsum(power * bill.rise(start, end) for power, (start, end) in draws)


def account_of(flat: FlatProblem, machine: int) -> Account:
    timetable, options = flat.timetables[machine], flat.options
    own, kept, past = timetable.machine, timetable.kept, timetable.past
    draws = [(float(own.idle_power), span) for span in past.doubled]
    for batch in kept:
        members = list(batch.operations)
        power = options.power[flat.operations.first_option[members]].max()
        power += own.power_per_job * len(members) - own.idle_power
        draws += [(float(power), span) for span in timetable.working(batch.start, batch.end)]
    stop_power = float(flat.machines.stop_power[machine]) - own.idle_power
    stopped = {k: (stop_power, (s.start, s.end)) for k, s in timetable.kept_stops.items()}
    last_stop = [stopped.pop(len(kept))] if past.stop else []
    last_stop += [(float(own.idle_power), span) for span in past.doubled_by_stop]
    families = [timetable.initial_family, *(batch.family for batch in kept)]
    return Account(
        busy_time=sum(timetable.worked(batch.start, batch.end) for batch in kept),
        setup_cost=sum(timetable.changeover(*pair).cost for pair in pairwise(families)),
        draws=[*draws, *stopped.values()],
        last_stop=last_stop,
    )
