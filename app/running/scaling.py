"""Turns a task into whole numbers, which is how every method gets it."""

from dataclasses import replace

from batchshop.core.checker.tasks import faults_of
from batchshop.core.flat.scale import Scale
from batchshop.core.flat.steps import lowest_value, objective_step
from batchshop.core.schedule import Baseline, Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Task


def in_whole_numbers(task: Task) -> Task:
    """Return the task that methods work on."""
    freeze, baseline = task.freeze, task.baseline
    plans = [plan for plan in (freeze and freeze.kept, baseline and baseline.plan) if plan]
    fixed = [time for plan in plans for span in plan.spans for time in (span.start, span.end)]
    fixed += [freeze.until] if freeze else []
    scale = Scale.of(task.problem, task.objectives, fixed, task.then)
    if freeze:
        freeze = freeze._replace(
            until=scale.tick(freeze.until), kept=scale.schedule_in(freeze.kept)
        )
    if baseline:
        pins, ordered = (
            tuple(scale.schedule_in(Schedule(batches)).batches)
            for batches in (baseline.pins, baseline.ordered)
        )
        baseline = Baseline(scale.schedule_in(baseline.plan), pins, ordered)
    inner = replace(
        task,
        problem=scale.problem(),
        objectives=tuple(map(scale.objective, task.objectives)),
        then=tuple(map(scale.objective, task.then)),
        freeze=freeze,
        baseline=baseline,
        scale=scale,
        restored=None,
    )
    axes = [
        scale.axis(outer)._replace(
            step=objective_step(inner.flat, own), lowest=lowest_value(inner.flat, own)
        )
        for outer, own in zip(task.objectives, inner.objectives, strict=True)
    ]
    board = Scoreboard(inner.objectives, task.scoreboard.gap, axes)
    board.history = task.scoreboard.history
    starts: list[Schedule] = []
    drafts = list(map(scale.schedule_in, task.drafts))
    for start in map(scale.schedule_in, task.starts):
        # Counted in ticks, or from a later origin, the checker forgives less.
        (drafts if not scale.keeps_times and faults_of(inner, start) else starts).append(start)
    return inner.replace(scoreboard=board, starts=starts, drafts=drafts)
