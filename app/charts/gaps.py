"""What keeps a Gantt chart's machines from working."""

from collections import defaultdict
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from batchshop.charts.boxes import Box, add_boxes
from batchshop.charts.rules import Bands
from batchshop.reports.runs import closed_hours, down_hours
from batchshop.reports.timeline import Timeline

_STYLES: dict[str, dict[str, Any]] = {
    "not available": {"facecolor": "#dedede"},
    "setup": {"facecolor": "#e9b020", "edgecolor": "white", "hatch": "...."},
    "maintenance stop": {"facecolor": "#4a4a4a", "edgecolor": "white", "hatch": "////"},
    "paused": {"facecolor": "#dedede", "edgecolor": "#888888", "hatch": "---", "zorder": 2},
    "downtime": {"facecolor": "#f6e0e0", "edgecolor": "#c05050", "hatch": "xxxx", "zorder": 2},
    "blocked": {"facecolor": "#f3e6d8", "edgecolor": "#8a5a2b", "hatch": "//////", "zorder": 2},
}


def draw_gaps(axes: Axes, timeline: Timeline, bands: Bands, span: float) -> list[Artist]:
    """Return the keys for the legend."""
    boxes: dict[str, list[Box]] = defaultdict(list)
    for machine in timeline.problem.machines:
        top, bottom = band = bands[machine.name]
        boxes["not available"] += (Box(*hours, *band) for hours in closed_hours(machine, span))
        boxes["downtime"] += (Box(*hours, *band) for hours in down_hours(machine, span))
        for run in timeline.lanes[machine.name]:
            boxes["paused"] += (Box(*pause, *band) for pause in run.pauses)
            if run.setup_time:
                boxes["setup"].append(Box(run.setup_start, run.batch.start, *band))
            if run.blockers:
                inset = (bottom - top) / 4
                boxes["blocked"].append(
                    Box(run.batch.end, run.emptied, top + inset, bottom - inset)
                )
    for stop in timeline.schedule.maintenance:
        boxes["maintenance stop"].append(Box(stop.start, stop.end, *bands[stop.machine]))
    for label, style in _STYLES.items():
        add_boxes(axes, boxes[label], linewidth=0, **style)
    return [
        Patch(label=label, linewidth=0, **own) for label, own in _STYLES.items() if boxes[label]
    ]
