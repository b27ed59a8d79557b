"""How full each work centre, tool and crew is in the hours that it has."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from batchshop.core.flat.timetable import useful_windows
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.problem.spans import Span, without
from batchshop.reports.resources import area_of, usages
from batchshop.reports.timeline import Timeline
from batchshop.reports.work_centres import work_centres


class Utilisation(NamedTuple):
    """`busy` is the part of `open` that loads, setups, stops and blocking take."""

    name: str
    open: float
    busy: float
    fill: float | None = None
    is_resource: bool = False

    @property
    def share(self) -> float:
        return self.busy / self.open if self.open else 0.0


def centres_of(problem: Problem) -> dict[str, Sequence[Machine]]:
    """A work centre without a name goes by its machines'."""
    centres: dict[str, Sequence[Machine]] = {}
    for centre in work_centres(problem):
        own = [(m.name, [m]) for m in centre.machines]
        centres |= [(centre.name, centre.machines)] if centre.name else own
    return centres


def tight_until(timeline: Timeline) -> float:
    """When the last late order is done, since the quiet end of a plan holds up none of them."""
    return max((own.end for own in timeline.orders if own.late_by), default=timeline.makespan)


def utilisations(timeline: Timeline, since: float, until: float) -> list[Utilisation]:
    """The fullest comes first."""
    found = [
        utilisation_of(timeline, name, machines, since, until)
        for name, machines in centres_of(timeline.problem).items()
    ]
    for usage in usages(timeline):
        areas = (area_of(own, until) - area_of(own, since) for own in (usage.limit, usage.in_use))
        found.append(Utilisation(usage.resource.name, next(areas), next(areas), None, True))
    return sorted((own for own in found if own.busy), key=lambda own: -own.share)


def utilisation_of(
    timeline: Timeline, name: str, machines: Sequence[Machine], since: float, until: float
) -> Utilisation:
    opened, busy, fills = 0.0, 0.0, list[float]()
    for machine in machines:
        windows = [(since, until)] if machine.windows is None else machine.windows
        hours = list(within(useful_windows(windows, joined=True), since, until))
        runs = timeline.lanes[machine.name]
        taken = [(run.setup_start, run.emptied) for run in runs]
        taken += [(run.stop.start, run.stop.end) for run in runs if run.stop]
        opened += _length(hours)
        busy += _length(hours) - _length(without(hours, taken))
        fills += (r.fill for r in runs if r.fill is not None and since < r.batch.end)
    return Utilisation(name, opened, busy, fmean(fills) if fills else None)


def within(spans: Sequence[Span], since: float, until: float) -> Iterator[Span]:
    return ((max(a, since), min(b, until)) for a, b in spans if max(a, since) < min(b, until))


def _length(spans: Sequence[Span]) -> float:
    return sum(end - start for start, end in spans)
