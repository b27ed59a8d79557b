"""Methods that misbehave, for the benchmark harness. Each does so only with seed 1."""

import os
import signal
import threading
from pathlib import Path

import batchshop
from batchshop import Batch, Schedule


def serial(problem, objectives, *, time_limit, seed, workers):
    batches, now = [], 0
    for job in problem.jobs:
        for step, operation in enumerate(job.operations, 1):
            machine, time = next(iter(operation.times.items()))
            batches.append(Batch(machine, now, now := now + time, [(job.name, step)]))
    return Schedule(batches)


def misbehave(problem, objectives, *, how, **settings):
    if settings["seed"] == 1:
        if how == "raise":
            raise ValueError("planted")
        if how == "cheat":
            return batchshop.Schedule(serial(problem, objectives, **settings).batches[1:])
        if how == "hang":
            threading.Event().wait()
        os.kill(os.getppid() if how == "kill the worker" else os.getpid(), signal.SIGKILL)
    return serial(problem, objectives, **settings)


def note_cores(problem, objectives, *, folder, **settings):
    Path(folder, str(os.getpid())).write_text(str(sorted(os.sched_getaffinity(0))))
    return serial(problem, objectives, **settings)
