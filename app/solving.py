"""From a problem to a checked result: method, checker, bounds."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real

from batchshop.core.budget import Budget
from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import Number, close, meets, show, tidy
from batchshop.core.objectives import measures_used, parse_objectives
from batchshop.core.pareto import Archive
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.freezing import changes
from batchshop.core.result import Solution, Status
from batchshop.core.schedule import Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.methods import Choice, choose, require_fit
from batchshop.models.bounds.bound import post_bounds
from batchshop.models.bounds.hours import impossibilities
from batchshop.models.bounds.quick import quick_bounds
from batchshop.outputs import Result
from batchshop.progress import reporting
from batchshop.starts import Moment, Start, with_start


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
) -> Result:
    """Return the best schedule found, or a Pareto front for two or three objectives.

    `objectives` default to the problem's. `parameters` are the method's: see `batchshop methods`.
    `time_limit` is in seconds: 10, or none if `iterations` is given. The same `iterations`, `seed`
    and `workers` (default: all cores) give the same result. The solve ends early once it is proven
    within `gap` (0.01 is 1%), and Ctrl-C returns the best so far.

    The result is never worse than a valid `start`, and an invalid one is repaired. With
    `freeze_until`, what the start had begun by then stays, and nothing else starts earlier.
    """
    budget = Budget.from_settings(time_limit, iterations, seed, workers)
    choice = choose(method, parameters)
    task = new_task(problem, objectives, budget, None, choice.parameters, gap)
    return run(with_start(task, start, freeze_until), choice, progress)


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
    return with_start(Task(problem, parsed, budget, Scoreboard(parsed, gap), (), parameters), start)


def run(task: Task, choice: Choice, progress: bool = False) -> Result:
    require_fit(choice, task)
    method = choice.load()
    task.budget.excuse_start_up()
    return answer(task, choice.label, method, progress)


def answer(
    task: Task, label: str, method: Callable[[Task], Outcome], progress: bool = False
) -> Result:
    with ctrl_c_stops(task), reporting(task, progress):
        post_bounds(task, quick_bounds(task.flat, measures_used(task.objectives)))
        for solution in (starts := _checked_front(task, task.starts, label)):
            task.scoreboard.found(solution.values, "the start")
        reasons = [] if starts else impossibilities(task.flat)
        outcome = Outcome([], proven=True, notes=reasons) if reasons else method(task)
        solutions = _checked_front(task, [*starts, *outcome.schedules], label)
        notes = list(_notes(task, solutions, outcome))
    bounds = _final_bounds(task, solutions, outcome)
    return Result(
        problem=task.problem,
        problem_name=task.problem.name,
        method=label,
        status=_status(solutions, bounds, outcome),
        seed=task.budget.seed,
        seconds=round(task.budget.elapsed, 3),
        objectives=[objective.name for objective in task.objectives],
        lower_bounds=bounds,
        solutions=solutions,
        found_by={name: task.scoreboard.finders.get(name) or label for name in bounds if solutions},
        proved_by=task.scoreboard.provers,
        frozen_until=tidy(task.freeze.until) if task.freeze else None,
        notes=notes,
    )


def _notes(task: Task, solutions: list[Solution], outcome: Outcome) -> Iterator[str]:
    yield from outcome.notes
    if outcome.proven and not solutions and not outcome.notes:
        from batchshop.hybrid.conflicts import explain

        yield explain(task)
    if task.freeze:
        kept, until = task.freeze.kept, show(task.freeze.until)
        yield f"Frozen until {until}: {len(kept.batches)} batches, {len(kept.maintenance)} stops."
    if solutions and (task.drafts or task.freeze):
        before = [*task.drafts, *task.starts][0]
        if task.drafts:
            faults = check_schedule(task.problem, before) or check_freeze(
                task.problem, task.freeze, before
            )
            yield f"The start needed repair: {listing(faults, most=2)}."
        yield from changes(before, solutions[0])


@contextmanager
def ctrl_c_stops(task: Task) -> Iterator[None]:
    """The first Ctrl-C ends the search. With nothing to return, or a second time, it interrupts."""

    def stop(signal_number: int, frame: object) -> None:
        is_final = task.budget.stop.is_set() or task.scoreboard.compiling
        task.budget.stop.set()
        if is_final:
            raise KeyboardInterrupt

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _checked_front(task: Task, schedules: Sequence[Schedule], method: str) -> list[Solution]:
    solutions = []
    for schedule in schedules:
        violations = check_schedule(task.problem, schedule)
        if violations := violations or check_freeze(task.problem, task.freeze, schedule):
            raise RuntimeError(
                f"method {method!r} has a bug, and broke a rule: {listing(violations)}"
            )
        measures = measure_schedule(task.problem, schedule)
        values = {objective.name: tidy(objective.value(measures)) for objective in task.objectives}
        solutions.append(Solution(schedule.batches, schedule.maintenance, values=values))
    archive: Archive[Solution] = Archive(lambda solution: list(solution.values.values()))
    archive.extend(solutions)
    return archive.items


def _final_bounds(task: Task, solutions: list[Solution], outcome: Outcome) -> dict[str, Number]:
    bounds = {}
    for name, bound in task.scoreboard.bounds.items():
        least = min((solution.values[name] for solution in solutions), default=bound)
        if bound > least and not close(bound, least):
            raise RuntimeError(f"bug: the bound {bound} on {name} exceeds a checked value, {least}")
        is_reached = outcome.proven or meets(least, bound)
        bounds[name] = tidy(least if is_reached else bound)
    return bounds


def _status(solutions: list[Solution], bounds: dict[str, Number], outcome: Outcome) -> Status:
    if not solutions:
        return "infeasible" if outcome.proven else "unknown"
    return "optimal" if outcome.proven or solutions[0].values == bounds else "feasible"
