"""Runs a paper's method from the inside."""

import math
from importlib import import_module

import numpy as np

import batchshop
from batchshop import Job, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.methods import choose
from batchshop.solving import new_task
from tests.support.mixtures import mixture

FAMILY_OF = {
    "amoead": "hybrid-flow",
    "empga": "foundry",
    "moabc": "maintenance",
    "eda-de": "deteriorating",
    "mode-mpc": "arrivals",
}


def problem_for(method, jobs=14, seed=0):
    family = FAMILY_OF[method.partition(":")[0]]
    if family == "foundry":
        foundry = batchshop.read("foundry")
        return foundry.replace(jobs=foundry.jobs[:: max(1, 48 // jobs)])
    return batchshop.generate(family, jobs=jobs, seed=seed)


def method_on(problem, text, seed=0, start=None):
    choice = choose(text)
    task = new_task(
        problem, choice.method.measures, Budget(math.inf, seed=seed), start, choice.parameters
    )
    return import_module(choice.method.module).Method(task)


def sequences(schedule):
    """Return each machine's batches in order, as sets of job numbers, or of (job, step)."""
    several_steps = any(step > 1 for batch in schedule.batches for _, step in batch.operations)
    found = {}
    for batch in schedule.batches:
        members = {
            (int(job[1:]), step) if several_steps else int(job[1:])
            for job, step in batch.operations
        }
        found.setdefault(batch.machine, []).append(members)
    return found


def batch_lists(*places):
    """Genes from each operation's (machine, position), both from 1."""
    return np.array([[machine - 1, 2 * position - 1] for machine, position in places]).ravel()


def one_step(machines, *rows):
    return Problem(
        machines, [Job(f"J{n}", [Operation(t)], **more) for n, (t, more) in enumerate(rows, 1)]
    )


def odd_shop(method, seed):
    """A shop that the method accepts, but unlike the paper's: decimals, zeros, unary machines."""
    off = dict.fromkeys(
        ["routes", "releases", "families", "maintenance", "deterioration", "kept"], False
    )
    size = 1 + seed * 2
    if method == "eda-de":
        return batchshop.generate(
            "deteriorating", jobs=size, machines=1 + seed % 3, second_machines=1 + seed % 2
        )
    if method == "amoead":
        return batchshop.generate(
            "hybrid-flow", jobs=size, stages=1 + seed % 3, machines=1 + seed % 4, seed=seed
        )
    on = {"empga": ["routes"], "moabc": ["maintenance"], "mode-mpc": ["releases", "families"]}[
        method
    ]
    return mixture(seed, size, **off | dict.fromkeys(on, True))


def slower(problem, factor):
    """Return the same problem in a smaller unit of time."""

    def slower_machine(machine):
        stop = machine.maintenance
        stop = stop and stop.replace(after=stop.after * factor, duration=stop.duration * factor)
        return machine.replace(maintenance=stop)

    def slower_job(job):
        steps = [
            step.replace(times={name: time * factor for name, time in step.times.items()})
            for step in job.operations
        ]
        return job.replace(
            operations=steps, release=job.release * factor, due=job.due and job.due * factor
        )

    return problem.replace(
        machines=list(map(slower_machine, problem.machines)),
        jobs=list(map(slower_job, problem.jobs)),
    )
