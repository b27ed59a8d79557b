"""The solver thread's steps that look for better plans than the search has."""

from itertools import count, cycle

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.result import relative_gap
from batchshop.core.task import Task
from batchshop.heuristics.driver.listings import Listing, batches_of, listing_of
from batchshop.heuristics.engines.annealing.repair import mend
from batchshop.heuristics.engines.annealing.search import is_forward, keeps_limits
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.heuristics.racing import value_of
from batchshop.hybrid.punctual import drafting
from batchshop.hybrid.punctual.relaxation import JobPrices
from batchshop.hybrid.scalable import Hint
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.hybrid.time_indexed.dispatching import can_dispatch, dispatch
from batchshop.hybrid.time_indexed.relaxation import Relaxation
from batchshop.models.arrangement import Group
from batchshop.models.bounds.bound import post_bounds
from batchshop.models.column_generation.pool import Pool, can_recombine
from batchshop.models.packing.stock import can_pack
from batchshop.models.solving.driver import Checked
from batchshop.models.solving.size import constraint_count

_PARTITIONING = "set partitioning"
_GAP_WORTH_A_DIVE = 0.05
_DIVES_IN_A_ROW = 3
_MARGINS = (0.06, 0.04, 0.02, 0.08)  # of the maintenance thresholds, for what rounding loses
_MOST_FAILURES, _MOST_PACKING_FAILURES = 6, 2
_POLISH_SHARE = 0.04  # of the time limit
_MOST_SLICED_OPERATIONS, _MOST_PIECED_CONSTRAINTS = 3000, 2000
_SLICING_SHARE = 0.8  # of the slices' time; they then start again from the best plan
_SLICED = Support.of(ROUTES | CONTENTS | {"release"}, {"makespan"})


def has_drafts(task: Task, objective: Objective) -> bool:
    """Whether a solver can draft plans. They ignore limits, and the annealer works those in."""
    drafters = can_dispatch, drafting.can_draft, can_pack, can_recombine
    return keeps_limits(task) and any(can(task.flat, objective) for can in drafters)


def dispatch_by_prices(solver: SolverThread, relaxed: Relaxation | None, seconds: float) -> None:
    if relaxed and seconds and solver.has_time and can_dispatch(relaxed.flat, relaxed.objective):
        with solver.core_for(seconds) as budget:
            draft = mend(relaxed.flat, dispatch(relaxed, budget))
        if draft is not None:
            _polish_and_offer(solver, relaxed.objective, draft, "dispatching by Lagrangian prices")


def follow_hint(
    solver: SolverThread, objective: Objective, hint: Hint | None, seconds: float
) -> None:
    if isinstance(hint, JobPrices):
        _draft_timely_batches(solver, objective, hint, seconds)
    elif hint is not None:
        _dispatch_by_starts(solver, hint)


def _draft_timely_batches(
    solver: SolverThread, objective: Objective, prices: JobPrices, seconds: float
) -> None:
    flat = solver.task.flat
    if seconds and solver.has_time and drafting.can_draft(flat, objective):
        with solver.core_for(seconds) as budget:
            plan = drafting.draft(flat, objective, prices, budget)
            draft = mend(flat, plan) if plan else None
        if draft is not None:
            _polish_and_offer(solver, objective, draft, "a beam search for timely batches")


def _dispatch_by_starts(solver: SolverThread, starts: Floats) -> None:
    """A rule sees only the queue. The relaxation knows which jobs had better wait."""
    task, (objective, *others) = solver.task, solver.task.objectives
    if others or not (solver.has_time and dispatching.is_exact(task)):
        return
    with solver.exchange.borrowing_a_core():
        played = dispatching.by_starts(task, starts, solver.stopped.is_set)
    if played.is_whole and played.cost[2] < task.scoreboard.best[objective.name]:
        plan = played.placement.schedule(task.flat)
        solver.offer_schedule(objective, value_of(task, plan), plan, "dispatching by rents")


def pack_by_patterns(solver: SolverThread, objective: Objective, seconds: float) -> None:
    """Dive again for as long as that pays, as chance has a small part in it."""
    if not (seconds and can_pack(solver.task.flat, objective)):
        return
    part, failures = Budget(seconds), 0
    while solver.has_time and part.remaining and failures < _MOST_PACKING_FAILURES:
        failures += 1
        for bounds, batches in list(solver.call("pack", part.remaining)):
            post_bounds(solver.task, bounds)
            if _polish_and_offer(
                solver, objective, _draft(solver.task.flat, batches), "packing by patterns"
            ):
                failures = 0


def _draft(flat: FlatProblem, batches: list[Group]) -> Listing:
    """The solvers know no deadlines. Where no release decides the order, urgent work goes first."""
    if "finish_by" in flat.rules and "release" not in flat.rules:
        end_by = flat.operations.end_by.tolist()
        batches = sorted(batches, key=lambda batch: min(end_by[member] for member in batch[1]))
    return listing_of(batches)


def _polish_and_offer(solver: SolverThread, objective: Objective, draft: Listing, by: str) -> bool:
    """Return whether the draft has led to the best plan so far."""
    seconds = _POLISH_SHARE * solver.task.budget.seconds / len(solver.task.objectives)
    found = solver.polished(objective, draft, seconds) if keeps_limits(solver.task) else None
    if found:
        solver.exchange.samples.append(found.listing)
    return found is not None and solver.offer(objective, found, by)


def recombine(
    solver: SolverThread,
    objective: Objective,
    pool: Pool | None,
    dive_seconds: float,
    partition_seconds: float,
) -> None:
    """Far from the bound, dive for new batches. Near it, the known ones will do."""
    task, board, failures = solver.task, solver.task.scoreboard, 0
    if not (
        pool
        and pool.knows_all_capacities
        and can_recombine(task.flat, objective)
        and keeps_limits(task)
    ):
        return
    margins = cycle(_MARGINS)
    for attempt in count(1) if len(task.objectives) == 1 else [1]:
        best = solver.best(objective)
        listing = best.listed(task.flat) if best else None
        if listing is None or not solver.has_time or failures >= _MOST_FAILURES:
            return
        gap = relative_gap(board.best[objective.name], board.bounds[objective.name])
        pool.batches = list(dict.fromkeys([*pool.batches, *solver.batches_met()]))
        if dive_seconds and gap > _GAP_WORTH_A_DIVE and attempt % (_DIVES_IN_A_ROW + 1):
            plans = list(solver.call("dive", dive_seconds, objective, pool, next(margins)))
            pool = plans.pop(0) if plans else pool
        else:
            start = batches_of(listing)
            plans = list(solver.call("recombine", partition_seconds, objective, start, pool))
        failures += 1
        if plans and _polish_and_offer(
            solver, objective, _draft(task.flat, plans[-1]), _PARTITIONING
        ):
            failures = 0


def resolve_slices(solver: SolverThread, seconds: float) -> None:
    """Spend the run's last seconds on slices of the best plan, for as long as they pay."""
    task, (objective, *others) = solver.task, solver.task.objectives
    if others or not (call := _slicing_for(task, objective)):
        return
    # The search gains fast at first, and would overtake any slice.
    solver.stopped.wait(task.budget.remaining - seconds)
    has_paid = True
    while has_paid and solver.has_time and (best := solver.best(objective)):
        has_paid = False
        for plan in solver.call(call, _SLICING_SHARE * seconds, objective, best.schedule):
            if isinstance(plan, Checked):
                by = "CP-SAT on slices"
                has_paid |= solver.offer_schedule(objective, plan.values[0], plan.schedule, by)


def _slicing_for(task: Task, objective: Objective) -> str | None:
    """Name the solver call. A slice of the critical path has a small model, but knows no limits."""
    flat = task.flat
    if not _SLICED.covers(flat, [objective]):
        is_quick = constraint_count(flat, "cpsat", [objective]) <= _MOST_PIECED_CONSTRAINTS
        return "resolve_pieces" if is_quick and not is_forward(task) else None
    # In a plain job shop the tabu search makes better use of the core.
    is_worth_it = (flat.has_batches or "job shop routes" not in flat.rules) and not flat.one_step
    is_small = flat.operation_count <= _MOST_SLICED_OPERATIONS
    return "resolve_slices" if objective.terms and is_worth_it and is_small else None
