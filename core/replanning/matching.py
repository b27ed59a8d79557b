"""Finds an earlier plan's steps in today's problem, and names a new plan's steps for the next."""

from collections import defaultdict

from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Baseline, Batch, Pin, Schedule

Step = tuple[str, int]


def labels_of(batch: Batch) -> list[str]:
    return list(batch.labels) or [str(step) for _, step in batch.operations]


def steps_today(problem: Problem, plan: Schedule) -> dict[Step, Step]:
    """Map each of the plan's steps that the problem still has to its number there."""
    planned: dict[str, dict[str, int]] = defaultdict(dict)
    has_labels = any(batch.labels for batch in plan.batches)
    for batch in plan.batches:
        for (name, step), label in zip(batch.operations, labels_of(batch), strict=False):
            planned[name][label] = step
    found: dict[Step, Step] = {}
    for job in (job for job in problem.jobs if job.name in planned):
        steps, old = range(1, len(job.operations) + 1), planned[job.name]
        # Without labels the plan holds positions, which are the labels only if all are among them.
        if has_labels or all(job.label_of(step) in old for step in steps):
            pairs = [(old.get(job.label_of(step)), step) for step in steps]
        else:
            pairs = [(old.get(str(step)), step) for step in steps]
        found |= {(job.name, was): (job.name, now) for was, now in pairs if was is not None}
    return found


def matched(problem: Problem, plan: Schedule) -> Schedule:
    """Renumber the plan's steps. Those that are gone leave it, so some batches may be empty."""
    today = steps_today(problem, plan)
    batches = [
        Batch(
            batch.machine,
            batch.start,
            batch.end,
            [today.pop(member) for member in batch.operations if member in today],
            pinned=batch.pinned,
        )
        for batch in sorted(plan.batches, key=lambda batch: (batch.start, batch.end))
    ]
    return Schedule(batches, plan.maintenance)


def labelled(problem: Problem, schedule: Schedule, baseline: Baseline | None) -> Schedule:
    """Give batches their steps' labels, where the problem has any, and mark the pinned ones."""
    has_labels = any(step.label for job in problem.jobs for step in job.operations)
    marks: dict[Step, Pin] = {}
    if baseline:
        marks |= {member: "order" for batch in baseline.ordered for member in batch.operations}
        marks |= {member: True for batch in baseline.pins for member in batch.operations}
    if not (has_labels or marks):
        return schedule
    jobs = {job.name: job for job in problem.jobs}
    batches = [
        Batch(
            batch.machine,
            batch.start,
            batch.end,
            batch.operations,
            labels=[jobs[name].label_of(step) for name, step in batch.operations] * has_labels,
            pinned=marks.get(batch.operations[0], False),
        )
        for batch in schedule.batches
    ]
    return Schedule(batches, schedule.maintenance)
