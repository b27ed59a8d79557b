"""Rules that count from work which neither the export nor a frozen plan has."""

from collections.abc import Collection, Iterator

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.lots import order_named_by


def require_known_links(problem: Problem, planned: Collection[str]) -> None:
    """An order that is waited for may have left the export, but not the plan as well."""
    known = {*planned, *map(order_named_by, planned)}
    for name, papers in problem.paperwork.orders.items():
        for other in (own for own in papers.loose_ends.after if own not in known):
            if other not in problem.paperwork.closed:
                cure = suggest(other, [*problem.paperwork.orders, *planned])
                raise InputError(
                    f"order {brief(name)} comes after {brief(other)}, which neither the export "
                    f"nor the start has. {cure} If it is finished, take it out of that cell."
                )


def unused_loose_ends(problem: Problem) -> Iterator[str]:
    """Without a freeze there is no past for them to count from."""
    paperwork = problem.paperwork
    ends = {name: papers.loose_ends for name, papers in paperwork.orders.items()}
    names = [
        brief(name)
        for name, own in ends.items()
        if own.wait_limits
        or not paperwork.closed.issuperset(own.after)
        or (own.has_waits and not own.is_delay and (paperwork.is_under_way or own.done))
    ]
    if names:
        yield (
            f"rules of {listing(names)} count from work that the export does not list, and are "
            "not used. For them to hold, give the plan that had it, and --freeze-until."
        )
