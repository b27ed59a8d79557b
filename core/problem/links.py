"""The order that `after` puts jobs in."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from batchshop.core.errors import brief, listing, suggest
from batchshop.core.problem.shop import Job

_MOST_NAMED = 8


def linked_in_order(jobs: Sequence[Job]) -> list[str]:
    """Return the jobs that wait or are waited for, each after all that it waits for."""
    return list(TopologicalSorter({j.name: j.after for j in jobs if j.after}).static_order())


def awaited_steps(jobs: Mapping[str, Job], name: str, step: int) -> list[tuple[str, int]]:
    """Return the steps that must end before one starts, and from which its waits count."""
    if step > 1:
        return [(name, step - 1)]
    return [(other, len(jobs[other].operations)) for other in jobs[name].after]


def link_faults(jobs: Sequence[Job]) -> Iterator[str]:
    linked = [
        job for job in jobs if job.after and all(isinstance(n, str) for n in (job.name, *job.after))
    ]
    names = dict.fromkeys(str(job.name) for job in jobs) if linked else {}
    for job in linked:
        for name in (name for name in job.after if name not in names):
            yield (
                f"job {brief(job.name)}: after names {brief(name)}, which is no job. "
                f"{suggest(name, names)} If it is finished, take it out."
            )
    try:
        linked_in_order(linked)
    except CycleError as error:
        first, *others = reversed(error.args[1][1:])
        way = f", by way of {listing(map(brief, others), _MOST_NAMED)}" * bool(others)
        yield f"job {brief(first)} is after itself{way}. Take one of these links out."
