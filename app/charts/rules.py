"""Marks on a Gantt chart for wait limits, assemblies, deadlines and late jobs."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from batchshop.core.problem.links import awaited_steps
from batchshop.reports.timeline import Timeline
from batchshop.reports.waits import tightest_first, waits_of

Bands = Mapping[str, tuple[float, float]]  # each machine's top and bottom
_Stretch = tuple[float, float, float]  # height, from, to
_BESIDE_THE_BAND = 0.025
_MOST_LINES = 10  # They are long, and would hide one another.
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
        for earlier in awaited_steps(timeline.jobs, name, step):
            operation, ready = job.operations[step - 1], timeline.home[earlier].batch.end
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
    yield from _draw_ties(axes, timeline, bands)
    if spare:
        heights, ends, deadlines = zip(*sorted(spare), strict=True)
        axes.hlines(heights, ends, deadlines, colors="black", linewidths=0.5)
        yield axes.scatter(deadlines, heights, 20, "black", marker="v", label="must finish by")


def _draw_ties(axes: Axes, timeline: Timeline, bands: Bands) -> Iterator[Artist]:
    """Join parts to their assemblies, and follow wait limits from where they begin to their end."""
    links, limits = [], []
    for wait in tightest_first(waits_of(timeline)):
        homes = (wait.earlier_job.name, wait.earlier_step), (wait.job.name, wait.step)
        first, last = (sum(bands[timeline.home[own].batch.machine]) / 2 for own in homes)
        line = [(wait.since, first), (wait.start, last)]
        if wait.rule == "after":
            links.append((wait, line))
        elif wait.rule == "wait_limits":
            limits.append([*line, (wait.start + (wait.slack or 0), last)])
    if links:
        last_parts = {w.job.name: line for w, line in sorted(links, key=lambda own: own[0].since)}
        lines, label = [line for _, line in links], "goes into"
        if len(links) > _MOST_LINES:
            lines, label = list(last_parts.values()), "the last part goes into"
        style: dict[str, Any] = {"colors": "#1f5fa8", "linewidths": 0.8, "linestyles": "dashed"}
        yield axes.add_collection(LineCollection(lines, label=label, **style), autolim=False)
    if shown := limits[:_MOST_LINES]:
        axes.add_collection(LineCollection(shown, colors="#e07000", linewidths=0.8), autolim=False)
        label = "end of a wait limit" + f" (the {len(shown)} tightest)" * (len(limits) > len(shown))
        times, heights = zip(*(line[-1] for line in shown), strict=True)
        yield axes.scatter(times, heights, 18, "#e07000", marker="D", label=label, zorder=3)
