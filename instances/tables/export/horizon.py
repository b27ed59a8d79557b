"""How far hours and prices must repeat, so that their end never limits a sensible plan."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Job, Machine, Resource
from batchshop.instances.notices import notify
from batchshop.instances.tables.export.shifts import Window, joined

_MARGIN, _FAR = 2, 50
_FEWEST_WEEKS, _MOST_WEEKS = 6, 520


class _Pace(NamedTuple):
    """What a machine's week allows: its windows' lengths, and its longest closure."""

    lengths: Sequence[float]
    closure: float
    week: float
    setup: float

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
) -> float:
    """Twice what the busiest machine and the longest route take, even if no load is shared.

    `weeks` holds two weeks of each machine's repeating windows.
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
            times = {
                m: paces[m].clock_time(t * (batches[m] + 1) ** job.deterioration, by_name[m])
                for m, t in step.times.items()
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


def last_end(
    jobs: Sequence[Job], needed: float, openings: Iterable[float], closures: Iterable[Window]
) -> float:
    """Leave the time needed after all has arrived and opened, and add the closures on the way."""
    end = max([0, *openings, *(job.release for job in jobs)]) + needed
    for since, until in joined(closures):
        end += (until - since) * (since < end and until - since < _FAR * end)  # else for good
    # A due date years away stands for "some day", and nothing gains by waiting for it.
    return max([end, *(job.due for job in jobs if job.due and job.due < _FAR * end)])


def in_whole_weeks(time: float, week: float) -> float:
    if (weeks := math.ceil(time / week)) > _MOST_WEEKS:
        notify(f"hours and prices repeat for {_MOST_WEEKS} weeks. To plan further, set plan_until.")
    return tidy(week * min(max(weeks, _FEWEST_WEEKS), _MOST_WEEKS))


def _pace(machine: Machine, windows: Sequence[Window], week: float) -> _Pace:
    lengths = [min(closes, week) - opens for opens, closes in windows if opens < week]
    closure = max((later[0] - earlier[1] for earlier, later in pairwise(windows)), default=0)
    setups = [setup.time for setup in machine.setups]
    return _Pace(lengths, closure, week, sum(setups) / len(setups) if setups else 0)
