"""Where the past has made a wait limit or a deadline impossible, lets that limit give way."""

from dataclasses import replace

import numpy as np

from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.schedule import Schedule, Waiver
from batchshop.core.task import Task
from batchshop.heuristics.timetabling.listings import to_schedule
from batchshop.heuristics.timetabling.method import make_valid, open_pool
from batchshop.heuristics.timetabling.search import TimetableSearch

_SHARE = 0.25  # of the time, to look for a plan that keeps every limit
_SMALL_ITERATIONS = 300  # times the square of the operations
_BEGUN, _PLANNED, _NEW = 1.0, 3.0, 30.0  # how firmly a job's limits hold


def give_way(task: Task) -> Task:
    """Return the task with a valid start, and its limits loosened as far as that start needs.

    A new job's limits never give way: the past is not what breaks them.
    """
    flat, operations = task.flat, task.flat.operations
    has_begun = operations.is_frozen[flat.jobs.first][operations.job]
    firmness = np.where(
        has_begun, _BEGUN, np.where(operations.planned_machine != -1, _PLANNED, _NEW)
    )
    pool, limit = open_pool(task)
    search, part = (
        TimetableSearch(pool, [*task.objectives, *task.then], firmness),
        limit.take(_SHARE),
    )
    if not search.begin((), task.drafts, part):
        return task
    make_valid(search, part, _SMALL_ITERATIONS * flat.operation_count**2)
    if len(listing := search.best.listing) < flat.operation_count:
        return task
    plan, until = to_schedule(flat, listing), task.freeze and task.freeze.until
    waived = [
        (*v.step, v.rule)
        for v in violations_of(task.problem, plan)
        if not is_past(v.subject, until)
    ]
    planned = {name for batch in task.drafts[0].batches for name, _ in batch.operations}
    if not all(name in planned for name, _, _ in waived):
        return task
    return replace(_loosened(task, plan, waived), starts=[plan], waived=tuple(waived))


def _loosened(task: Task, plan: Schedule, waived: list[Waiver]) -> Task:
    homes = {member: batch for batch in plan.batches for member in batch.operations}
    jobs = {job.name: job for job in task.problem.jobs}
    for name, step, rule in waived:
        job, batch = jobs[name], homes[name, step]
        if rule == "finish_by":
            jobs[name] = job.replace(finish_by=batch.end)
        else:
            steps = list(job.operations)
            steps[step - 1] = steps[step - 1].replace(
                max_wait=batch.start - homes[name, step - 1].end
            )
            jobs[name] = job.replace(operations=steps)
    return replace(task, problem=task.problem.replace(jobs=list(jobs.values()))) if waived else task
