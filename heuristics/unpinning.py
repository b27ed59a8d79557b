"""Where no plan is found with all the pins: finds one that keeps as many as it can."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from batchshop.core.flat.pins import with_pins
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Task
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.racing import counted

_TRIAL_SHARE = 0.2  # of the time that is left. A trial that succeeds takes next to none
_BARE_SHARE = 0.5  # for the one without any pin, which all others depend on
_MOST_OBSTACLES = 4


class Obstacle(NamedTuple):
    pin: Batch
    nearest: Schedule | None  # of the plans that were tried with it


class Unpinned(NamedTuple):
    """The plan keeps every rule, and every pin but the obstacles and perhaps the untried."""

    plan: Schedule
    obstacles: list[Obstacle]
    untried: list[Batch]


def first_plan(task: Task, share: float) -> Sequence[Schedule]:
    return task.run_part(counted(timetabling.brief_repair, share), share, ()).schedules


def unpinned(task: Task) -> Unpinned | None:
    """Put the pins back by halves. None if no plan is found even without any."""
    plan, _ = _trial(task, [])
    if plan is None:
        return None
    pins = sorted((load.pin for load in task.flat.pinned_loads), key=lambda pin: pin.start)
    groups, kept, obstacles = [pins], list[Batch](), list[Obstacle]()
    while groups and task.budget.remaining and len(obstacles) < _MOST_OBSTACLES:
        group = groups.pop()
        found, nearest = _trial(task, [*kept, *group])
        if found:
            plan, kept = found, [*kept, *group]
        elif half := len(group) // 2:
            groups += group[half:], group[:half]
        else:
            obstacles.append(Obstacle(group[0], nearest))
    return Unpinned(plan, obstacles, [pin for group in reversed(groups) for pin in group])


def _trial(task: Task, pins: Sequence[Batch]) -> tuple[Schedule | None, Schedule | None]:
    """Return a valid plan with only these pins, or else the nearest one."""
    assert task.baseline
    board, baseline = Scoreboard(task.objectives), with_pins(task.baseline.plan, pins)
    trial = replace(task, baseline=baseline, scoreboard=board, drafts=[baseline.plan])
    plans = first_plan(trial, _TRIAL_SHARE if pins else _BARE_SHARE)
    return plans[0] if plans else None, board.nearest() if board.nearest else None
