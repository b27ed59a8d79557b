"""Adds steps to a profile, and joins the profiles on both sides of a cut into a makespan."""

from batchshop.heuristics.engines.sweeps.state import Step, Sweep
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Table


@inlined
def copy_profile(source: Table[int], target: Table[int]) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inlined
def occupy(sweep: Sweep, profile: Table[int], step: Step) -> None:
    """Enter a timed step. It takes the units that fell free last before its start."""
    end = step.end
    start = end - step.time
    profile[step.job], profile[step.machine] = end + step.wait_after, end
    for index in range(step.first_demand, step.last_demand):
        demand = sweep.demands[index]
        amount, last_unit = demand.amount, demand.last_unit
        for unit in range(demand.first_unit, last_unit - amount):
            own, later = profile[unit], profile[unit + amount]
            profile[unit] = min(later, max(own, end * (later > start)))
        for unit in range(last_unit - amount, last_unit):
            profile[unit] = max(profile[unit], end)


@inlined
def append(sweep: Sweep, profile: Table[int], step: Step) -> None:
    """Start a step as early as the profile allows."""
    start = max(profile[step.job] + step.wait_before, profile[step.machine])
    for index in range(step.first_demand, step.last_demand):
        demand = sweep.demands[index]
        start = max(start, profile[demand.first_unit + demand.amount - 1])
    step.end = start + step.time
    occupy(sweep, profile, step)


@inlined
def join(sweep: Sweep, head: Table[int], tail: Table[int]) -> tuple[int, float]:
    """Return the makespan, and the mean span of the units of the busiest resource."""
    makespan, busiest = 0, 0.0
    for place in range(sweep.progress[0].first_unit):
        makespan = max(makespan, head[place] + tail[place])
    for index in range(len(sweep.pools)):
        first, last, total = sweep.pools[index].first_unit, sweep.pools[index].last_unit, 0
        # The unit that falls free first serves the step that is needed first.
        for unit in range(first, last):
            span = head[unit] + tail[first + last - 1 - unit]
            makespan = max(makespan, span)
            total += span
        busiest = max(busiest, total / (last - first))
    return makespan, busiest


@inlined
def path_through(sweep: Sweep, head: Table[int], tail: Table[int], step: Step) -> int:
    """Return the longest path through the last step before a cut."""
    after = max(step.wait_after + tail[step.job], tail[step.machine])
    for index in range(step.first_demand, step.last_demand):
        first, last = sweep.demands[index].first_unit, sweep.demands[index].last_unit
        for unit in range(first, last):
            after = max(after, tail[first + last - 1 - unit] * (head[unit] == step.end))
    return step.end + after
