"""The `search` method, and the tables that say which engines get a shop, and in which order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from batchshop.core.objectives import DATED_MEASURES, measures_used
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.population import anneal_population
from batchshop.heuristics.driver.sections import lines
from batchshop.heuristics.driver.sections import search as sections
from batchshop.heuristics.driver.turns import Turn, lead_by
from batchshop.heuristics.engines.annealing import engine as annealer
from batchshop.heuristics.engines.annealing import search as annealing
from batchshop.heuristics.engines.beams import search as beams
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.heuristics.engines.furnaces import engine as furnaces
from batchshop.heuristics.engines.furnaces.loop import anneal_batches
from batchshop.heuristics.engines.job_orders import engine as job_orders
from batchshop.heuristics.engines.job_orders.loop import anneal_order
from batchshop.heuristics.engines.routes import engine as routes
from batchshop.heuristics.engines.routes.loop import anneal_routes
from batchshop.heuristics.engines.sweeps import search as sweeps
from batchshop.heuristics.engines.tabu import engine as tabu
from batchshop.heuristics.engines.tabu.loop import tabu_search
from batchshop.heuristics.engines.tariffs import search as tariffs
from batchshop.heuristics.engines.timetabling import search as timetabling
from batchshop.heuristics.engines.wedging import engine as wedging
from batchshop.heuristics.engines.wedging.loop import anneal_wedged
from batchshop.heuristics.first_plans import with_first_plan
from batchshop.heuristics.parameters import parameters_of
from batchshop.heuristics.racing import Contender, Lead, Method, Runner, alone, best_of, race
from batchshop.heuristics.relaxing import mirrored_deliveries, open_work, simplified
from batchshop.heuristics.runtime.compiling import Entries, expect

ENTRIES = (*annealer.ENTRIES, tabu_search, anneal_order)
"""The kernels that most shops need."""
SLOWEST: Entries = (
    *timetabling.ENTRIES,
    *ENTRIES,
    *dispatching.ENTRIES,
    anneal_routes,
    anneal_batches,
)
"""To compile. They go first, so that the cores end together."""
expect(SLOWEST)

_SECONDS_PER_OPERATION = 2e-4  # that handing a plan to the tie-breaks and back takes
_SET_UP_SECONDS_PER_OPERATION = 3e-5
_WHOLE_TIE_SECONDS_PER_OPERATION = 2.5e-4  # for the lines' plans, and then a new one of the whole
_LEAST_ALONE = 21  # operations; with fewer, timetabling does as well
_MANY_LONE_STEPS = 600
_FEW_WAIT_LIMITS = 0.3  # of the steps
_MOST_EXPLAINED_OPERATIONS = 5000

_TABU = Turn(tabu.suffices, tabu.take_turn, tabu_search, lambda p: 1.0 * p.tabu)
TURNS = (
    Turn(job_orders.suits, job_orders.take_turn, anneal_order, lambda p: p.job_order_share),
    _TABU,
    Turn(furnaces.suits, partial(anneal_population, furnaces.FurnaceEngine), anneal_batches),
    Turn(routes.suits, partial(anneal_population, routes.RouteEngine), anneal_routes),
    Turn(tabu.suits, tabu.take_turn, tabu_search, lambda p: 0.4 * p.tabu, is_late=True),
)
"""The annealer hands its best plan to each of these that suits the shop."""


def _has_a_turn(task: Task) -> bool:
    is_taken = any(turn.is_taken(task.flat, task.objectives[0]) for turn in TURNS)
    return is_taken and annealing.keeps_limits(task)


def _is_fast(task: Task) -> bool:
    """Whether the annealer or a turn is sure to be worth more than ruin and recreate."""
    if task.flat.one_step and task.flat.operation_count >= _MANY_LONE_STEPS:
        return True
    limited = np.isfinite(task.flat.operations.max_wait)
    return bool(limited.mean() <= _FEW_WAIT_LIMITS) and _has_a_turn(task)


def _is_better_whole(task: Task) -> bool:
    """Whether a fast engine can move lone steps across the horizon, which no section can.

    Only due dates make up for that, as they tie each job to its own time.
    """
    if not task.flat.one_step or not DATED_MEASURES.isdisjoint(measures_used(task.objectives)):
        return False
    return annealing.keeps_limits(task) or tariffs.suits(task)


def _alone(turn: Turn, finder: str) -> Lead:
    return Lead(
        lambda task: turn.suits(task.flat, task.objectives[0]),
        partial(lead_by, turn, finder),
        lambda _: (turn.entry,),
        is_favourite=lambda _: True,
        least_operations=_LEAST_ALONE,
    )


_ANNEALING = Lead(
    annealing.keeps_limits, partial(annealing.search, TURNS), partial(annealing.entries, TURNS)
)
_WEDGING = _alone(
    Turn(wedging.suits, partial(anneal_population, wedging.WedgingEngine), anneal_wedged),
    "wedging of whole jobs",
)
_LINES = Lead(
    lambda task: lines.suits(task) and task.flat.has_batches and not annealing.keeps_limits(task),
    lambda task, exchange: lines.search(
        search if _ties_by_lines(task) else first_objective, task, exchange
    ),
    lambda _: (*dispatching.ENTRIES, *timetabling.ENTRIES),
)
LEADS = (
    Lead(
        lambda task: sections.suits(task) and not _is_better_whole(task),
        lambda task, exchange: sections.minimise(first_objective, task, exchange),
        lambda _: timetabling.ENTRIES,
        is_sure=True,
    ),
    _ANNEALING._replace(suits=_has_a_turn, stand_in=open_work),
    _ANNEALING._replace(suits=annealing.is_forward, is_sure=True),
    Lead(
        sweeps.suits,
        partial(sweeps.search, tabu.evolve),
        lambda _: (*sweeps.ENTRIES, tabu_search),
        is_sure=True,
    ),
    Lead(tariffs.suits, tariffs.search, lambda _: tariffs.ENTRIES, is_sure=True),
    Lead(
        beams.suits,
        beams.search,
        lambda _: beams.ENTRIES,
        is_favourite=lambda _: True,
        needs_polish=True,
    ),
    _alone(_TABU._replace(suits=tabu.assembles), tabu.FINDER),
    _WEDGING._replace(is_favourite=lambda task: wedging.excels(task.flat)),
    _WEDGING._replace(stand_in=simplified, is_favourite=lambda _: False),
    _ANNEALING._replace(stand_in=mirrored_deliveries),
    _ANNEALING._replace(stand_in=simplified),
    _ANNEALING._replace(is_favourite=_is_fast),
    Lead(lambda _: True, timetabling.search, lambda _: timetabling.ENTRIES, is_sure=True),
)
"""Those that suit a task race for it, down to the first that is sure."""


def search(task: Task) -> Outcome:
    return with_ties_broken(first_objective, task)


def first_objective(task: Task, run: Runner = alone) -> Outcome:
    """Search for the objective, or the front, and leave the tie-breaks."""
    # Solvers would find no whole plan to work on until the last line is done.
    if _LINES.suits(task) and (outcome := alone(_LINES, task)).schedules:
        return outcome
    # A rule is blind to prices, and packs lone steps worse than the annealer's own first plans.
    is_packed = annealing.is_forward(task) and _is_better_whole(task)
    task = with_first_plan(task, helps_if_large=not (is_packed or sections.may_roam(task)))
    is_over = task.scoreboard.is_closed or not _has_time(task)
    if task.starts and is_over and len(task.objectives) == 1:
        return Outcome(task.starts)
    *rivals, last = contenders(task)
    return race([*rivals, last], run, task) if rivals else run(last.lead, task)


def contenders(task: Task) -> Iterator[Contender]:
    count = task.flat.operation_count
    may_race = len(task.objectives) == 1 and task.seconds_to_share > _SECONDS_PER_OPERATION * count
    for lead in LEADS:
        if not (lead.is_sure or (may_race and count >= lead.least_operations)):
            continue
        stand_in = lead.stand_in(task) if lead.stand_in else None
        contender = Contender(lead, stand_in)
        if (stand_in or not lead.stand_in) and lead.suits(contender.task_for(task)):
            yield contender
            if lead.is_sure:
                return


def repair(task: Task) -> Outcome:
    """Return valid schedules close to the task's drafts, and search no further."""
    return (annealing.repair if annealing.is_forward(task) else timetabling.brief_repair)(task)


def with_ties_broken(method: Method, task: Task) -> Outcome:
    """The tie-breaks get the time that the method leaves, and a share at least."""
    board, shares = task.scoreboard, parameters_of(task)
    is_short = task.seconds_to_share < _SECONDS_PER_OPERATION * task.flat.operation_count
    if not task.then or is_short or _ties_by_lines(task):
        return _with_nearest_plan(method(task), task)
    known, is_replanned = list(task.starts), "changes" in measures_used(task.then)
    is_forward = annealing.is_forward(task)
    if is_replanned and is_forward:
        # Annealing upsets every start, so it must first have to beat a plan that upsets few.
        known += task.run_part(timetabling.search, shares.outward_share, known).schedules
    share = shares.tie_share if is_forward and not is_replanned else shares.steered_tie_share
    outcome = Outcome([]) if known and board.is_closed else task.run_part(method, 1 - share, known)
    known += outcome.schedules
    if known and _has_time(task) and not (board.gap and board.is_closed):
        known = list(task.run_part(_break_ties, 1, known).schedules or known)
    return _with_nearest_plan(replace(outcome, schedules=known), task)


def _ties_by_lines(task: Task) -> bool:
    """Whether each line breaks its own ties. Loads get fuller where all jobs can meet."""
    has_time = task.seconds_to_share > _WHOLE_TIE_SECONDS_PER_OPERATION * task.flat.operation_count
    return not (has_time and timetabling.wants_full_loads(task)) and _LINES.suits(task)


def _has_time(task: Task) -> bool:
    """Whether an engine could take a plan in and hand it back."""
    return task.seconds_to_share > _SET_UP_SECONDS_PER_OPERATION * task.flat.operation_count


def _break_ties(task: Task) -> Outcome:
    best = task.replace(starts=[best_of(task, task.starts)])
    if sections.suits(best):
        return sections.break_ties(timetabling.break_ties, best)
    return timetabling.break_ties(task)


def _with_nearest_plan(outcome: Outcome, task: Task) -> Outcome:
    """Only the timetabling search can say how near it came, so it builds a plan if it has none."""
    if outcome.schedules or outcome.proven or task.starts or task.scoreboard.nearest:
        return outcome
    if task.flat.operation_count > _MOST_EXPLAINED_OPERATIONS or task.budget.stop.is_set():
        return outcome
    return replace(outcome, schedules=task.run_part(timetabling.repair, 0, ()).schedules)
