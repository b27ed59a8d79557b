"""The rules on when a job's steps start and end, against one another and against other jobs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from batchshop.core.numbers import is_by
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.schedule import Batch
from batchshop.core.wording import Wording

Routes = Mapping[str, Sequence[Batch | None]]
"""Per job, the batch of each step."""


class Mistiming(NamedTuple):
    rule: str
    fault: str
    excess: float = 0.0  # by which an upper limit is passed


def mistimings(job: Job, step: int, routes: Routes, words: Wording) -> Iterator[Mistiming]:
    route, operation = routes[job.name], job.operations[step - 1]
    home, previous = route[step - 1], route[step - 2] if step > 1 else None
    assert home
    if previous:
        yield from _waits(operation, previous, home, "", words)
    elif not is_by(job.release, home.start):
        yield _too_soon(home, "its release", job.release, words)
    for name in job.after if step == 1 else ():
        if last := routes[name][-1]:
            yield from _waits(operation, last, home, f"job {name!r}", words)
    for limit in job.wait_limits:
        since = route[limit.from_step - 1] if limit.to_step == step else None
        if since and not is_by(home.start, since.end + limit.max_wait):
            wait, label = home.start - since.end, job.label_of(limit.from_step)
            fault = f"starts {words.duration(wait)} after step {label} ends, over the wait limit"
            fault += f" {words.duration(limit.max_wait)}"
            yield Mistiming("wait_limits", fault, wait - limit.max_wait)
    due = job.finish_by
    if due is not None and step == len(route) and not is_by(home.end, due):
        fault = f"ends at {words.moment(home.end)}, after its finish_by {words.moment(due)}"
        yield Mistiming("finish_by", fault, home.end - due)


def leavings(
    batch: Batch, jobs: Mapping[str, Job], routes: Routes
) -> Iterator[tuple[float, str, int]]:
    """Yield when each member that blocks the machine goes on, with its job and its step there."""
    for name, step in batch.operations:
        route = routes.get(name, ())
        blocks = 1 <= step < len(route) and jobs[name].operations[step - 1].blocks
        if blocks and (later := route[step]):
            yield later.start, name, step


def _too_soon(home: Batch, cause: str, ready: float, words: Wording) -> Mistiming:
    fault = f"starts at {words.moment(home.start)}, before {cause} at {words.moment(ready)}"
    return Mistiming("route", fault)


def _waits(
    operation: Operation, earlier: Batch, home: Batch, other: str, words: Wording
) -> Iterator[Mistiming]:
    least, most, wait = operation.min_wait, operation.max_wait, home.start - earlier.end
    if not is_by(earlier.end, home.start):
        yield _too_soon(home, f"{other or 'its previous step'} ends", earlier.end, words)
    elif wait < least or (most is not None and wait > most):
        waits = f"waits {words.duration(wait)}" + f" after {other}" * bool(other)
        if not is_by(earlier.end + least, home.start):
            yield Mistiming("min_wait", f"{waits}, under its min_wait {words.duration(least)}")
        if most is not None and not is_by(home.start, earlier.end + most):
            fault = f"{waits}, over its max_wait {words.duration(most)}"
            yield Mistiming("max_wait", fault, wait - most)
