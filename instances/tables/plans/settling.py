"""Mends the rules that a plan breaks only because its dates were rounded to the second.

A step that must not wait is timed by the step after it, so no earlier cause gives its digits back.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.numbers import coincide, is_by, tidy
from batchshop.core.problem.census import time_denominator
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule, Stop

Gap = tuple[int, int, float]
"""The second span starts at least so long after the first does. That may be negative."""


def settled(
    problem: Problem, plan: Schedule, typed: Sequence[Batch | Stop], slack: float
) -> Schedule:
    """`typed` has the same spans, in order and as they were read. None moves beyond the slack."""
    if not any(
        j.wait_limits or any(s.max_wait is not None for s in j.operations) for j in problem.jobs
    ):
        return plan
    batches, stops = iter(plan.batches), iter(plan.maintenance)
    spans = [next(batches) if isinstance(own, Batch) else next(stops) for own in typed]
    starts = [float(span.start) for span in spans]
    # Any other is either far from binding, or really broken.
    gaps = [
        gap
        for gap in _gaps(problem, spans)
        if abs(starts[gap[0]] + gap[2] - starts[gap[1]]) <= 4 * slack
    ]
    if all(is_by(starts[first] + gap, starts[second]) for first, second, gap in gaps):
        return plan
    ticks = time_denominator(problem) or round(1000 / slack)
    latest = [math.floor((own.start + slack) * ticks) / ticks for own in typed]
    # First each start gives way to what follows it, and then to what it follows.
    for _ in spans:
        late = [g for g in gaps if not is_by(latest[g[0]] + g[2], latest[g[1]])]
        for first, second, gap in reversed(late):
            latest[first] = min(latest[first], latest[second] - gap)
        if not late:
            break
    if any(not is_by(own.start - slack, most) for own, most in zip(typed, latest, strict=True)):
        return plan
    starts = list(map(min, starts, latest))
    for _ in spans:
        early = [g for g in gaps if not is_by(starts[g[0]] + g[2], starts[g[1]])]
        for first, second, gap in early:
            starts[second] = max(starts[second], starts[first] + gap)
        if not early:
            break
    moved = [
        span
        if coincide(span.start, start)
        else span.replace(start=tidy(start), end=tidy(span.end + start - span.start))
        for span, start in zip(spans, starts, strict=True)
    ]
    return Schedule(
        [s for s in moved if isinstance(s, Batch)], [s for s in moved if isinstance(s, Stop)]
    )


def _gaps(problem: Problem, spans: Sequence[Batch | Stop]) -> Iterator[Gap]:
    jobs, lengths = {job.name: job for job in problem.jobs}, [s.end - s.start for s in spans]
    homes = {m: k for k, s in enumerate(spans) if isinstance(s, Batch) for m in s.operations}
    lanes: dict[str, list[int]] = defaultdict(list)
    for k, span in enumerate(spans):
        lanes[span.machine].append(k)
    for machine in problem.machines:
        loads = {
            k: members_of(s, jobs) for k in lanes[machine.name] if isinstance(s := spans[k], Batch)
        }
        setups = dict(zip(loads, setups_before(machine, list(loads.values())), strict=True))
        for first, second in zip(lanes[machine.name], lanes[machine.name][1:], strict=False):
            yield first, second, lengths[first] + (own.time if (own := setups.get(second)) else 0)
    for (name, number), k in homes.items():
        if name not in jobs or not 1 <= number <= len(jobs[name].operations):
            continue
        step = jobs[name].operations[number - 1]
        waits = [(own, step.min_wait, step.max_wait) for own in awaited_steps(jobs, name, number)]
        waits += (
            ((name, w.from_step), 0, w.max_wait)
            for w in jobs[name].wait_limits
            if w.to_step == number
        )
        for earlier, least, most in ((homes[own], a, b) for own, a, b in waits if own in homes):
            yield earlier, k, lengths[earlier] + least
            if most is not None:
                yield k, earlier, -lengths[earlier] - most
