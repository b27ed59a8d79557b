"""What is drawn over time, such as power, as a list of (from, level)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Machine
from batchshop.reports.timeline import Timeline

Profile = list[tuple[Number, Number]]
_Draw = tuple[float, float, float]  # from, to, amount


def power_profile(timeline: Timeline) -> Profile:
    """Empty if nothing draws power."""
    profile = profile_of(d for m in timeline.problem.machines for d in _power_draws(timeline, m))
    return profile if any(level for _, level in profile) else []


def _power_draws(timeline: Timeline, machine: Machine) -> Iterator[_Draw]:
    """Idling is drawn all along, so the rest counts by what it adds to that."""
    lane, idling = timeline.lanes[machine.name], machine.idle_power
    last_end = max((run.batch.end for run in lane), default=0)
    yield 0, timeline.makespan if timeline.problem.idle_until == "makespan" else last_end, idling
    for run in lane:
        power = max(operation.power_on(machine) for _, operation in run.members)
        if added := power + machine.power_per_job * len(run.members) - idling:
            yield from ((*period, added) for period in run.working_periods)
        if run.stop and machine.maintenance:
            yield run.stop.start, run.stop.end, machine.maintenance.power - idling


def profile_of(draws: Iterable[_Draw]) -> Profile:
    steps: dict[float, float] = defaultdict(float, {0: 0})
    for start, end, amount in draws:
        steps[start] += amount
        steps[end] -= amount
    profile, level = [], 0.0
    for time in sorted(steps):
        if steps[time] or not time:
            level += steps[time]
            profile.append((time, tidy(level)))
    return profile
