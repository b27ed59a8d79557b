"""Under a Gantt chart's machines: who holds each tool, and the staff at work against its levels."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from batchshop.charts.boxes import Box, add_boxes, label_boxes, short
from batchshop.core.numbers import show
from batchshop.reports.profiles import Profile
from batchshop.reports.resources import Usage, usages
from batchshop.reports.timeline import Timeline

_MOST_RESOURCES = 50
_ROW_INCHES, _PROFILE_INCHES, _GAP_INCHES = 0.13, 0.5, 0.05
_HELD: dict[str, Any] = {"facecolor": "#9fd0bb", "edgecolor": "#2f6b53", "linewidth": 0.4}
_TURNAROUND: dict[str, Any] = {"facecolor": "#2f6b53", "linewidth": 0}
_LIMIT: dict[str, Any] = {"color": "#d01414", "linewidth": 0.8, "linestyle": "dashed"}


class Band(NamedTuple):
    usage: Usage
    top: float
    bottom: float

    @property
    def name(self) -> str:
        resource = self.usage.resource
        return short(resource.name) + f" ({show(resource.capacity)})" * (resource.capacity != 1)


def resource_bands(timeline: Timeline, top: float) -> list[Band]:
    """For the resources that jobs hold or that have levels, the busiest first."""
    problem, bands = timeline.problem, []
    if not (any(j.holds for j in problem.jobs) or any(r.levels for r in problem.resources)):
        return []
    shown = [usage for usage in usages(timeline) if usage.holdings or usage.resource.levels]
    top += 2 * _GAP_INCHES
    for usage in sorted(shown, key=lambda usage: -usage.share)[:_MOST_RESOURCES]:
        top += _GAP_INCHES
        bands.append(Band(usage, top, top := top + (usage.rows * _ROW_INCHES or _PROFILE_INCHES)))
    return bands


def draw_resources(
    axes: Axes, bands: Sequence[Band], span: float, inches_per_time: float
) -> Iterator[Artist]:
    """Yield what needs a key in the legend."""
    held, turnarounds, limits = [], [], []
    for band in bands:
        usage, top, bottom = band
        if not usage.rows:
            axes.fill_between(*_steps(band, usage.in_use, span), bottom, step="post", **_HELD)
            limits += axes.step(*_steps(band, usage.limit, span), where="post", **_LIMIT)
            continue
        for own in usage.holdings:
            row = top + own.row * _ROW_INCHES, top + (own.row + 1) * _ROW_INCHES
            held.append((Box(own.taken, own.returned, *row), own.job.name))
            if own.hold.turnaround:
                turnarounds.append(Box(own.returned, own.free_again, *row))
    add_boxes(axes, [box for box, _ in held], **_HELD)
    add_boxes(axes, turnarounds, **_TURNAROUND)
    label_boxes(axes, held, inches_per_time)
    if bands:
        is_cut = len(bands) == _MOST_RESOURCES
        axes.axhline(bands[0].top - 1.5 * _GAP_INCHES, color="#888888", linewidth=0.8)
        yield Patch(label="resource in use" + f" (the {len(bands)} busiest)" * is_cut, **_HELD)
    if turnarounds:
        yield Patch(label="turnaround", **_TURNAROUND)
    if limits:
        limits[0].set_label("what there is")
        yield limits[0]


def _steps(band: Band, profile: Profile, span: float) -> tuple[list[float], list[float]]:
    most = max(band.usage.resource.capacity, *(level for _, level in band.usage.in_use)) or 1
    shown = [step for step in profile if step[0] < span]
    heights = [band.bottom - (band.bottom - band.top) * level / most for _, level in shown]
    return [*(time for time, _ in shown), span], [*heights, heights[-1]]
