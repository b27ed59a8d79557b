"""One method's schedules as another's start."""

from collections.abc import Callable
from dataclasses import replace

from batchshop.core.task import Outcome, Task

Method = Callable[[Task], Outcome]
_WARM_SHARE = 0.2


def after_warm_start(
    first: Method, parameters: object, label: str, then: Method, task: Task
) -> Outcome:
    """The first method gets a fifth of the time, and the second whatever it leaves."""
    warm = task.replace(parameters=parameters).run_part(first, _WARM_SHARE, task.starts)
    known = [*warm.schedules, *task.starts]
    finders = task.scoreboard.finders
    finders.update({name: label for name, finder in finders.items() if not finder})
    if known and task.scoreboard.is_closed and not task.then:
        return Outcome(known)
    outcome = then(task.part(task.budget.remaining, known))
    return replace(outcome, schedules=[*known, *outcome.schedules])


def after_repair(method: Method, task: Task) -> Outcome:
    """Only the search can mend a start, so the other methods get it from there."""
    if not task.needs_repair:
        return method(task)
    from batchshop.heuristics.portfolio import repair

    return after_warm_start(repair, None, "search", method, task)
