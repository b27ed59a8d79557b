"""The solver thread's steps that raise a bound, or rule all schedules out."""

import math
from collections.abc import Iterable
from dataclasses import replace

from batchshop.core.flat.steps import objective_step, rounded_up
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.task import Task
from batchshop.hybrid.scalable import ARGUMENTS, Hint, scalable_bound
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.hybrid.time_indexed.bottleneck import bottleneck_bounds
from batchshop.hybrid.time_indexed.deadlines import can_rule_out, deadline_bounds
from batchshop.hybrid.time_indexed.relaxation import ARGUMENT, Relaxation, can_relax, relax
from batchshop.models.bounds.bound import Bound, post_bounds
from batchshop.models.bounds.portfolio import can_price
from batchshop.models.column_generation.pool import Pool
from batchshop.models.solving.driver import Checked, Finished, Proved
from batchshop.models.solving.size import constraint_count

_CONSTRAINTS_PER_SECOND = 400  # that one CP-SAT worker can hope to prove something about
_MOST_REFUTED_CONSTRAINTS = 200_000
_PATIENCE_SHARE, _MOST_PATIENCE_SECONDS = 0.15, 2.0  # for the search's first plan
_MOST_RELAXED_TWICE = 1500  # operations; with more, the time-indexed grid is too coarse to gain
_BOTTLENECK_SHARE = 0.3
_MOST_STRETCH = 2.5  # of column generation's share, on a loaded machine
_SUSPECTS_SHARE, _REFUTING_SHARE = 0.4, 0.8  # for a few jobs alone, and for the whole shop
_ALWAYS_POSSIBLE = Support.of(
    ROUTES | CONTENTS | {"release", "maintenance", "keep_batches", "after", "capacities"}, ()
)


def find_or_refute(solver: SolverThread) -> None:
    """If the search finds no schedule, only a solver can rule all out."""
    task, seconds = solver.task, solver.task.budget.remaining
    flat, objective = task.flat, task.objectives[0]
    if solver.has_plan(objective, min(_PATIENCE_SHARE * seconds, _MOST_PATIENCE_SECONDS)):
        return
    if _ALWAYS_POSSIBLE.covers(flat):
        return
    if any(isinstance(m, Finished) for m in solver.call("refute", _SUSPECTS_SHARE * seconds)):
        solver.exchange.solvers.is_hopeless = True
    elif constraint_count(flat, "cpsat") <= _MOST_REFUTED_CONSTRAINTS:
        for message in solver.call("prove", _REFUTING_SHARE * seconds, objective, {}, []):
            if isinstance(message, Checked):
                solver.offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
                return
            solver.exchange.solvers.is_hopeless = isinstance(message, Finished)


def bound_at_scale(solver: SolverThread, objective: Objective, seconds: float) -> Hint | None:
    task, flat = solver.task, solver.task.flat
    hints: list[Hint] = []
    if seconds and solver.has_time and (scalable := scalable_bound(flat, objective)):
        best = solver.best_schedule(objective, _PATIENCE_SHARE * seconds)
        with solver.core_for(seconds) as budget:
            _post(task, objective, scalable.bounds(flat, objective, budget, best, hints.append))
    return hints[0] if hints else None


def _post(task: Task, objective: Objective, bounds: Iterable[Bound]) -> None:
    step = objective_step(task.flat, objective)
    for bound in bounds:
        task.scoreboard.proved(objective.name, rounded_up(bound.value, step), bound.argument)
        task.scoreboard.evidence[objective.name] += [bound.evidence] if bound.evidence else []


def relax_time(solver: SolverThread, objective: Objective, seconds: float) -> Relaxation | None:
    """Raise the time-indexed bound. Its kernels let other threads run, so it needs no process."""
    task, flat = solver.task, solver.task.flat
    if not (seconds and solver.has_time and can_relax(flat, objective)):
        return None
    is_bounded = task.scoreboard.provers.get(objective.name) in ARGUMENTS
    if is_bounded and flat.operation_count > _MOST_RELAXED_TWICE:
        return None
    best = solver.best_schedule(objective, _PATIENCE_SHARE * seconds)
    span = max(batch.end for batch in best.batches) if best else None
    with solver.core_for(seconds) as budget:
        first = replace(budget, seconds=budget.elapsed + _BOTTLENECK_SHARE * budget.remaining)
        _post(task, objective, bottleneck_bounds(flat, objective, first, span))
        if relaxation := relax(flat, objective, budget.remaining, span):
            _post(task, objective, relaxation.bounds(budget))
    return relaxation


def generate_columns(solver: SolverThread, objective: Objective, seconds: float) -> Pool | None:
    """Return the batches that were priced, if there was time to hand them over."""
    # The time-indexed relaxation knows the same batches, but not the makespan.
    is_relaxed = solver.task.scoreboard.provers.get(objective.name) == ARGUMENT
    pool, is_of_use = None, objective.factor("makespan") or not is_relaxed
    if is_of_use and can_price(solver.task.flat, [objective]):
        known, most = Pool(solver.batches_met()), _MOST_STRETCH * seconds
        for message in solver.call("price", most, objective, known, seconds):
            if isinstance(message, Bound):
                post_bounds(solver.task, [message])
            else:
                pool = message
    return pool


def rule_out_deadlines(solver: SolverThread, objective: Objective, seconds: float) -> None:
    task, board, name = solver.task, solver.task.scoreboard, objective.name
    is_open = solver.has_time and board.best[name] < math.inf
    if seconds and is_open and can_rule_out(task.flat, objective):
        with solver.core_for(seconds) as budget:
            bounds = deadline_bounds(task.flat, board.bounds[name], board.best[name], budget)
            _post(task, objective, bounds)


def prove_by_cpsat(
    solver: SolverThread, objective: Objective, seconds: float, share: float
) -> None:
    """Go on from the search's best, if the model is small for the objective's seconds."""
    task = solver.task
    if constraint_count(task.flat, "cpsat") >= _CONSTRAINTS_PER_SECOND * seconds:
        return
    # Without batches the tabu search makes good use of the core.
    seconds *= share if task.flat.has_batches else share / 2
    best = solver.best_schedule(objective)
    starts = [best] if best else []
    for message in solver.call("prove", seconds, objective, dict(task.scoreboard.bounds), starts):
        if isinstance(message, Checked):
            solver.offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
        elif isinstance(message, Proved):
            task.scoreboard.proved(objective.name, message.bound, "CP-SAT's search")
