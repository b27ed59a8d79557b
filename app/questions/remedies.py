"""Tries proposals from the present plan, and ranks them by the lateness that they save."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from batchshop.core.checker.values import measure_schedule
from batchshop.core.cores import available_cores
from batchshop.core.dates import SECONDS_IN
from batchshop.core.errors import InputError
from batchshop.core.numbers import is_by, tidy
from batchshop.core.problem.shop import Problem
from batchshop.files.outputs import Result
from batchshop.instances.notices import notify
from batchshop.questions.edits import lots_named, with_dates
from batchshop.questions.lateness import Inquest
from batchshop.questions.moments import typed
from batchshop.questions.present import Present, lateness_of, orders_in
from batchshop.questions.proposals import Proposal, proposals
from batchshop.questions.replans import Effort, replanned
from batchshop.questions.scenarios import problem_if

AS_IT_IS = Proposal("Planning again, with nothing changed", "", "", -1)
_FIRST_RUNS, _SECOND_RUNS = 8, 4
_MOST_SUSPECTS = 4
_SECONDS_TO_START = 2.0  # each round's processes
_SECONDS_AROUND_A_RUN = 0.15


class Remedy(NamedTuple):
    """`changes` are its what-if. `result` is a checked plan, of `result.problem`."""

    words: str
    changes: Sequence[str]
    subjects: Sequence[str]
    saves: float
    late_orders: int
    result: Result
    burden: tuple[int, ...]


class Remedies(NamedTuple):
    ranked: list[Remedy]
    """Those that save more than planning again does, and that if it saves any."""
    useless: list[Remedy]
    least: float
    """No plan of the problem as it is has less lateness."""


def remedies_for(
    present: Present, inquest: Inquest, suspects: Sequence[str], effort: Effort
) -> Remedies:
    """`effort.seconds` is for all the runs. The best remedy that leaves lateness gets a second."""
    effort = _for_each_run(effort)
    first = [AS_IT_IS, *proposals(inquest, suspects[:_MOST_SUSPECTS])][:_FIRST_RUNS]
    tried, is_cut_short = _tried(present, first, None, effort)
    control = next((own for own in tried if not own.changes), None)
    least = control.result.lower_bounds[lateness_of(present.problem)] if control else 0
    floor = control.saves if control else 0
    helpful = [own for own in tried if own.changes and not is_by(own.saves, floor)]
    if helpful and not is_cut_short and (best := min(helpful, key=_rank)).late_orders:
        again = Inquest(best.result.problem, best.result, present.now)
        second = proposals(again, list(again.suspects())[:_MOST_SUSPECTS])[:_SECOND_RUNS]
        pairs = [own for own in _tried(present, second, best, effort)[0] if own.saves > best.saves]
        helpful += sorted(pairs, key=_rank)[:2]
    useless = [own for own in tried if own.changes and is_by(own.saves, floor)]
    helpful += [control] if control and control.saves > 0 else []
    return Remedies(sorted(helpful, key=_rank), useless, least)


def _rank(remedy: Remedy) -> tuple[float, int, tuple[int, ...], int]:
    moved = sum(change.kind == "moved" for change in remedy.result.solutions[0].changes)
    return -remedy.saves, len(remedy.changes), remedy.burden, moved


def _for_each_run(effort: Effort) -> Effort:
    if effort.seconds is None:
        return effort
    at_once = _FIRST_RUNS if effort.scheduler else available_cores()
    turns = math.ceil(_FIRST_RUNS / at_once) + math.ceil(_SECOND_RUNS / at_once)
    working = max(effort.seconds - 2 * _SECONDS_TO_START, effort.seconds / 2)
    return effort._replace(
        seconds=max(working / turns - _SECONDS_AROUND_A_RUN, working / turns / 2)
    )


def _tried(
    present: Present, offered: Sequence[Proposal], base: Remedy | None, effort: Effort
) -> tuple[list[Remedy], bool]:
    """Each is tried on top of the `base`. Also return whether Ctrl-C has cut that short."""
    problems: dict[str, Problem] = {}
    for own in offered:
        changes = [*(base.changes if base else ()), own.change]
        with suppress(InputError):  # The hours may be open already.
            problems[own.change] = problem_if(present, changes) if own.change else present.problem
    if not problems:
        return [], False
    solved, remedies = (
        replanned(present, problems, lateness_of(present.problem), ["changes"], effort),
        [],
    )
    for own in (own for own in offered if own.change in solved):
        if failure := solved[own.change].failure:
            notify(f"{own.words} could not be tried: {failure}")
        results = (result for result in solved[own.change].results if result.best)
        remedies += [_remedy(present, *_with_a_date(present, own, r), base) for r in results]
    return remedies, any(own.is_cut_short for own in solved.values())


def _remedy(present: Present, proposal: Proposal, result: Result, base: Remedy | None) -> Remedy:
    measure, plan = lateness_of(present.problem), result.solutions[0]
    remedy = Remedy(
        proposal.words,
        [proposal.change] * bool(proposal.change),
        [proposal.subject],
        tidy(measure_schedule(present.problem, present.solution)[measure] - plan.values[measure]),
        sum(order.late_by > 0 for order in orders_in(result.problem, plan)),
        result,
        (proposal.burden,),
    )
    if not base:
        return remedy
    return remedy._replace(
        words=f"{base.words}, and {proposal.words[0].lower()}{proposal.words[1:]}",
        changes=[*base.changes, *remedy.changes],
        subjects=[*base.subjects, *remedy.subjects],
        burden=base.burden + remedy.burden,
    )


def _with_a_date(present: Present, proposal: Proposal, result: Result) -> tuple[Proposal, Result]:
    """A postponed order is due at its usual hour, on the first day that its plan keeps.

    That leaves the plan's lateness as it is, and no plan's is less than before.
    """
    if not proposal.postponed:
        return proposal, result
    problem, name = result.problem, proposal.postponed
    lots = lots_named(problem, name)
    old = max(lot.due or 0 for lot in lots_named(present.problem, name))
    end = next(own.end for own in orders_in(problem, result.solutions[0]) if own.name == name)
    day = SECONDS_IN["d"] / SECONDS_IN[problem.time_unit or "d"]
    due = min(tidy(old + day * max(1, math.ceil((end - old) / day))), lots[0].due or 0)
    words = f"{proposal.words}: {present.words.moment(due)}"
    proposal = proposal._replace(words=words, change=f"due {name} on {typed(due, problem)}")
    return proposal, result.replace(problem=with_dates(problem, lots, due=due))
