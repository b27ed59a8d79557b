"""From a problem to a checked result: method, checker, bounds."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from numbers import Real

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, Notice, brief
from batchshop.core.objectives import (
    measures_used,
    parse_objective,
    parse_objectives,
    parse_tie_breaks,
)
from batchshop.core.problem.census import amounts_in
from batchshop.core.problem.rules import WAIVABLE
from batchshop.core.problem.shop import Problem
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.files.bookings import Confirmations, bookings_for
from batchshop.files.outputs import Result
from batchshop.methods import Choice, choose, require_fit
from batchshop.models.bounds.bound import post_bounds
from batchshop.models.bounds.impossibility import impossibilities
from batchshop.models.bounds.quick import must_hurry, quick_bounds
from batchshop.running.lookout import Lookout
from batchshop.running.pins import Pins
from batchshop.running.progress import reporting
from batchshop.running.results import checked_front, result_of
from batchshop.running.salvage import attach_best
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.signals import watching
from batchshop.running.starts import Moment, Start, with_start


def solve(
    problem: Problem,
    objectives: str | Sequence[str] | None = None,
    *,
    method: str = "auto",
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Start = None,
    freeze_until: Moment = None,
    gap: float = 0,
    progress: bool = False,
    then: str | Sequence[str] | None = None,
    pins: Pins = (),
    confirmations: Confirmations = None,
    unbooked: str = "open",
    on_best: Callable[[Result], object] | None = None,
    certificate: bool = False,
) -> Result:
    """Return the best schedule found, or a Pareto front for two or three objectives.

    `objectives` default to the problem's. `parameters` are the method's: see `batchshop methods`.
    `time_limit` is in seconds: 10, or none if `iterations` is given. The same `iterations`, `seed`
    and `workers` (default: all cores) give the same result. The solve ends early once it is proven
    within `gap` (0.01 is 1%). Ctrl-C, SIGTERM or SIGHUP returns the best so far, and an exception
    that cuts the search short has it as `best_so_far`.

    The result is never worse than a valid `start`, and an invalid one is repaired. With
    `freeze_until`, what the start had begun by then stays, and nothing else starts earlier.
    `pins` are jobs, or (job, step) pairs, whose batches in the start stay as they are. A pin
    {"order": [...]} of several keeps only their batches' machines, members and order.

    `confirmations` say what has really happened: a file, a data frame or `Booking`s, by default the
    export's own sheet. The freeze is then by default the last of them. What the start had begun and
    they lack is "open" again, or with `unbooked` "planned" went as planned.

    `then` lists objectives that break ties, in order; "none" turns the default ones off.

    `on_best` is called with a checked `Result` whenever a better plan or front is seen: from
    another thread, at most 20 times a second. If it returns True, the solve ends. If it raises,
    so does `solve`, and the exception has the plan as `best_so_far`.

    With `certificate`, the result carries what its bounds rest on, and `check` verifies that.
    """
    budget = Budget.from_settings(time_limit, iterations, seed, workers)
    choice, lookout = choose(method, parameters), None if on_best is None else Lookout(on_best)
    task = new_task(problem, objectives, budget, None, choice.parameters, gap)
    task = with_start(
        task, start, freeze_until, pins, bookings_for(problem, confirmations), unbooked
    )
    task = replace(with_tie_breaks(task, then, choice), certifies=bool(certificate))
    return run(task, choice, progress, lookout)


def new_task(
    problem: Problem,
    objectives: str | Sequence[str] | None,
    budget: Budget,
    start: Start = None,
    parameters: object = None,
    gap: float = 0,
) -> Task:
    if not isinstance(problem, Problem):
        cure = (
            "Read it first, with batchshop.read"
            if isinstance(problem, str | os.PathLike)
            else "Give one"
        )
        raise InputError(f"{brief(problem)} is not a Problem. {cure}.")
    parsed = parse_objectives(problem.objectives if objectives is None else objectives)
    if not isinstance(gap, Real) or not 0 <= gap < 1:
        raise InputError(f"the gap is {brief(gap)}. Give a share below 1: 0.02 is 2%.")
    if gap and len(parsed) > 1:
        raise InputError("a front has no one gap to stop at. Give one objective, or no gap.")
    task = Task(problem, parsed, budget, Scoreboard(parsed, gap), (), parameters)
    return task if start is None else with_start(task, start)


def with_tie_breaks(task: Task, then: str | Sequence[str] | None, choice: Choice) -> Task:
    """The argument wins over the problem's field, and that over the default."""
    then = task.problem.then if then is None else then
    if then is None:
        names = _default_tie_breaks(task) if choice.method.function else []
    else:
        names = [objective.name for objective in parse_tie_breaks(then)]
    if len(task.objectives) > 1:
        if names and then is not None:
            warnings.warn("a front has no ties to break, so `then` is not used.", Notice, 1)
        return task
    return replace(
        task, then=tuple(parse_objective(n) for n in names if n != task.objectives[0].name)
    )


def _default_tie_breaks(task: Task) -> list[str]:
    problem = task.problem
    has_dues = any(job.due is not None for job in problem.jobs)
    work = "energy_cost" if problem.tariff else "energy"
    work = work if any(amounts_in(problem, "power")) else "busy_time"
    return ["changes"] * bool(task.baseline) + ["tardiness"] * has_dues + [work]


def run(
    task: Task, choice: Choice, progress: bool = False, lookout: Lookout | None = None
) -> Result:
    require_fit(choice, task)
    method = choice.load()
    task.budget.excuse_start_up()
    return answer(task, choice.label, method, progress, lookout)


def answer(
    task: Task,
    label: str,
    method: Callable[[Task], Outcome],
    progress: bool = False,
    lookout: Lookout | None = None,
) -> Result:
    """The method gets the task in whole numbers, and answers in those."""
    inner, outcome = in_whole_numbers(task), Outcome([])
    with watching() as watch:
        try:
            with watch.stopping(inner), reporting(inner, progress):
                if inner.freeze and not inner.starts and inner.flat.rules & WAIVABLE:
                    from batchshop.heuristics.waiving import give_way

                    inner = give_way(inner, method)
                with lookout.beside(task, inner, label) if lookout else nullcontext():
                    outcome = _certified_outcome(task, inner, label, method)
            if not lookout:
                return result_of(task, inner, outcome, label)
            outcome = lookout.completed(inner, outcome)
            lookout.finish(result := result_of(task, inner, outcome, label))
            return result
        except BaseException as error:
            best = attach_best(error, task, inner, outcome.schedules, label)
            if best and watch.has_only_stopped(error):
                return best
            raise


def _certified_outcome(
    task: Task, inner: Task, label: str, method: Callable[[Task], Outcome]
) -> Outcome:
    if not task.certifies:
        return _outcome(task, inner, label, method)
    from batchshop.running.certifying import certified

    return certified(task, inner, lambda: _outcome(task, inner, label, method))


def _outcome(task: Task, inner: Task, label: str, method: Callable[[Task], Outcome]) -> Outcome:
    is_hurried = must_hurry(inner)
    post_bounds(inner, quick_bounds(inner.flat, measures_used(inner.objectives), is_hurried))
    for solution in checked_front(inner, inner.starts, label):
        inner.scoreboard.found(solution.values, "the start")
    reasons = [] if task.starts or inner.starts or is_hurried else impossibilities(inner.flat)
    outcome = Outcome([], proven=True, notes=reasons) if reasons else method(inner)
    if outcome.proven and not (outcome.schedules or task.starts or inner.starts or outcome.notes):
        from batchshop.hybrid.conflicts import explain

        outcome = replace(outcome, notes=[explain(inner)])
    return outcome
