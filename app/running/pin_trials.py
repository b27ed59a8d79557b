"""Runs a method so that, if pins leave it without a plan, there is time to find out which."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from batchshop.core.checker.tasks import faults_of
from batchshop.core.errors import listing
from batchshop.core.flat.pins import pin_named
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task

Method = Callable[[Task], Outcome]

_FIRST_SHARE, _MOST_FIRST_SECONDS = 0.1, 2.0
_METHOD_SHARE = 0.75  # where that has found no plan
_WAIVER_SHARE = 0.1


def naming_obstacles(method: Method, takes_starts: bool, task: Task) -> Outcome:
    if not task.flat.pinned_loads or (task.starts and not task.waived):
        return method(task)
    from batchshop.heuristics.unpinning import first_plan

    if task.starts:
        notes = task.run_part(_blame_waivers, _WAIVER_SHARE, ()).notes
        return replace(outcome := method(task), notes=[*outcome.notes, *notes])
    share = _FIRST_SHARE
    if task.budget.iterations is None:
        share = min(share, _MOST_FIRST_SECONDS / (task.seconds_to_share + 1e-9))
    if plans := first_plan(task, share):
        return _from(plans, method, task) if takes_starts else method(task)
    outcome = task.run_part(method, _METHOD_SHARE, ())
    if outcome.proven or task.budget.stop.is_set():
        return outcome
    if not outcome.schedules:
        outcome = _blame_failure(outcome, task)
    goes_on = takes_starts and task.budget.iterations is None and not task.scoreboard.is_closed
    return _from(outcome.schedules, method, task) if outcome.schedules and goes_on else outcome


def _from(starts: Sequence[Schedule], method: Method, task: Task) -> Outcome:
    task.scoreboard.keep(lambda: starts)
    outcome = task.run_part(method, 1, starts)
    return replace(outcome, schedules=[*outcome.schedules, *starts])


def _blame_failure(outcome: Outcome, task: Task) -> Outcome:
    from batchshop.heuristics.unpinning import unpinned
    from batchshop.running.pin_notes import describe_obstacles

    if (found := unpinned(task)) is None:
        return replace(
            outcome, notes=[*outcome.notes, "No plan was found without the pins either."]
        )
    if not faults_of(task, found.plan):
        return Outcome([found.plan])
    task.scoreboard.nearest = None  # Its misses would put the blame on the limits.
    return replace(outcome, notes=[*outcome.notes, *describe_obstacles(task, found)])


def _blame_waivers(task: Task) -> Outcome:
    """Limits give way to the past. Say so if it is pins that leave them no room."""
    from batchshop.heuristics.unpinning import unpinned

    assert task.scale
    found = unpinned(replace(task, problem=task.scale.problem(), waived=()))
    if not (found and found.obstacles):
        return Outcome([])
    pins = [pin_named(own.pin, task.flat.wording) for own in found.obstacles]
    pins += ["perhaps later ones"] * bool(found.untried)
    return Outcome([], notes=[f"No limit would have to give way without {listing(pins)}."])
