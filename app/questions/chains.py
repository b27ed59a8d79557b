"""What held an order up, step by step, and through the orders that it waited for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from batchshop.core.numbers import is_by
from batchshop.waiting.holdups import CHOICES, Holdup, Holdups
from batchshop.waiting.obstacles import Kind
from batchshop.waiting.phrases import phrase_of

_DEEPEST = 4
_OF_A_MACHINE: frozenset[Kind] = frozenset(
    {"downtime", "machine", "setup", "maintenance", "turn", "changeover"}
)
SHIFTS: frozenset[Kind] = frozenset({"shift", "short shift"})
_SHARE_BEFORE_A_CHANCE = 0.5
_SHARE_OF_A_NIGHT = 0.25  # of the blame for closed hours that an empty machine would have too


class Link(NamedTuple):
    """A wait before a step, by its label. `behind` is what held up the job that it waited for."""

    job: str
    step: str
    since: float
    until: float
    kind: Kind
    subject: str
    reason: str
    behind: tuple["Link", ...] = ()


def chain_of(holdups: Holdups, job: str) -> list[Link]:
    return list(_links(holdups, job, len(holdups.floor.timeline.jobs[job].operations), None, ()))


def chain_during(holdups: Holdups, job: str, step: int, span: tuple[float, float]) -> list[Link]:
    """What kept a job from a step within a span, there or at the steps before."""
    return list(_links(holdups, job, step, Holdup(*span, "load"), ()))


def _links(
    holdups: Holdups, job: str, last: int, during: Holdup | None, followed: tuple[str, ...]
) -> Iterator[Link]:
    floor = holdups.floor
    for step in range(1, last + 1):
        if during and is_by(floor.home[job, step].start, during.since):
            continue
        for own in holdups.of(job, step):
            if during:
                own = own._replace(
                    since=max(own.since, during.since), until=min(own.until, during.until)
                )
            if is_by(own.until, own.since) or (during and step == last and own.kind == "load"):
                continue
            reason = phrase_of(own, job, floor.timeline.jobs)
            behind = tuple(_behind(holdups, job, step, own, (*followed, job)))
            label = floor.timeline.jobs[job].label_of(step)
            yield Link(job, label, own.since, own.until, own.kind, own.subject, reason, behind)


def _behind(
    holdups: Holdups, job: str, step: int, holdup: Holdup, followed: tuple[str, ...]
) -> Iterator[Link]:
    other, floor = holdup.subject, holdups.floor
    if holdup.kind not in ("load", "parts") or other in followed or len(followed) > _DEEPEST:
        return
    load = holdup.tie.later if holdup.tie else floor.home[job, step]
    steps = [number for name, number in load.run.batch.operations if name == other]
    last = max(steps, default=len(floor.timeline.jobs[other].operations))
    yield from _links(holdups, other, last, holdup, followed)


def leaves(chain: Iterable[Link]) -> Iterator[Link]:
    for link in chain:
        yield from leaves(link.behind) if link.behind else [link]


def blame_in(chain: Iterable[Link], centre_of: Mapping[str, str], since: float) -> dict[str, float]:
    """Return the waiting that each work centre and resource has caused since a time.

    What came before a chance that was let pass has cost little.
    """
    blame: dict[str, float] = defaultdict(float)
    queued = set()
    for link in leaves(chain):
        length: float = max(0, link.until - max(link.since, since))
        place = link.job, link.step
        if link.kind in CHOICES and link.kind != "past":
            blame |= {name: own * _SHARE_BEFORE_A_CHANCE for name, own in blame.items()}
        elif link.kind == "resource":
            blame[link.subject] += length
        elif link.kind in _OF_A_MACHINE | SHIFTS:
            if link.kind not in SHIFTS:
                queued.add(place)
            share = 1 if place in queued else _SHARE_OF_A_NIGHT
            blame[centre_of[link.subject]] += share * length
    return blame
