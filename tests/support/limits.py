"""Limits drawn around a plan, some of which leave it no room."""

import random

import batchshop


def limited_around(problem, plan, seed, rules):
    """Return the problem with more rules, all of which the plan keeps."""
    rng, homes = random.Random(seed), {m: b for b in plan.batches for m in b.operations}

    def room():
        return rng.choice([0, 0, 3, 20])

    def step(job, number):
        own = job.operations[number - 1]
        wait = homes[job.name, number].start - homes[job.name, number - 1].end if number > 1 else -1
        if wait > 0 and "min_wait" in rules and rng.random() < 0.3:
            own = own.replace(min_wait=int(wait * rng.random()))
        if wait >= 0 and "max_wait" in rules and rng.random() < 0.3:
            own = own.replace(max_wait=wait + room())
        return own

    def job(own):
        steps = [step(own, number + 1) for number in range(len(own.operations))]
        has_deadline = "finish_by" in rules and rng.random() < 0.2
        end = homes[own.name, len(steps)].end + room()
        return own.replace(operations=steps, finish_by=end if has_deadline else None)

    def machine(own):
        long = [b for b in plan.batches if b.machine == own.name and b.end - b.start >= 3]
        if "breaks" not in rules or own.available or own.maintenance or not long:
            return own
        batch, last = rng.choice(long), 3 * max(b.end for b in plan.batches)
        return own.replace(available=[(0, batch.start + 1), (batch.end - 1, last)], breaks="run")

    limited = problem.replace(
        jobs=list(map(job, problem.jobs)), machines=list(map(machine, problem.machines))
    )
    assert batchshop.check(limited, batchshop.Schedule(plan.batches, plan.maintenance)) == []
    return limited


def with_pauses(problem, seed):
    rng = random.Random(seed)
    hours = [(50 * day, 50 * day + rng.randint(30, 45)) for day in range(40)] + [(2000, 10**6)]
    return problem.replace(
        machines=[
            own.replace(available=hours, breaks="pause") if rng.random() < 0.6 else own
            for own in problem.machines
        ]
    )
