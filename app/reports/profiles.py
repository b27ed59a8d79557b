"""The power drawn and the resources held over time, each as a list of (from, level)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Machine
from batchshop.reports.timeline import Run, Timeline

Profile = list[tuple[Number, Number]]
_Draw = tuple[float, float, float]  # from, to, amount


def power_profile(timeline: Timeline) -> Profile:
    """Empty if nothing draws power."""
    profile = _profile(d for m in timeline.problem.machines for d in _power_draws(timeline, m))
    return profile if any(level for _, level in profile) else []


def resource_profiles(timeline: Timeline) -> list[Profile]:
    draws: dict[str, list[_Draw]] = {resource.name: [] for resource in timeline.problem.resources}
    for machine in timeline.problem.machines if draws else ():
        for run in timeline.lanes[machine.name]:
            for name, amount in held_by(machine, run).items():
                draws[name].append((run.batch.start, run.batch.end, amount))
    return [_profile(own) for own in draws.values()]


def held_by(machine: Machine, run: Run) -> dict[str, float]:
    held = Counter(machine.uses)
    for _, operation in run.members:
        held.update(operation.uses)
    return {name: amount for name, amount in held.items() if amount}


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


def _profile(draws: Iterable[_Draw]) -> Profile:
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
