"""A shop with many twins of each machine, as a few lines that each get a like share of the jobs.

A move weighs every machine of a step, so it is slow in a wide shop. A few twins pool well enough.
"""

import math
from functools import partial

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.rules import CONTENTS, HOURS, ROUTES, TIME_LIMITS, Support
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.sections.cutting import Cut
from batchshop.heuristics.driver.sections.rounds import Method, in_rounds, task_of, values_of
from batchshop.heuristics.driver.sections.section import Section
from batchshop.heuristics.parameters import parameters_of

FINDER = "a search by lines"

# Nothing else may tie the lines together, and no share of the jobs may be harder than all of them.
_SUPPORT = Support.of(
    ROUTES
    | CONTENTS
    | HOURS
    | {"release", "breaks", "capacities", "blocks", "wait_limits"}
    | TIME_LIMITS - {"pins", "finish_by"},
    MEASURES.keys() - {"changes"},
)
_TWINS, _SECTIONS = 5, 4  # of each machine in a line, and in its steps
_MOST_UNEVENNESS = 0.1
_SECONDS_PER_OPERATION = 1e-4  # that building and searching the lines takes at least


def suits(task: Task) -> bool:
    has_time = task.seconds_to_share > _SECONDS_PER_OPERATION * task.flat.operation_count
    if task.starts or task.drafts or len(task.objectives) > 1 or not has_time:
        return False
    return _SUPPORT.covers(task.flat, task.objectives) and _lines_of_machines(task) is not None


def search(method: Method, task: Task, exchange: Exchange) -> Outcome:
    flat, line, pool = task.flat, _lines_of_machines(task), WorkerPool.open(task, exchange)
    assert line is not None
    shares, names = np.bincount(line[line >= 0]), [own.name for own in flat.problem.machines]
    cuts = [
        Cut(jobs, -math.inf, math.inf, frozenset(names[m] for m in np.flatnonzero(line == number)))
        for number, jobs in enumerate(_dealt(flat, shares / shares.sum()))
    ]
    limit, batches = RunLimit.whole(task.budget, task.seconds_to_finish(1)), []
    for finds in in_rounds(pool, cuts, partial(_search_line, method, task), limit, 1):
        if not all(plans := [plan for _, plan in finds]):
            return Outcome([])
        batches += [batch for plan in plans if plan for batch in plan.batches]
    task.scoreboard.finders[task.objectives[0].name] = FINDER
    return Outcome([Schedule(sorted(batches, key=lambda batch: (batch.start, batch.end)))])


def _search_line(method: Method, whole: Task, cut: Cut, budget: Budget) -> Schedule | None:
    count = whole.flat.operation_count
    nowhere = Placement(np.full(count, -1), np.zeros(count), np.zeros(count), np.full(count, -1))
    section = Section(whole, nowhere, cut.operations(whole.flat, nowhere), cut)
    task = task_of(section, whole, budget)
    plans = method(task).schedules
    return min(plans, key=partial(values_of, task)) if len(plans) > 1 else next(iter(plans), None)


def _lines_of_machines(task: Task) -> Ints | None:
    """Number each machine's line; -1 if it has no work. None if the shop is not wide."""
    flat, options, size = task.flat, task.flat.options, parameters_of(task).section_operations
    if not size or flat.operation_count < 2 * _SECTIONS * size:
        return None
    keys = np.random.default_rng(0).random(flat.operation_count)[options.operation]
    work = np.bincount(options.machine, keys * (1 + options.time), flat.machine_count)
    used, line = np.flatnonzero(work), np.full(flat.machine_count, -1)
    kinds = np.column_stack([work, flat.machines.capacity])[used]
    _, kind, twins = np.unique(kinds, axis=0, return_inverse=True, return_counts=True)
    count = min(twins.min() // _TWINS, flat.operation_count // (_SECTIONS * size))
    count -= count % task.budget.workers * (count > task.budget.workers)
    if count < 2:
        return None
    edges = np.linspace(0, twins.min(), count + 1).round() / twins.min()
    for number, total in enumerate(twins.tolist()):
        counts = np.diff((edges * total).round()).astype(np.int64)
        if (counts < (1 - _MOST_UNEVENNESS) * np.diff(edges) * total).any():
            return None
        line[used[kind.ravel() == number]] = np.arange(count).repeat(counts)
    return line


def _dealt(flat: FlatProblem, shares: Floats) -> list[Ints]:
    """Deal the jobs like cards, sorted so that neighbours need the same at the same time."""
    jobs, operations = flat.jobs, flat.operations
    keys = np.random.default_rng(0).random(flat.family_count)[operations.family]
    route = np.add.reduceat(keys * flat.shortest_time, jobs.first)
    order = np.lexsort((operations.size[jobs.first], jobs.due, route, jobs.release))
    turns = (np.arange(len(order))[:, None] + 0.5) / shares
    line = np.argsort(turns.ravel(), kind="stable")[: len(order)] % len(shares)
    return [np.sort(order[line == number]) for number in range(len(shares))]
