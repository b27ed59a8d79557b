"""The solvers' work for `auto`. It runs in the solver thread's process, which loads no kernels."""

import time
from collections.abc import Mapping, Sequence

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.processes.child import Post
from batchshop.core.schedule import Schedule
from batchshop.hybrid.conflicts import guessed_clash
from batchshop.models.arrangement import Group
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.column_generation import diving, set_partitioning
from batchshop.models.column_generation.pool import Pool
from batchshop.models.packing import diving as packing
from batchshop.models.solving.driver import Checked, Driver, Finished
from batchshop.models.solving.exact import drive

_PRICING_SHARE = 0.95  # the rest hands the pool over
_PACKING_SHARE = 0.9
_DIVING_SHARE = 0.65  # the rest is for the MIP that ends the dive
_LEAST_MIP_SECONDS, _MIP_SECONDS_PER_DIVING_SECOND = 0.3, 0.5


def price(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, pool: Pool, share: float
) -> None:
    """Post each bound, and at last the pool.

    The first rounds prove little, so `share` counts the processor's seconds, not the clock's.
    """
    part, work = (
        Budget(_PRICING_SHARE * budget.remaining),
        max(share - time.process_time(), share / 2),
    )
    for bound in priced_bounds(flat, [objective], part, [pool], work):
        post(bound)
    post(pool)


def pack(post: Post, budget: Budget, flat: FlatProblem) -> None:
    """Post bounds and a plan."""
    post(packing.pack(flat, Budget(_PACKING_SHARE * budget.remaining, seed=budget.seed)))


def dive(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, pool: Pool, margin: float
) -> None:
    """Post the pool, and then ever better plans."""
    part = Budget(_DIVING_SHARE * budget.remaining, seed=budget.seed)
    kept, rest = diving.dive(flat, objective, pool, part, margin)
    post(pool)
    if rest:
        mip_seconds = _LEAST_MIP_SECONDS + _MIP_SECONDS_PER_DIVING_SECOND * budget.elapsed
        start, budget.seconds = [*kept, *rest], min(budget.seconds, budget.elapsed + mip_seconds)
        set_partitioning.recombine(flat, objective, start, pool, budget, post, len(kept))


def recombine(
    post: Post,
    budget: Budget,
    flat: FlatProblem,
    objective: Objective,
    best: Sequence[Group],
    pool: Pool,
) -> None:
    set_partitioning.recombine(flat, objective, best, pool, budget, post)


def resolve_slices(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, start: Schedule
) -> None:
    from batchshop.hybrid.slices import improvements

    for shorter in improvements(flat, start, budget):
        makespan = max(batch.end for batch in shorter.batches)
        post(Checked((objective.factor("makespan") * makespan,), shorter))


def resolve_pieces(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, start: Schedule
) -> None:
    from batchshop.hybrid.pieces import PieceSolver

    Driver(post, budget, flat, [objective], {}, [start]).run(PieceSolver)


def prove(
    post: Post,
    budget: Budget,
    flat: FlatProblem,
    objective: Objective,
    bounds: Mapping[str, float],
    starts: Sequence[Schedule],
) -> None:
    drive(post, budget, "cpsat", flat, [objective], bounds, starts)


def refute(post: Post, budget: Budget, flat: FlatProblem) -> None:
    """Post `Finished` if a few jobs have no schedule by themselves."""
    if guessed_clash(flat, budget):
        post(Finished())
