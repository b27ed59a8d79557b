"""Marks on a Gantt chart for wait limits, deadlines and late jobs."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from batchshop.reports.timeline import Timeline

Bands = Mapping[str, tuple[float, float]]  # each machine's top and bottom
_Stretch = tuple[float, float, float]  # height, from, to
_BESIDE_THE_BAND = 0.025
_RESTING: dict[str, Any] = {"label": "must wait", "colors": "#1f5fa8", "linestyles": "dotted"}
_ALLOWED: dict[str, Any] = {"label": "must start within", "colors": "#e07000", "capstyle": "round"}
_LATE: dict[str, Any] = {"label": "late job", "colors": "#d01414", "linewidths": 2.5}


def draw_rules(axes: Axes, timeline: Timeline, bands: Bands) -> Iterator[Artist]:
    """Yield what needs a key in the legend."""
    resting, allowed, late, spare = (set[_Stretch]() for _ in range(4))
    for (name, step), run in timeline.home.items():
        delivery, batch = timeline.deliveries[name], run.batch
        (job,), (top, bottom) = delivery.lots, bands[batch.machine]
        above, below = top - _BESIDE_THE_BAND, bottom + _BESIDE_THE_BAND
        if step > 1:
            operation, ready = job.operations[step - 1], timeline.home[name, step - 1].batch.end
            if operation.min_wait:
                resting.add((below, ready, ready + operation.min_wait))
            if operation.max_wait is not None:
                allowed.add((below, ready + operation.min_wait, ready + operation.max_wait))
        if delivery.late_by:
            late.add((above, batch.start, batch.end))
        if step == len(job.operations) and job.finish_by is not None:
            spare.add((above, batch.end, job.finish_by))
    for stretches, style in ((resting, _RESTING), (allowed, _ALLOWED), (late, _LATE)):
        if stretches:
            heights, starts, ends = zip(*sorted(stretches), strict=True)
            yield axes.hlines(heights, starts, ends, **style)
    if spare:
        heights, ends, deadlines = zip(*sorted(spare), strict=True)
        axes.hlines(heights, ends, deadlines, colors="black", linewidths=0.5)
        yield axes.scatter(deadlines, heights, 20, "black", marker="v", label="must finish by")
