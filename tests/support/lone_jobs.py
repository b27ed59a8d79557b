"""A plan that proves a generated shop to have one: job after job, each alone in its batches."""

from collections import defaultdict

from batchshop.core.checker.hours import Hours
from batchshop.core.problem.setups import SetupTable
from batchshop.core.schedule import Batch, Schedule

_PUSH = 60


def lone_plan(problem, jobs):
    """`jobs` gives the order. Staff is kept by using no more machines than its least level."""
    least = {r.name: min(n for _, n in r.levels if n) for r in problem.resources if r.levels}
    machines = []
    for machine in problem.machines:
        for name in machine.uses or ():
            least[name] -= 1
        if all(least[name] >= 0 for name in machine.uses or ()):
            machines.append((machine, Hours(machine), SetupTable(machine)))
    free, set_for, ends, batches = defaultdict(int), {}, defaultdict(int), []
    for job in jobs:
        ready = max([job.release, *(ends[name] for name in job.after)])
        ready = max([ready, *(ends[hold.resource] for hold in job.holds)])
        while not _waits_are_kept(job, route := _route(job, ready, machines, free, set_for)):
            ready += _PUSH
        for step, (operation, batch) in enumerate(zip(job.operations, route, strict=True), 1):
            free[batch.machine] = route[step].start if operation.blocks else batch.end
            set_for[batch.machine] = job.setup_class_at(operation)
        ends[job.name] = route[-1].end
        ends |= {h.resource: route[h.to_step - 1].end + h.turnaround for h in job.holds}
        batches += route
    return Schedule(batches)


def _waits_are_kept(job, route):
    limits = [(limit.from_step, limit.to_step, limit.max_wait) for limit in job.wait_limits]
    limits += [(n, n + 1, o.max_wait) for n, o in enumerate(job.operations) if o.max_wait]
    return all(route[b - 1].start - route[a - 1].end <= most for a, b, most in limits)


def _route(job, ready, machines, free, set_for):
    route = []
    for step, operation in enumerate(job.operations, 1):
        options = []
        for machine, hours, setups in machines:
            if (name := machine.name) in operation.times and job.size >= machine.min_load:
                setup = setups.between(set_for.get(name), job.setup_class_at(operation))
                earliest = max(ready, free[name] + (setup.time if setup else 0))
                span = _first_span(machine, hours, earliest, operation.times[name])
                options.append(Batch(name, *span, [(job.name, step)]))
        route.append(min(options, key=lambda batch: batch.end))
        ready = route[-1].end
    return route


def _first_span(machine, hours, earliest, time):
    for opens, closes in machine.windows or [(0, float("inf"))]:
        start = max(earliest, opens)
        if start < closes and hours.downtime_within(start, start + time) is None:
            end = start + time
            while (left := time - hours.worked(start, end)) > 0:
                assert end < machine.windows[-1][1], "the calendar is too short"
                end += left
            return start, end
    raise AssertionError("the calendar is too short")
