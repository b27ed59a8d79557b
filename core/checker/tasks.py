"""Checks a schedule against all that a task asks: its problem, its frozen past and its pins."""

from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.pins import check_pins
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task


def faults_of(task: Task, schedule: Schedule) -> list[str]:
    until = task.freeze and task.freeze.until
    return (
        check_schedule(task.problem, schedule, until, task.waived)
        or check_freeze(task.problem, task.freeze, schedule)
        or check_pins(task.baseline, schedule)
    )
