"""The `search` method: chooses the search that suits the rules, and breaks ties after it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from batchshop.core.objectives import CLASSIC_MEASURES, measures_used
from batchshop.core.problem.rules import FORWARD, Support
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.engines.annealing import search as annealing
from batchshop.heuristics.engines.sweeps import search as resources
from batchshop.heuristics.engines.tariffs import search as tariffs
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.parameters import SearchParameters
from batchshop.heuristics.runtime.compiling import Entry, prepare

Search = Callable[[Task, Exchange | None], Outcome]
Entries = tuple[Entry[..., Any], ...]

ENTRIES = annealing.ENTRIES
SPECIALISTS: list[tuple[Callable[[Task], bool], Search, Entries]] = [
    (resources.shares_resources, resources.search_with_resources, resources.ENTRIES),
    (tariffs.follows_a_tariff, tariffs.search_under_tariff, tariffs.ENTRIES),
]
"""Each search, between the test of whether it suits a task and its kernels."""

_ANNEALED = Support.of(FORWARD, CLASSIC_MEASURES)
_SECONDS_PER_OPERATION = 2e-4  # that handing a plan to the tie-breaks and back takes


def search(task: Task) -> Outcome:
    return with_ties_broken(first_objective, task)


def is_annealed(task: Task) -> bool:
    return _ANNEALED.covers(task.flat, task.objectives)


def first_objective(task: Task, exchange: Exchange | None = None) -> Outcome:
    """Search for the objective, or the front, and leave the tie-breaks."""
    return _chosen(task)[0](task, exchange)


def entries_for(task: Task) -> Entries:
    """Return the kernels that `first_objective` will run."""
    return _chosen(task)[1]


def _chosen(task: Task) -> tuple[Search, Entries]:
    if is_annealed(task):
        return annealing.search, annealing.ENTRIES
    for suits, function, entries in SPECIALISTS:
        # Only the timetabling search repairs a draft.
        if (task.starts or not task.drafts) and suits(task):
            return function, entries
    return timetabling.search_timetables, timetabling.ENTRIES


def repair(task: Task) -> Outcome:
    """Return valid schedules close to the task's drafts, and search no further."""
    return (annealing.repair if is_annealed(task) else timetabling.repair)(task)


def with_ties_broken(method: Callable[[Task], Outcome], task: Task) -> Outcome:
    """The tie-breaks get the time that the method leaves, and a share at least."""
    budget, board = task.budget, task.scoreboard
    if not task.then or task.seconds_to_share < _SECONDS_PER_OPERATION * task.flat.operation_count:
        return method(task)
    prepare(timetabling.ENTRIES, task)
    shares = (
        task.parameters if isinstance(task.parameters, SearchParameters) else SearchParameters()
    )
    known, is_replanned = list(task.starts), "changes" in measures_used(task.then)
    if is_replanned and is_annealed(task):
        # Annealing upsets every start, so it must first have to beat a plan that upsets few.
        known += task.run_part(timetabling.search_timetables, shares.outward_share, known).schedules
    share = shares.tie_share if is_annealed(task) and not is_replanned else shares.steered_tie_share
    outcome = Outcome([]) if known and board.is_closed else task.run_part(method, 1 - share, known)
    known += outcome.schedules
    if known and budget.remaining and not (board.gap and board.is_closed):
        known += task.run_part(timetabling.break_ties, 1, known).schedules
    return replace(outcome, schedules=known)
