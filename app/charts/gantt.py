"""A Gantt chart. A batch is a frame, its members are stacked in it, and white is unused room."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from batchshop.charts.boxes import Box, add_boxes, inches, label_boxes, short
from batchshop.charts.date_axis import show_dates
from batchshop.charts.gaps import draw_gaps
from batchshop.charts.resources import draw_resources, resource_bands
from batchshop.charts.rules import draw_rules
from batchshop.core.errors import printable
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Schedule, batches_by_machine
from batchshop.core.wording import Wording
from batchshop.reports.runs import load_limits
from batchshop.reports.timeline import Timeline, timeline_of
from batchshop.reports.verdicts import calendar_for
from batchshop.reports.work_centres import work_centres

_MOST_MACHINE_NAMES = 80
_MOST_FAMILY_KEYS, _KEYS_PER_LINE = 12, 8
_TALLEST_INCHES = 22
_DEADLINES_SHOWN_WITHIN = 1.5  # makespans
_FRAME_STYLE = {"facecolor": "none", "edgecolor": "#222222"}
# Pale enough for black text; grey is left to the stops, and red to lateness.
_PALETTE = np.delete(0.3 + 0.7 * colormaps["tab20"](range(20)), [6, 7, 14, 15], axis=0).clip(0, 1)


_Member = tuple[Box, int, str | None]  # with its job's number and its family


def draw_gantt(
    figure: Figure, problem: Problem, schedule: Schedule, frozen_until: float | None
) -> None:
    sequences = batches_by_machine(schedule)
    machines = [machine for centre in work_centres(problem) for machine in centre.machines]
    rows, words = _rows(machines, schedule), Wording(problem)
    longest = max(len(batches) for batches in sequences.values())
    timeline, floor = timeline_of(problem, schedule), max(bottom for _, bottom in rows.values())
    bands = resource_bands(timeline, floor)
    width, height = min(24, max(11, 0.3 * longest)), (bands[-1].bottom if bands else floor) + 0.05
    names = [_machine_label(machine, words) for machine in machines]
    resources = [band.name for band in bands]
    left = 0.35 + max(inches(line, 9) for name in [*names, *resources] for line in name.split("\n"))
    figure.set_size_inches(left + width + 0.3, height + 1.65)
    across, down = figure.get_size_inches()
    axes = figure.add_axes((left / across, 1.1 / down, width / across, height / down))
    deadlines = [job.finish_by or 0 for job in problem.jobs]
    reach = _DEADLINES_SHOWN_WITHIN * timeline.makespan
    span = 1.005 * max([timeline.makespan, *(time for time in deadlines if time <= reach)]) or 1
    axes.set(xlim=(0, span), ylim=(height, -0.05), xlabel=_time_label(problem))
    stride = -(-len(names) // _MOST_MACHINE_NAMES)
    middles = [sum(row) / 2 for row in rows.values()][::stride]
    middles += ((band.top + band.bottom) / 2 for band in bands)
    axes.set_yticks(middles, [*names[::stride], *resources])
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)

    if calendar := calendar_for(problem, span):
        show_dates(axes, calendar, span)
    keys = draw_gaps(axes, timeline, rows, span)
    frames = [Box(batch.start, batch.end, *rows[batch.machine]) for batch in schedule.batches]
    members = list(_member_boxes(timeline, rows))
    families = {
        f: n for n, f in enumerate(dict.fromkeys(run.family for run in timeline.home.values()))
    }
    shades = [families[family] if len(families) > 1 else job for _, job, family in members]
    colours = _PALETTE[[shade % len(_PALETTE) for shade in shades]]
    line = 0.6 if longest < 200 else 0.15 if longest < 1000 else 0
    add_boxes(axes, frames, facecolor="white", linewidth=0)
    add_boxes(
        axes, [box for box, *_ in members], facecolor=colours, edgecolor="white", linewidth=line
    )
    add_boxes(axes, frames, linewidth=line, **_FRAME_STYLE)
    label_boxes(axes, [(box, problem.jobs[job].name) for box, job, _ in members], width / span)
    keys += draw_rules(axes, timeline, rows)
    keys += draw_resources(axes, bands, span, width / span)
    if frozen_until:
        keys.append(axes.axvline(frozen_until, color="#7a1fa8", label="frozen until here"))
    _add_legend(figure, problem, list(families), keys)


def _rows(machines: list[Machine], schedule: Schedule) -> dict[str, tuple[float, float]]:
    """Give each machine a band, taller where its batches have more members to name."""
    fullest = dict.fromkeys((machine.name for machine in machines), 1)
    for batch in schedule.batches:
        fullest[batch.machine] = max(fullest[batch.machine], len(batch.operations))
    least = 0.45 + 0.15 * (len(fullest) < 6)
    heights = np.array([min(2.2, max(least, 0.1 + 0.24 * count)) for count in fullest.values()])
    heights *= min(1, _TALLEST_INCHES / heights.sum())
    bottoms, margins = np.cumsum(heights), np.minimum(0.05, heights / 10)
    return dict(
        zip(fullest, zip(bottoms - heights + margins, bottoms - margins, strict=True), strict=True)
    )


def _member_boxes(timeline: Timeline, rows: dict[str, tuple[float, float]]) -> Iterator[_Member]:
    number = {name: index for index, name in enumerate(timeline.jobs)}
    for batch in timeline.schedule.batches:
        (top, bottom), run = rows[batch.machine], timeline.home[batch.operations[0]]
        members, sizes = run.members, run.sizes
        # Small members borrow height from large ones, so that each can be named.
        mean, total = sum(sizes) / len(sizes), 1 if run.fill is None else min(1, max(run.fill, 0.1))
        shares = [size + mean or 1 for size in sizes]
        unit = (bottom - top) * total / sum(shares)
        for (job, step), share in zip(members, shares, strict=True):
            box = Box(batch.start, batch.end, bottom - share * unit, bottom)
            yield box, number[job.name], job.family_at(step)
            bottom -= share * unit


def _add_legend(
    figure: Figure, problem: Problem, families: list[str | None], more: list[Artist]
) -> None:
    handles = [Patch(facecolor=_PALETTE[1], label="a job's step, coloured by job")]
    if len(families) > 1:
        handles = [
            Patch(facecolor=colour, label="no family" if name is None else short(name))
            for name, colour in zip(families[:_MOST_FAMILY_KEYS], _PALETTE, strict=False)
        ]
    if any(machine.runs_batches for machine in problem.machines):
        handles.append(Patch(label="a batch; white is unused capacity", **_FRAME_STYLE))  # type: ignore[arg-type]
    figure.legend(
        handles=[*handles, *more],
        loc="lower right",
        ncols=_KEYS_PER_LINE,
        frameon=False,
        fontsize=8,
    )


def _machine_label(machine: Machine, words: Wording) -> str:
    limits, gap = printable(load_limits(machine, words)), "\n" if machine.capacities else " "
    return short(machine.name) + f"{gap}(holds {limits})" * bool(limits)


def _time_label(problem: Problem) -> str:
    unit = f" ({problem.time_unit})" if problem.time_unit else ""
    return f"time{unit}" + (f" from {problem.starts_at}" if problem.starts_at else "")
