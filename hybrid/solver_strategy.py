"""What the solver thread does, in which order, and for what share of the time."""

from itertools import count

from batchshop.core.objectives import Objective
from batchshop.core.result import relative_gap
from batchshop.heuristics.flow.ordering import is_flow_line
from batchshop.heuristics.search.listings import batches_of, listing_of, to_schedule
from batchshop.heuristics.tabu.evolution import can_walk
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.models.arrangement import Group
from batchshop.models.bounds.bound import Bound, post_bounds
from batchshop.models.bounds.portfolio import can_price
from batchshop.models.column_generation.pool import Pool, can_recombine
from batchshop.models.driver import Checked, Finished, Proved
from batchshop.models.size import constraint_count

_CONSTRAINTS_PER_SECOND = 400  # that one CP-SAT worker can hope to prove something about
_MOST_REFUTED_CONSTRAINTS = 200_000
_MOST_SLICED_OPERATIONS = 3000
_GAP_WORTH_A_DIVE = 0.05
_MOST_FAILURES = 6


def run_solvers(solver: SolverThread) -> None:
    task = solver.task
    flat, objectives, seconds = task.flat, task.objectives, task.budget.remaining
    if not solver.best(objectives[0], patience=min(0.15 * seconds, 2)):
        _look_for_any_schedule(solver, 0.8 * seconds)
    share = seconds / len(objectives)
    pools = [_price(solver, objective, 0.45 * share) for objective in objectives]
    for objective, pool in zip(objectives, pools, strict=True):
        if constraint_count(flat, "cpsat") < _CONSTRAINTS_PER_SECOND * share:
            _prove(solver, objective, (0.3 if flat.has_batches else 0.15) * share)
        if pool and can_recombine(flat, objective):
            _recombine(solver, objective, pool, share)
    if len(objectives) == 1 and can_walk(flat, objectives[0]):
        _resolve_slices(solver, objectives[0], seconds)


def _look_for_any_schedule(solver: SolverThread, seconds: float) -> None:
    """The search has none yet, and only a solver can rule all out."""
    flat, objective = solver.task.flat, solver.task.objectives[0]
    may_be_impossible = flat.is_timetabled or flat.deteriorates
    if may_be_impossible and constraint_count(flat, "cpsat") <= _MOST_REFUTED_CONSTRAINTS:
        for message in solver.call("prove", seconds, objective, {}, []):
            if isinstance(message, Checked):
                solver.offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
                return
            solver.exchange.is_hopeless = isinstance(message, Finished)


def _batches_met(solver: SolverThread) -> list[Group]:
    exchange = solver.exchange
    listings = [*exchange.samples.copy(), *(best.listing for best in exchange.best.copy().values())]
    return [batch for listing in listings for batch in batches_of(listing)]


def _price(solver: SolverThread, objective: Objective, seconds: float) -> Pool | None:
    pool = None
    if can_price(solver.task.flat, [objective]):
        for message in solver.call("price", seconds, objective, Pool(_batches_met(solver))):
            if isinstance(message, Bound):
                post_bounds(solver.task, [message])
            else:
                pool = message
    return pool


def _prove(solver: SolverThread, objective: Objective, seconds: float) -> None:
    task, best = solver.task, solver.best(objective)
    starts = [to_schedule(task.flat, best.listing)] if best else []
    for message in solver.call("prove", seconds, objective, dict(task.scoreboard.bounds), starts):
        if isinstance(message, Checked):
            solver.offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
        elif isinstance(message, Proved):
            task.scoreboard.proved(objective.name, message.bound, "CP-SAT's search")


def _recombine(solver: SolverThread, objective: Objective, pool: Pool, seconds: float) -> None:
    """Far from the bound, dive for new batches. Near it, the known ones will do."""
    board, failures = solver.task.scoreboard, 0
    for number in count() if len(board.best) == 1 else range(1):
        best = solver.best(objective)
        if not (best and solver.has_time and failures < _MOST_FAILURES):
            return
        gap = relative_gap(board.best[objective.name], board.bounds[objective.name])
        pool.batches = list(dict.fromkeys([*pool.batches, *_batches_met(solver)]))
        if gap > _GAP_WORTH_A_DIVE and number % 4 != 3:
            plans = list(solver.call("dive", 0.35 * seconds, objective, pool))
            pool = plans.pop(0) if plans else pool
        else:
            start = batches_of(best.listing)
            plans = list(solver.call("recombine", 0.2 * seconds, objective, start, pool))
        failures += 1
        if plans and (found := solver.polished(objective, listing_of(plans[-1]), seconds / 25)):
            solver.exchange.samples.append(found.listing)
            failures *= not solver.offer(objective, found, "set partitioning")


def _resolve_slices(solver: SolverThread, objective: Objective, seconds: float) -> None:
    task, has_paid = solver.task, True
    flat = task.flat
    # In a plain job shop the tabu search makes better use of the core.
    is_worth_it = (flat.has_batches or is_flow_line(flat)) and not flat.problem.keep_batches
    if not is_worth_it or flat.operation_count > _MOST_SLICED_OPERATIONS:
        return
    # The search gains fast at first, and would overtake any slice.
    solver.stopped.wait(task.budget.remaining - 0.15 * seconds)
    while has_paid and solver.has_time and (best := solver.best(objective)):
        start, has_paid = to_schedule(flat, best.listing), False
        for plan in solver.call("resolve_slices", 0.12 * seconds, start):
            value = objective.factor("makespan") * max(batch.end for batch in plan.batches)
            has_paid |= solver.offer_schedule(objective, value, plan, "CP-SAT on the critical path")
