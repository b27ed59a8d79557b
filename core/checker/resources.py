"""What batches and jobs hold of each resource, and where that is more than there is."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.waits import Routes
from batchshop.core.numbers import NOISE, SPACING, TOLERANCE, is_by
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule


class Use(NamedTuple):
    """A batch's, or a job's from its `first` batch to its `last`."""

    start: float
    end: float
    amount: float
    first: Batch
    last: Batch
    job: str = ""


class Shortage(NamedTuple):
    time: float
    level: float
    uses: Sequence[Use]  # in the order in which they began


def exceeds(amounts: list[float], capacity: float) -> bool:
    """Thirds written with ten decimals still fit; anything coarser is taken as written."""
    if sum(amounts) <= capacity:
        return False
    noise = min(NOISE * (1 + len(amounts)), TOLERANCE) + 4 * SPACING * capacity
    return math.fsum(amounts) > capacity + noise


def uses_of(problem: Problem, schedule: Schedule, routes: Routes) -> dict[str, list[Use]]:
    uses: dict[str, list[Use]] = defaultdict(list)
    jobs, machines = {j.name: j for j in problem.jobs}, {m.name: m for m in problem.machines}
    for batch in schedule.batches:
        steps = (
            jobs[name].operations[step - 1]
            for name, step in batch.operations
            if 1 <= step <= len(routes.get(name, ()))
        )
        amounts = defaultdict(list)
        for holder in (machines.get(batch.machine), *steps):
            for name, amount in holder.uses.items() if holder and holder.uses else ():
                amounts[name].append(amount)
        for name, own in amounts.items():
            uses[name].append(Use(batch.start, batch.end, math.fsum(own), batch, batch))
    for job in problem.jobs:
        for hold in job.holds:
            first, last = (routes[job.name][step - 1] for step in (hold.from_step, hold.to_step))
            if first and last:
                end = last.end + hold.turnaround
                uses[hold.resource].append(
                    Use(first.start, end, hold.amount, first, last, job.name)
                )
    return uses


def while_working(problem: Problem, uses: Sequence[Use]) -> Iterator[Use]:
    """A batch needs no staff while it pauses. A job's hold goes on."""
    hours = {machine.name: Hours(machine) for machine in problem.machines}
    for use in uses:
        own = None if use.job else hours.get(use.first.machine)
        for start, end in own.working(use.start, use.end) if own else [use[:2]]:
            yield use._replace(start=start, end=end)


def shortages(uses: Sequence[Use], levels: Sequence[tuple[float, float]]) -> Iterator[Shortage]:
    """Yield each moment at which a use begins or the level falls, and there is too little."""
    events: list[tuple[float, float | Use]] = [*levels]
    events += ((use.start, use) for use in uses if use.amount and not is_by(use.end, use.start))
    running: list[Use] = []
    level = math.inf
    # A use that begins as the level changes, but for noise, meets the new level.
    for time, event in sorted(events, key=lambda e: e[0] + TOLERANCE * isinstance(e[1], Use)):
        running = [use for use in running if not is_by(use.end, time)]
        if isinstance(event, Use):
            running.append(event)
        else:
            level, before = event, level
            if level >= before:
                continue
        if exceeds([use.amount for use in running], level):
            yield Shortage(time, level, running)
