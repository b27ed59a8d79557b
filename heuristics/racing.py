"""Where several searches could lead, each gets a short trial, and the best gets the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.thermostat import SMALL_OPERATIONS
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.parameters import parameters_of
from batchshop.heuristics.relaxing import StandIn, scoreboard_for
from batchshop.heuristics.runtime.compiling import Entries, prepare

Method = Callable[[Task], Outcome]

_LEAST_TRIAL_SECONDS, _TRIAL_SECONDS_PER_OPERATION = 0.12, 1e-4
_MOST_FOR_TRIALS = 0.2  # of the time
_HEAD_START = 0.05  # of a favourite's value: it starts slowly, and ends far ahead


class Lead(NamedTuple):
    """A search that can take a shop from its first plan to its last."""

    suits: Callable[[Task], bool]  # with a stand-in, this is asked of that
    search: Callable[[Task, Exchange], Outcome]
    entries: Callable[[Task], Entries]
    stand_in: Callable[[Task], StandIn | None] | None = None
    is_sure: bool = False  # no later row is worth a trial
    is_favourite: Callable[[Task], bool] = lambda _: False  # it leads where trials take too long
    needs_polish: bool = False  # as does any with a stand-in
    least_operations: int = SMALL_OPERATIONS  # with fewer, it takes no part in a race


Runner = Callable[[Lead, Task], Outcome]
"""Runs a lead, alone or with solvers beside it."""


class Contender(NamedTuple):
    lead: Lead
    stand_in: StandIn | None

    def task_for(self, task: Task) -> Task:
        return self.stand_in.task if self.stand_in else task

    def is_favourite(self, task: Task) -> bool:
        return self.lead.is_favourite(self.task_for(task))


def alone(lead: Lead, task: Task) -> Outcome:
    prepare(lead.entries(task), task)
    return lead.search(task, Exchange())


def race(contenders: Sequence[Contender], run: Runner, task: Task) -> Outcome:
    """The last contender can find any plan. It goes first, and wins a draw."""
    shares, board, share = parameters_of(task), task.scoreboard, _trial_share(task)
    favourite = next((own for own in contenders if own.is_favourite(task)), None)
    has_trials = 0 < share <= max(_MOST_FOR_TRIALS / len(contenders), shares.trial_share)
    if not (has_trials or favourite):
        return run(contenders[-1].lead, task)

    def phase(method: Method, share: float, starts: Sequence[Schedule]) -> Outcome:
        return task.run_part(counted(method, share), share, starts)

    prepare(timetabling.ENTRIES, task)
    first = task.starts or phase(timetabling.repair, shares.first_plan_share, ()).schedules
    known, rated = list(first), math.inf
    winner = favourite if favourite and first else contenders[-1]
    for contender in reversed(contenders) if has_trials else ():
        if (known and board.is_closed) or not task.budget.remaining:
            break
        # Loading the kernels would take much of a trial.
        prepare(contender.lead.entries(contender.task_for(task)), task)
        plans = phase(partial(_lead, contender, alone), share, first).schedules[:1]
        known += plans
        for value in (value_of(task, plan) for plan in plans):
            value -= _HEAD_START * abs(value) * (contender is favourite)
            winner, rated = (contender, value) if value < rated else (winner, rated)
    if len(known) > 1:
        known.sort(key=partial(value_of, task))
    if known and (board.is_closed or not task.budget.remaining):
        return Outcome(known)
    outcome = phase(partial(_lead, winner, run), 1, known[:1])
    return replace(outcome, schedules=[*known[:1], *outcome.schedules])


def _trial_share(task: Task) -> float:
    """A trial that is too short would measure only how long a search takes to set up."""
    share = parameters_of(task).trial_share
    if task.budget.iterations is not None or not share:
        return share
    least = _LEAST_TRIAL_SECONDS + _TRIAL_SECONDS_PER_OPERATION * task.flat.operation_count
    return max(share, least / (task.seconds_to_share + 1e-9))


def counted(method: Method, share: float) -> Method:
    """A phase has all the iterations, unless it is given its share."""

    def run(part: Task) -> Outcome:
        if part.budget.iterations is not None:
            part.budget.iterations = math.ceil(share * part.budget.iterations)
        return method(part)

    return run


def value_of(task: Task, plan: Schedule) -> float:
    earlier, (objective,) = task.baseline and task.baseline.plan, task.objectives
    return objective.value(measure_schedule(task.problem, plan, earlier))


def best_of(task: Task, plans: Sequence[Schedule]) -> Schedule:
    return min(plans, key=partial(value_of, task)) if len(plans) > 1 else plans[0]


def _lead(contender: Contender, run: Runner, task: Task) -> Outcome:
    lead, stand_in = contender
    if stand_in is None:
        return _polished(partial(run, lead), task) if lead.needs_polish else run(lead, task)
    if stand_in.is_relaxation:
        return _polished(partial(_through, stand_in, partial(run, lead)), task)

    # Bounds on such a stand-in prove nothing, so the solvers stay with the shop itself.
    def search(whole: Task, exchange: Exchange) -> Outcome:
        if starts := whole.starts[:1]:
            posted = Posted(value_of(whole, starts[0]), lambda: starts[0])
            exchange.post(whole.objectives[0].name, posted)
        inner = partial(_through, stand_in, lambda own: lead.search(own, exchange.apart()))
        return _polished(inner, whole, exchange)

    entries = (*lead.entries(stand_in.task), *timetabling.ENTRIES)
    return run(lead._replace(search=search, entries=lambda _: entries), task)


def _through(stand_in: StandIn, method: Method, task: Task) -> Outcome:
    """Return the stand-in's best plan as the shop's, which may need repair."""
    real, (objective,) = task.scoreboard, task.objectives
    board = scoreboard_for(stand_in, real)
    inner = stand_in.task.replace(budget=task.budget, scoreboard=board, drafts=(), then=())
    starts = [plan for plan in map(stand_in.there, task.starts) if not faults_of(inner, plan)]
    real.keep(lambda: map(stand_in.back, board.kept()))
    outcome = method(inner.replace(starts=starts))
    for name, prover in board.provers.items() if stand_in.is_relaxation else ():
        real.proved(name, board.bounds[name], prover)
    if not outcome.schedules:
        return Outcome([], stand_in.is_relaxation and outcome.proven)
    plan = stand_in.back(best_of(inner, outcome.schedules))
    if not faults_of(task, plan):
        real.found({objective.name: value_of(task, plan)}, board.finders.get(objective.name, ""))
    return Outcome([plan], statistics=outcome.statistics)


def _polished(method: Method, task: Task, exchange: Exchange | None = None) -> Outcome:
    """Let the timetabling search mend and finish the method's best plan."""
    share = parameters_of(task).polish_share
    rough = task.run_part(counted(method, 1 - share), 1 - share, task.starts)
    if rough.proven and not rough.schedules:
        return rough
    best = [best_of(task, rough.schedules)] if rough.schedules else []

    def polish(part: Task) -> Outcome:
        # Only a draft may have put a pinned batch elsewhere.
        starts = [] if task.flat.rules & {"pins", "order pins"} else best
        return timetabling.polish(part.replace(starts=starts, drafts=best or task.drafts), exchange)

    return replace(task.run_part(counted(polish, share), 1, ()), statistics=rough.statistics)
