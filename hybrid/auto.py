"""The default method: the search, with as much proof as is worth its time."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from threading import Event

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.kernels.compiling import prepare
from batchshop.heuristics.search.method import search
from batchshop.heuristics.search.worker import ENTRIES
from batchshop.models.bounds.bound import post_bounds
from batchshop.models.bounds.portfolio import can_price, priced_bounds
from batchshop.models.driver import can_complete
from batchshop.models.exact import cpsat

__all__ = ["ENTRIES", "auto"]

_PROVABLE_OPERATIONS = 20
_LEAST_SECONDS = 3.0  # for a solver's process to start and still be of use
_BOUNDING_SHARE = 0.25


def auto(task: Task) -> Outcome:
    prepare(ENTRIES, task)
    # What a solver finds depends on the clock, and counted iterations must repeat.
    if task.budget.iterations is not None or task.budget.remaining < _LEAST_SECONDS:
        return search(task)
    is_small = task.flat.operation_count <= _PROVABLE_OPERATIONS
    if is_small and can_complete(task.flat, task.objectives):
        return _search_then_prove(task)
    with _bounds_beside(task):
        return search(task)


def _search_then_prove(task: Task) -> Outcome:
    first = search(task.part(0.3, task.starts))
    if task.scoreboard.is_closed and len(first.schedules) == 1:
        return first
    proof = cpsat(task.part(0.7 * task.budget.remaining, first.schedules))
    known = [*first.schedules, *proof.schedules]
    if proof.proven or not task.budget.remaining:
        return Outcome(known, proof.proven)
    with _bounds_beside(task):
        return Outcome([*known, *search(task.part(task.budget.remaining, known)).schedules])


@contextmanager
def _bounds_beside(task: Task) -> Iterator[None]:
    """The search watches the scoreboard, and stops if a bound meets its best."""
    seconds = task.budget.elapsed + _BOUNDING_SHARE * task.budget.remaining
    budget = replace(task.budget, seconds=seconds, reserve=0, stop=Event())

    def raise_bounds() -> None:
        for bound in priced_bounds(task.flat, task.objectives, budget):
            post_bounds(task, [bound])

    with ThreadPoolExecutor(1, "batchshop-bounds") as pool:
        work = pool.submit(raise_bounds) if can_price(task.flat, task.objectives) else None
        try:
            yield
        finally:
            budget.stop.set()
        if work:
            work.result()
