"""The default method: the search, with as much proof as is worth its time."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.kernels.runtime.compiling import prepare
from batchshop.heuristics.search.exchange import Exchange
from batchshop.heuristics.search.method import ENTRIES, search
from batchshop.hybrid.solver_strategy import run_solvers
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.models.driver import can_complete
from batchshop.models.exact import cpsat

__all__ = ["ENTRIES", "auto"]

_PROVABLE_OPERATIONS = 20
_LEAST_SECONDS = 2.5  # for a solver's process to start and still be of use
_FIRST_SEARCH_SECONDS = 0.3


def auto(task: Task) -> Outcome:
    prepare(ENTRIES, task)
    # What a solver finds depends on the clock, and counted iterations must repeat.
    if task.budget.iterations is not None or task.budget.remaining < _LEAST_SECONDS:
        return search(task)
    flat = task.flat
    if flat.operation_count <= _PROVABLE_OPERATIONS and can_complete(flat, task.objectives):
        return _search_then_prove(task)
    return _assisted_search(task)


def _search_then_prove(task: Task) -> Outcome:
    first = search(task.part(_FIRST_SEARCH_SECONDS, task.starts))
    if task.scoreboard.is_closed and len(first.schedules) == 1:
        return first
    known = [*first.schedules, *task.starts]
    proof = cpsat(task.part(0.75 * task.budget.remaining, known))
    known += proof.schedules
    if proof.proven or task.scoreboard.is_closed or not task.budget.remaining:
        return Outcome(known, proof.proven)
    return Outcome([*known, *_assisted_search(task.part(task.budget.remaining, known)).schedules])


def _assisted_search(task: Task) -> Outcome:
    """The search watches the scoreboard, and stops when a bound comes close enough."""
    exchange = Exchange()
    solver = SolverThread(task, exchange)
    with closing(solver), ThreadPoolExecutor(1, "batchshop-solver") as executor:
        work = executor.submit(run_solvers, solver)
        try:
            outcome = search(task, exchange)
        finally:
            solver.stopped.set()
        work.result()
    schedules = [*outcome.schedules, *solver.finds.values()]
    return Outcome(schedules, exchange.is_hopeless and not schedules, outcome.statistics)
