"""Rules that a given plan keeps with room to spare. A search should lose nothing to them."""

from collections import Counter
from itertools import accumulate
from math import ceil
from random import Random
from statistics import mean

from batchshop import Problem, Resource, Schedule


def _homes(plan: Schedule) -> dict:
    return {member: batch for batch in plan.batches for member in batch.operations}


def _room(plan: Schedule) -> float:
    return 2 * mean(batch.end - batch.start for batch in plan.batches)


def waits(problem: Problem, plan: Schedule, rng: Random) -> Problem:
    """A fifth of the later steps may wait 1.5 times as long as they do, plus two mean batches."""
    homes, room, jobs = _homes(plan), _room(plan), []
    for job in problem.jobs:
        steps = list(job.operations)
        for index in range(1, len(steps)):
            if rng.random() < 0.2 and steps[index].max_wait is None:
                wait = homes[job.name, index + 1].start - homes[job.name, index].end
                steps[index] = steps[index].replace(max_wait=ceil(1.5 * wait + room))
        jobs.append(job.replace(operations=steps))
    return problem.replace(jobs=jobs)


def deadlines(problem: Problem, plan: Schedule, rng: Random) -> Problem:
    """A tenth of the jobs must end at most two mean batches later than they do."""
    homes, room, jobs = _homes(plan), _room(plan), {job.name: job for job in problem.jobs}
    for job in rng.sample(problem.jobs, ceil(len(jobs) / 10)):
        limit = ceil(homes[job.name, len(job.operations)].end + room)
        jobs[job.name] = job if job.finish_by else job.replace(finish_by=limit)
    return problem.replace(jobs=list(jobs.values()))


def breaks(problem: Problem, plan: Schedule, rng: Random) -> Problem:
    """Each machine has a break, which it can run through, in the middle third of one batch."""
    last, machines = 100 * ceil(max(batch.end for batch in plan.batches)), []
    for machine in problem.machines:
        long = [b for b in plan.batches if b.machine == machine.name and b.end - b.start >= 3]
        if long and machine.available is None:
            batch = rng.choice(long)
            third = (batch.end - batch.start) // 3
            hours = [(0, batch.start + third), (batch.end - third, last)]
            machine = machine.replace(available=hours, breaks="run")
        machines.append(machine)
    return problem.replace(machines=machines)


def crew(problem: Problem, plan: Schedule, rng: Random) -> Problem:
    """Half of the machines need one of a crew, which is just large enough for the plan."""
    manned = {own.name for own in rng.sample(problem.machines, ceil(len(problem.machines) / 2))}
    changes = Counter()
    for batch in (batch for batch in plan.batches if batch.machine in manned):
        changes[batch.start] += 1
        changes[batch.end] -= 1
    size = max([1, *accumulate(changes[time] for time in sorted(changes))])
    machines = [
        own.replace(uses={**(own.uses or {}), "Crew": 1}) if own.name in manned else own
        for own in problem.machines
    ]
    return problem.replace(
        machines=machines, resources=[*problem.resources, Resource("Crew", size)]
    )


RULES = (waits, deadlines, breaks, crew)
