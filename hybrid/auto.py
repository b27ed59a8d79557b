"""The default method: the search, with as much proof as is worth its time."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.engines.annealing import engine as annealer
from batchshop.heuristics.portfolio import ENTRIES, first_objective, with_ties_broken
from batchshop.heuristics.racing import Lead
from batchshop.heuristics.runtime.compiling import expect, prepare
from batchshop.hybrid import improving, proving
from batchshop.hybrid.branch_and_bound.method import branch_and_bound, can_branch
from batchshop.hybrid.parameters import AutoParameters
from batchshop.hybrid.scalable import scalable_bound
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.hybrid.time_indexed import relaxation
from batchshop.hybrid.time_indexed.deadlines import can_rule_out
from batchshop.models.solving.driver import can_complete
from batchshop.models.solving.exact import cpsat

__all__ = ["ENTRIES", "auto"]
expect(relaxation.ENTRIES)

_SECONDS_PER_OPERATION = 6e-5  # that a first plan, the solvers' set-up and finishing take
_FIRST_SEARCH_SECONDS = 0.3


def auto(task: Task) -> Outcome:
    return with_ties_broken(_first_objective, task)


def _first_objective(task: Task) -> Outcome:
    parameters, flat = task.parameters or AutoParameters(), task.flat
    # What a solver finds depends on the clock, and counted iterations must repeat.
    is_short = task.budget.remaining < parameters.solvers_from
    is_huge = task.seconds_to_share < _SECONDS_PER_OPERATION * flat.operation_count
    if task.budget.iterations is not None or is_short or is_huge:
        return first_objective(task)
    is_small = flat.operation_count <= parameters.small_operations
    if is_small and parameters.small_proof_share and can_complete(flat, task.objectives):
        return _search_then_prove(task, parameters)
    return first_objective(task, partial(_search_beside_solvers, parameters))


def _run_solvers(solver: SolverThread, shares: AutoParameters) -> None:
    """Bounds first, so that the search knows when to stop; then better plans."""
    objectives = solver.task.objectives
    seconds = solver.task.budget.remaining / len(objectives)
    proving.find_or_refute(solver)
    for objective in objectives:
        hint = proving.bound_at_scale(solver, objective, shares.scalable_share * seconds)
        improving.follow_hint(solver, objective, hint, shares.dispatch_share * seconds)
        relaxed = proving.relax_time(solver, objective, shares.time_indexed_share * seconds)
        improving.dispatch_by_prices(solver, relaxed, shares.dispatch_share * seconds)
        improving.pack_by_patterns(solver, objective, shares.packing_share * seconds)
    pools = [proving.generate_columns(solver, o, shares.column_share * seconds) for o in objectives]
    for objective, pool in zip(objectives, pools, strict=True):
        proving.rule_out_deadlines(solver, objective, shares.deadline_share * seconds)
        proving.prove_by_cpsat(solver, objective, seconds, shares.cpsat_share)
        improving.recombine(
            solver, objective, pool, shares.dive_share * seconds, shares.partition_share * seconds
        )
    improving.resolve_slices(solver, shares.slice_share * seconds)


def _search_beside_solvers(parameters: AutoParameters, lead: Lead, task: Task) -> Outcome:
    """The search watches the scoreboard, and stops when a bound comes close enough."""
    _compile_for_both(lead, task, parameters)
    exchange = Exchange()
    solver = SolverThread(task, exchange)
    with closing(solver), ThreadPoolExecutor(1, "batchshop-solver") as executor:
        work = executor.submit(_run_solvers, solver, parameters)
        try:
            outcome = lead.search(task, exchange)
        finally:
            solver.stopped.set()
        work.result()
    schedules = [*outcome.schedules, *solver.finds.values()]
    return Outcome(schedules, exchange.solvers.is_hopeless and not schedules, outcome.statistics)


def _compile_for_both(lead: Lead, task: Task, parameters: AutoParameters) -> None:
    """While either side compiled, the other would see its time run out."""
    prepare(lead.entries(task), task)
    for objective in task.objectives:
        if parameters.scalable_share and (scalable := scalable_bound(task.flat, objective)):
            prepare((*scalable.entries, *scalable.planning_entries), task)
        relaxes = parameters.time_indexed_share and relaxation.can_relax(task.flat, objective)
        if relaxes or (parameters.deadline_share and can_rule_out(task.flat, objective)):
            prepare(relaxation.ENTRIES, task)
        if improving.has_drafts(task, objective):
            prepare(annealer.ENTRIES, task)


def _search_then_prove(task: Task, parameters: AutoParameters) -> Outcome:
    share = min(1.0, _FIRST_SEARCH_SECONDS / (task.seconds_to_share + 1e-9))
    first = task.run_part(first_objective, share, task.starts)
    if task.scoreboard.is_closed and len(first.schedules) == 1:
        return first
    known = [*first.schedules, *task.starts]
    if parameters.branching_share and can_branch(task):
        known += task.run_part(branch_and_bound, parameters.branching_share, known).schedules
        if task.scoreboard.is_closed:
            return Outcome(known)
    proof = task.run_part(cpsat, parameters.small_proof_share, known)
    known += proof.schedules
    if proof.proven or task.scoreboard.is_closed or not task.budget.remaining:
        return Outcome(known, proof.proven)
    rest = partial(first_objective, run=partial(_search_beside_solvers, parameters))
    last = task.run_part(rest, 1, known)
    return Outcome([*known, *last.schedules])
