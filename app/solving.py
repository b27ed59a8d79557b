"""From a problem to a checked result: method, checker, bounds."""

import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from batchshop.core.budget import Budget
from batchshop.core.checker import check_schedule
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.measures import measure_schedule
from batchshop.core.numbers import Number, close, meets, tidy
from batchshop.core.objectives import measures_used, parse_objectives
from batchshop.core.pareto import Archive
from batchshop.core.problem import Problem
from batchshop.core.result import Solution, Status
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Scoreboard, Task
from batchshop.methods import Choice, choose, require_supported
from batchshop.models.bounds.bound import strongest
from batchshop.models.bounds.quick import quick_bounds
from batchshop.progress import reporting
from batchshop.results import Result

Start = Result | Schedule | Iterable[Schedule] | None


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
    progress: bool = False,
) -> Result:
    """Return the best schedule found, or a Pareto front for two or three objectives.

    `objectives` default to the problem's. `parameters` are the method's: see `batchshop methods`.
    `time_limit` is in seconds: 10, or none if `iterations`
    is given. The same `iterations`, `seed` and `workers` (default: all cores) give the same
    result. It is never worse than `start`. Ctrl-C returns the best so far.
    """
    budget = Budget.from_settings(time_limit, iterations, seed, workers)
    choice = choose(method, parameters)
    return run(new_task(problem, objectives, budget, start, choice.parameters), choice, progress)


def new_task(
    problem: Problem,
    objectives: str | Sequence[str] | None,
    budget: Budget,
    start: Start = None,
    parameters: object = None,
) -> Task:
    if not isinstance(problem, Problem):
        cure = (
            "Read it first, with batchshop.read"
            if isinstance(problem, str | os.PathLike)
            else "Give one"
        )
        raise InputError(f"{brief(problem)} is not a Problem. {cure}.")
    parsed = parse_objectives(problem.objectives if objectives is None else objectives)
    return Task(
        problem, parsed, budget, Scoreboard(parsed), valid_starts(problem, start), parameters
    )


def valid_starts(problem: Problem, start: Start) -> list[Schedule]:
    if isinstance(start, Result):
        start = start.solutions
    schedules = [start] if isinstance(start, Schedule) else list(start or ())
    for schedule in schedules:
        if not isinstance(schedule, Schedule):
            raise InputError(f"the start is {brief(start)}. Give a Result or a Schedule.")
        if violations := check_schedule(problem, schedule):
            raise InputError(
                f"the start does not fit the problem: {listing(violations, most=3)}. "
                "Give a result of this very problem, or no start."
            )
    return schedules


def run(task: Task, choice: Choice, progress: bool = False) -> Result:
    require_supported(choice.name, task.problem, task.objectives)
    return answer(task, choice.label, choice.method.load(), progress)


def answer(
    task: Task, label: str, method: Callable[[Task], Outcome], progress: bool = False
) -> Result:
    with ctrl_c_stops(task), reporting(task, progress):
        quick = quick_bounds(task.flat, measures_used(task.objectives))
        task.scoreboard.proved(strongest(task.flat, task.objectives, quick))
        outcome = method(task)
        solutions = _checked_front(task, [*outcome.schedules, *task.starts], label)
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
    )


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
        if violations := check_schedule(task.problem, schedule):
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
