"""What the frozen past has spent, and what it still holds of the resources."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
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


class Demands(NamedTuple):
    """On one resource. `held` is what frozen batches take of it, never more than there is."""

    capacity: float
    of_machines: Mapping[int, float]
    of_operations: Mapping[int, float]
    held: Sequence[tuple[float, Span]]

    def of(self, machine: int, operations: Iterable[int]) -> float:
        members = sum(self.of_operations.get(o, 0) for o in operations)
        return self.of_machines.get(machine, 0) + members


def demands_of(flat: FlatProblem) -> list[Demands]:
    demands = []
    for number, capacity in enumerate(flat.resource_capacity.tolist()):
        of_machines, of_operations = (
            {k: amount for k, amount in enumerate(uses[:, number].tolist()) if amount}
            for uses in (flat.machines.uses, flat.operations.uses)
        )
        if of_machines or of_operations:
            own = Demands(capacity, of_machines, of_operations, ())
            demands.append(own._replace(held=_held(flat, own)))
    return demands


def _held(flat: FlatProblem, demands: Demands) -> list[tuple[float, Span]]:
    until, changes = flat.freeze.until if flat.freeze else 0, defaultdict[float, float](float)
    for machine, timetable in enumerate(flat.timetables):
        for batch in timetable.kept:
            amount = demands.of(machine, batch.operations)
            changes[max(batch.start, until)] += amount
            changes[max(batch.end, until)] -= amount
    times = sorted(changes)
    levels = zip(accumulate(map(changes.__getitem__, times)), pairwise(times), strict=False)
    return [(min(level, demands.capacity), span) for level, span in levels if level > NOISE]
