"""The solvers' work for `auto`. It runs in the assistant's process, which loads no kernels."""

from collections.abc import Sequence

from batchshop.core.budget import Budget
from batchshop.core.flat import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.schedule import Schedule
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.isolation import Post

Group = tuple[int, tuple[int, ...]]


def price(post: Post, budget: Budget, flat: FlatProblem, objectives: Sequence[Objective]) -> None:
    """Post each bound, and at last the list of batches that pricing has found."""
    batches: list[Group] = []
    for bound in priced_bounds(flat, objectives, Budget(0.9 * budget.remaining), batches):
        post(bound)
    post(batches)


def recombine(
    post: Post,
    budget: Budget,
    flat: FlatProblem,
    objective: Objective,
    best: Sequence[Group],
    others: Sequence[Group],
) -> None:
    from batchshop.models import recombination

    recombination.recombine(flat, objective, best, others, budget, post)


def resolve_slices(post: Post, budget: Budget, flat: FlatProblem, schedule: Schedule) -> None:
    from batchshop.hybrid.neighbourhoods import improvements

    for shorter in improvements(flat, schedule, budget):
        post(shorter)
