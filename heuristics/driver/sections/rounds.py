"""Searches sections side by side, each as a task of its own."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.steps import lowest_value, objective_step
from batchshop.core.schedule import Baseline, Schedule
from batchshop.core.scoreboard import Axis, Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.sections.cutting import Cut
from batchshop.heuristics.driver.sections.section import Section

Method = Callable[[Task], Outcome]
Yield = TypeVar("Yield")


def in_rounds(
    pool: WorkerPool,
    cuts: Sequence[Cut],
    work: Callable[[Cut, Budget], Yield],
    whole: RunLimit,
    share: float,
) -> Iterator[list[tuple[Cut, Yield]]]:
    """Give each cut an equal turn within a share of the limit, and yield after each round."""
    queue, limit, budget = list(cuts), whole.take(share), pool.task.budget
    while queue:
        cores = len(pool.available(range(budget.workers)))
        rounds = math.ceil(len(queue) / cores)
        # Sections that lie far apart seldom spoil each other's work.
        chosen, queue = queue[::rounds], [cut for k, cut in enumerate(queue) if k % rounds]
        part, began = limit.take(1 / rounds), time.monotonic()
        own = replace(budget, seconds=part.seconds, iterations=part.moves, started=began, reserve=0)
        own.workers = cores // len(chosen)
        budgets = [replace(own, seed=int(r.integers(2**63))) for r in pool.new_rngs(len(chosen))]
        finds = pool.run(list(zip(chosen, budgets, strict=True)), part, lambda turn, _: work(*turn))
        compiling = max(own.started for own in budgets) - began
        budget.refund(compiling)
        limit.deadline += compiling
        whole.deadline += compiling
        yield list(zip(chosen, finds, strict=True))


def task_of(section: Section, whole: Task, budget: Budget) -> Task:
    baseline, operations, objectives = None, whole.flat.operations, whole.objectives
    if whole.baseline:
        machine, start = operations.planned_machine, operations.planned_start
        planned = Placement(machine, start, start, np.where(machine < 0, -1, np.arange(len(start))))
        baseline = Baseline(section.schedule_of(planned))
    task = Task(section.problem, objectives, budget, whole.scoreboard, (), whole.parameters)
    task = replace(task, then=whole.then, baseline=baseline)
    step, lowest = objective_step(task.flat, objectives[0]), lowest_value(task.flat, objectives[0])
    return task.replace(scoreboard=Scoreboard(objectives, axes=[Axis(step=step, lowest=lowest)]))


def values_of(task: Task, plan: Schedule) -> list[float]:
    measures = measure_schedule(task.problem, plan, task.baseline and task.baseline.plan)
    return [objective.value(measures) for objective in (*task.objectives, *task.then)]
