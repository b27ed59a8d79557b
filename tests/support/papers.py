"""Runs a paper's method from the inside."""

from importlib import import_module

import batchshop
from batchshop.core.budget import Budget
from batchshop.methods import choose
from batchshop.solving import new_task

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


def method_on(problem, text, seed=0):
    choice = choose(text)
    task = new_task(problem, choice.method.measures, Budget(seed=seed), None, choice.parameters)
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
