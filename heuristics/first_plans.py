"""Plans by dispatching rules: as the method `dispatch`, and as a large shop's first plan."""

from functools import partial

from batchshop.core.objectives import measures_used
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.sections import search as sections
from batchshop.heuristics.engines.annealing import search as annealing
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.parameters import parameters_of
from batchshop.heuristics.racing import best_of, counted, value_of
from batchshop.heuristics.relaxing import open_work

_LEAST_OPERATIONS = 400
_PATIENCE, _BRIEF_PATIENCE = 600, 12  # plays
_BRIEF_SHARE = 0.2
_URGENT = frozenset({"flow_time", "tardiness", "order_tardiness", "tardy_jobs"})
"""The rules aim at these. Without one, they only give a large shop a plan to cut."""


def dispatch(task: Task) -> Outcome:
    """What the rule does not know, such as resources, is mended by timetabling."""
    stand_in = open_work(task)
    shop = stand_in.task if stand_in else task
    played = dispatching.by_rule(shop, is_first_come=task.parameters.rule == "fifo")
    plan = played.placement.schedule(shop.flat)
    if played.is_whole and dispatching.is_exact(task):
        return Outcome([plan])
    draft = stand_in.back(plan) if stand_in else plan
    return timetabling.repair(task.replace(starts=(), drafts=[draft]))


def with_first_plan(task: Task, helps_if_large: bool) -> Task:
    """Return the task with the best rule's plan as its start, if that is the best plan so far."""
    share, flat = parameters_of(task).rule_share, task.flat
    if not share or flat.operation_count < _LEAST_OPERATIONS or len(task.objectives) > 1:
        return task
    if task.needs_repair or not dispatching.is_exact(task) or task.scoreboard.is_closed:
        return task
    is_aimed = not _URGENT.isdisjoint(measures_used(task.objectives))
    is_annealed = annealing.keeps_limits(task)
    if (is_aimed and is_annealed) or (helps_if_large and sections.is_large(task)):
        task = _with_best_rule(task, share * _BRIEF_SHARE, _BRIEF_PATIENCE)
    # Annealing gains more in the same time, and each section will get a rule of its own.
    if is_annealed or not is_aimed or task.scoreboard.is_closed or sections.suits(task):
        return task
    return _with_best_rule(task, share, _PATIENCE)


def _with_best_rule(task: Task, share: float, patience: int) -> Task:
    plans = task.run_part(counted(partial(_by_best_rule, patience), share), share, ()).schedules
    for plan in plans:
        task.scoreboard.found({task.objectives[0].name: value_of(task, plan)}, dispatching.FINDER)
    return task.replace(starts=[best_of(task, [*task.starts, *plans])]) if plans else task


def _by_best_rule(patience: int, task: Task) -> Outcome:
    played = dispatching.by_best_rule(task, patience)
    return Outcome([played.placement.schedule(task.flat)] if played.is_whole else [])
