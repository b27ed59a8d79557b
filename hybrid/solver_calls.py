"""The solvers' work for `auto`. It runs in the solver thread's process, which loads no kernels."""

from collections.abc import Mapping, Sequence

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import Group
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.column_generation import diving, set_partitioning
from batchshop.models.column_generation.pool import Pool
from batchshop.models.exact import drive
from batchshop.models.isolation import Post


def price(post: Post, budget: Budget, flat: FlatProblem, objective: Objective, pool: Pool) -> None:
    """Post each bound, and at last the pool."""
    for bound in priced_bounds(flat, [objective], Budget(0.95 * budget.remaining), [pool]):
        post(bound)
    post(pool)


def dive(post: Post, budget: Budget, flat: FlatProblem, objective: Objective, pool: Pool) -> None:
    """Post the pool, and then ever better plans."""
    part = Budget(0.65 * budget.remaining, seed=budget.seed)
    kept, rest = diving.dive(flat, objective, pool, part)
    post(pool)
    if rest:
        start, budget.seconds = [*kept, *rest], min(budget.seconds, 1.5 * budget.elapsed + 0.3)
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


def resolve_slices(post: Post, budget: Budget, flat: FlatProblem, schedule: Schedule) -> None:
    from batchshop.hybrid.slices import improvements

    for shorter in improvements(flat, schedule, budget):
        post(shorter)


def prove(
    post: Post,
    budget: Budget,
    flat: FlatProblem,
    objective: Objective,
    bounds: Mapping[str, float],
    starts: Sequence[Schedule],
) -> None:
    drive(post, budget, "cpsat", flat, [objective], bounds, starts)
