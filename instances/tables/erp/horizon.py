"""How long the work may take under hours that repeat: as an estimate, and at the very most."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from batchshop.core.problem.shop import Job, Machine, Resource
from batchshop.instances.tables.erp.shifts import Window

_MARGIN = 2
_TIME = attrgetter("time")


class _Pace(NamedTuple):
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
            time += rule.duration * min(1, _MARGIN * time / (rule.after or math.inf))
        if not (self.lengths and time):
            return time
        whole = sum(length // time for length in self.lengths) if machine.breaks == "avoid" else 0
        return self.week / whole if whole else time * self.week / sum(self.lengths)


def time_needed(
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    resources: Sequence[Resource],
    weeks: Mapping[str, Sequence[Window]],
    week: float,
    stays: Callable[[str, float], bool],
) -> float:
    """Twice what the busiest machine and the longest route take, even if no load is shared.

    `weeks` holds two weeks of each machine's repeating windows. A step counts only on machines
    that it fits and that stay in service, if it has any.
    """
    paces = {m.name: _pace(m, weeks.get(m.name, ()), week) for m in machines}
    by_name, limits = {m.name: m for m in machines}, {r.name: r.capacity for r in resources}
    loads: dict[str, float] = Counter()  # type: ignore[assignment]
    batches: Counter[str] = Counter()
    held: dict[str, float] = Counter()  # type: ignore[assignment]
    longest = 0.0
    for job in jobs:
        route = 0.0
        for step in (step for step in job.operations if step.times):
            able = {m: t for m, t in step.times.items() if paces[m].fits(t, by_name[m])}
            able = {m: t for m, t in able.items() if stays(m, job.release)} or able
            times = {
                m: paces[m].clock_time(t * (batches[m] + 1) ** job.deterioration, by_name[m])
                for m, t in (able or step.times).items()
            }
            name = min(times, key=lambda m: loads[m] + times[m])
            loads[name] += times[name]
            batches[name] += 1
            route += times[name] + step.min_wait + paces[name].closure
            for resource, amount in (
                *(step.uses or {}).items(),
                *(by_name[name].uses or {}).items(),
            ):
                held[resource] += times[name] * amount / (limits.get(resource) or math.inf)
        longest = max(longest, route)
    return _MARGIN * (max([0, *loads.values(), *held.values()]) + longest)


def time_at_most(
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    weeks: Mapping[str, Sequence[Window]],
    week: float,
) -> float:
    """Within this time after the last date of any kind, some best plan ends, if there is a plan.

    From that date on, each week is like the one before. Take a plan in which no load, setup, stop
    or least wait is under way for a whole week, and move all that follows a week earlier. It meets
    the same hours and prices, waits only shrink, and as every due date has passed, nothing becomes
    early. So no rule breaks and no measure grows, unless idling for a week earns money. In the end
    less than a week lies before each load and each stop, and the rest is their own time.
    """
    by_name, steps = {m.name: m for m in machines}, sum(len(job.operations) for job in jobs)
    open_time = {m.name: sum(_lengths(weeks.get(m.name, ()), week)) for m in machines}
    setups = {m.name: max(map(_TIME, m.all_setups), default=0) for m in machines}

    def span(machine: Machine, time: float) -> float:
        time += setups[machine.name]
        if machine.breaks == "pause" and open_time[machine.name]:
            time = week * math.ceil(time / open_time[machine.name])
        return week + time + (week + machine.maintenance.duration if machine.maintenance else 0)

    return sum(
        step.min_wait
        + max(span(by_name[m], t * steps**job.deterioration) for m, t in step.times.items())
        for job in jobs
        for step in job.operations
        if step.times
    )


def _lengths(windows: Sequence[Window], week: float) -> list[float]:
    return [min(closes, week) - opens for opens, closes in windows if opens < week]


def _pace(machine: Machine, windows: Sequence[Window], week: float) -> _Pace:
    lengths = _lengths(windows, week)
    closure = max((later[0] - earlier[1] for earlier, later in pairwise(windows)), default=0)
    sorts = (own for own in (machine.setups, machine.catch_all_setups) if own)
    return _Pace(lengths, closure, week, max((fmean(map(_TIME, own)) for own in sorts), default=0))
