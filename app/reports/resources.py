"""How much there is of each resource, how much is in use, and which job holds it when."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from batchshop.core.checker.resources import while_working
from batchshop.core.numbers import Number, is_by, tidy
from batchshop.core.problem.shop import Hold, Job, Resource
from batchshop.reports.profiles import Profile, profile_of
from batchshop.reports.timeline import Timeline

_MOST_ROWS = 3


class Holding(NamedTuple):
    job: Job
    hold: Hold
    taken: Number
    returned: Number
    free_again: Number
    row: int  # Holdings in one row do not overlap.


class Usage(NamedTuple):
    resource: Resource
    in_use: Profile
    limit: Profile
    holdings: Sequence[Holding]
    share: float  # of all that there is until the plan's end
    rows: int  # in which its holdings tell the whole story; 0 if only `in_use` does


def usages(timeline: Timeline) -> list[Usage]:
    holders: dict[str, list[tuple[Job, Hold]]] = {r.name: [] for r in timeline.problem.resources}
    for job in timeline.problem.jobs if holders else ():
        for hold in job.holds:
            holders[hold.resource].append((job, hold))
    return [_usage(timeline, own, holders[own.name]) for own in timeline.problem.resources]


def _usage(timeline: Timeline, resource: Resource, holders: list[tuple[Job, Hold]]) -> Usage:
    """Levels count only those who are at work, so against them a paused batch is left out."""
    uses, end = timeline.uses[resource.name], timeline.makespan
    counted = while_working(timeline.problem, uses) if resource.levels else uses
    in_use = profile_of(use[:3] for use in counted)
    limit = list(({0: resource.capacity} | {max(0, t): n for t, n in resource.levels}).items())
    holdings = list(_holdings(timeline, holders))
    rows = max((own.row + 1 for own in holdings), default=0)
    are_pieces = len(holdings) == len(uses) and all(own.hold.amount == 1 for own in holdings)
    rows = max(rows, int(resource.capacity)) if are_pieces and rows and not resource.levels else 0
    share = area_of(in_use, end) / (area_of(limit, end) or 1)
    return Usage(resource, in_use, limit, holdings, share, rows if rows <= _MOST_ROWS else 0)


def _holdings(timeline: Timeline, holders: list[tuple[Job, Hold]]) -> Iterator[Holding]:
    ends: list[float] = []
    starts = [timeline.home[job.name, hold.from_step].batch.start for job, hold in holders]
    for taken, (job, hold) in sorted(zip(starts, holders, strict=True), key=lambda own: own[0]):
        returned = timeline.home[job.name, hold.to_step].batch.end
        row = next((row for row, end in enumerate(ends) if is_by(end, taken)), len(ends))
        ends[row : row + 1] = [tidy(returned + hold.turnaround)]
        yield Holding(job, hold, taken, returned, ends[row], row)


def area_of(profile: Profile, end: float) -> float:
    steps = pairwise([*(step for step in profile if step[0] < end), (end, 0)])
    return sum(level * (until - since) for (since, level), (until, _) in steps)
