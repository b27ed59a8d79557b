"""A Gantt chart. A batch is a frame, its members are stacked in it, and white is unused room."""

import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from batchshop.charts.rules import draw_rules
from batchshop.core.checker.schedules import members_of
from batchshop.core.dates import Dating
from batchshop.core.errors import printable
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Schedule, batches_by_machine
from batchshop.core.wording import Wording
from batchshop.reports.timeline import closed_hours, timeline_of
from batchshop.reports.verdicts import calendar_for
from batchshop.reports.work_centres import work_centres

_LABEL_POINTS = 7
_MOST_LABELS = 700
_MOST_MACHINE_NAMES = 80
_MOST_FAMILY_KEYS, _KEYS_PER_LINE = 12, 8
_TALLEST_INCHES = 22
_DEADLINES_SHOWN_WITHIN = 1.5  # makespans
_CLOSED_STYLE: dict[str, Any] = {"facecolor": "#dedede", "linewidth": 0}
_SETUP_STYLE: dict[str, Any] = {
    "facecolor": "#e9b020",
    "edgecolor": "white",
    "hatch": "....",
    "linewidth": 0,
}
_STOP_STYLE: dict[str, Any] = {
    "facecolor": "#4a4a4a",
    "edgecolor": "white",
    "hatch": "////",
    "linewidth": 0,
}
_PAUSE_STYLE: dict[str, Any] = {
    "facecolor": "#dedede",
    "edgecolor": "#888888",
    "hatch": "---",
    "linewidth": 0,
}
# For ticks of years, months, days, hours, minutes and seconds, and for the first of each.
_DATE_FORMATS = {
    "formats": ["%Y", "%b", "%a %d %b", "%H:%M", "%H:%M", "%H:%M:%S"],
    "zero_formats": ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"],
}
_FRAME_STYLE = {"facecolor": "none", "edgecolor": "#222222"}
# Pale enough for black text; grey is left to the stops, and red to lateness.
_PALETTE = np.delete(0.3 + 0.7 * colormaps["tab20"](range(20)), [6, 7, 14, 15], axis=0).clip(0, 1)


class Box(NamedTuple):
    """In time across, and in inches down."""

    start: float
    end: float
    top: float
    bottom: float


_Member = tuple[Box, int, str | None]  # with its job's number and its family


def draw_gantt(
    figure: Figure, problem: Problem, schedule: Schedule, frozen_until: float | None
) -> None:
    sequences = batches_by_machine(schedule)
    machines = [machine for centre in work_centres(problem) for machine in centre.machines]
    rows, words = _rows(machines, schedule), Wording(problem)
    longest = max(len(batches) for batches in sequences.values())
    width, height = (
        min(24, max(11, 0.3 * longest)),
        max(bottom for _, bottom in rows.values()) + 0.05,
    )
    names = [_machine_label(machine, words) for machine in machines]
    left = 0.35 + max(_inches(line, 9) for name in names for line in name.split("\n"))
    figure.set_size_inches(left + width + 0.3, height + 1.65)
    across, down = figure.get_size_inches()
    axes = figure.add_axes((left / across, 1.1 / down, width / across, height / down))
    timeline = timeline_of(problem, schedule)
    deadlines = [job.finish_by or 0 for job in problem.jobs]
    reach = _DEADLINES_SHOWN_WITHIN * timeline.makespan
    span = 1.005 * max([timeline.makespan, *(time for time in deadlines if time <= reach)]) or 1
    axes.set(xlim=(0, span), ylim=(height, -0.05), xlabel=_time_label(problem))
    stride = -(-len(names) // _MOST_MACHINE_NAMES)
    axes.set_yticks([sum(row) / 2 for row in rows.values()][::stride], names[::stride])
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)

    if calendar := calendar_for(problem, span):
        _show_dates(axes, calendar, span)
    setups = [
        Box(run.setup_start, run.batch.start, *rows[machine])
        for machine, lane in timeline.lanes.items()
        for run in lane
        if run.setup_time
    ]
    closed = [
        Box(*hours, *rows[m.name]) for m in problem.machines for hours in closed_hours(m, span)
    ]
    stops = [Box(stop.start, stop.end, *rows[stop.machine]) for stop in schedule.maintenance]
    pauses = [
        Box(*pause, *rows[m])
        for m, lane in timeline.lanes.items()
        for run in lane
        for pause in run.pauses
    ]
    extras = [
        ("not available", closed, _CLOSED_STYLE),
        ("setup", setups, _SETUP_STYLE),
        ("maintenance stop", stops, _STOP_STYLE),
        ("paused", pauses, _PAUSE_STYLE | {"zorder": 2}),
    ]
    for _, boxes, style in extras:
        _add_boxes(axes, boxes, **style)
    frames = [Box(batch.start, batch.end, *rows[batch.machine]) for batch in schedule.batches]
    members = list(_member_boxes(problem, schedule, rows))
    families = {
        f: n for n, f in enumerate(dict.fromkeys(run.family for run in timeline.home.values()))
    }
    shades = [families[family] if len(families) > 1 else job for _, job, family in members]
    colours = _PALETTE[[shade % len(_PALETTE) for shade in shades]]
    line = 0.6 if longest < 200 else 0.15 if longest < 1000 else 0
    _add_boxes(axes, frames, facecolor="white", linewidth=0)
    _add_boxes(
        axes, [box for box, *_ in members], facecolor=colours, edgecolor="white", linewidth=line
    )
    _add_boxes(axes, frames, linewidth=line, **_FRAME_STYLE)
    _label_members(axes, problem, members, width / span)
    keys: list[Artist] = [Patch(label=label, **style) for label, boxes, style in extras if boxes]
    keys += draw_rules(axes, timeline, rows)
    if frozen_until:
        keys.append(axes.axvline(frozen_until, color="#7a1fa8", label="frozen until here"))
    _add_legend(figure, problem, list(families), keys)


def _show_dates(axes: Axes, calendar: Dating, span: float) -> None:
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    first, last = (dates.date2num(calendar.date_of(time)) for time in (0, span))  # type: ignore[no-untyped-call]
    if last > first:
        stamps = locator.tick_values(*dates.num2date([first, last]))  # type: ignore[no-untyped-call]
        stamps = [stamp for stamp in stamps if first <= stamp <= last]
        labels = dates.ConciseDateFormatter(locator, **_DATE_FORMATS).format_ticks(stamps)  # type: ignore[no-untyped-call]
        times = [calendar.time_of(dates.num2date(stamp).replace(tzinfo=None)) for stamp in stamps]  # type: ignore[no-untyped-call]
        axes.set_xticks(times, labels)
        axes.set_xlabel(f"from {calendar.date_of(0):%a %d %b %Y, %H:%M}")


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


def _member_boxes(
    problem: Problem, schedule: Schedule, rows: dict[str, tuple[float, float]]
) -> Iterator[_Member]:
    jobs = {job.name: job for job in problem.jobs}
    number = {name: index for index, name in enumerate(jobs)}
    capacities = {machine.name: machine.capacity for machine in problem.machines}
    for batch in schedule.batches:
        (top, bottom), capacity = rows[batch.machine], capacities[batch.machine]
        members = members_of(batch, jobs)
        sizes = [job.size_at(step) / capacity if capacity else 1 for job, step in members]
        # Small members borrow height from large ones, so that each can be named.
        mean, total = sum(sizes) / len(sizes), min(1, max(sum(sizes), 0.1))
        shares = [size + mean or 1 for size in sizes]
        unit = (bottom - top) * total / sum(shares)
        for (job, step), share in zip(members, shares, strict=True):
            box = Box(batch.start, batch.end, bottom - share * unit, bottom)
            yield box, number[job.name], job.family_at(step)
            bottom -= share * unit


def _add_boxes(axes: Axes, boxes: list[Box], **style: object) -> None:
    if boxes:
        corners = np.array(boxes)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        axes.add_collection(PolyCollection(corners, **style), autolim=False)  # type: ignore[arg-type]


def _label_members(
    axes: Axes, problem: Problem, members: list[_Member], inches_per_time: float
) -> None:
    """Name the members that have room, across or upright, and the widest first."""
    for box, job, _ in sorted(members, key=lambda m: m[0].start - m[0].end)[:_MOST_LABELS]:
        name = printable(problem.jobs[job].name)
        wide, tall = (box.end - box.start) * inches_per_time, box.bottom - box.top
        for points, is_upright in ((_LABEL_POINTS, 0), (_LABEL_POINTS, 1), (5.5, 0), (5.5, 1)):
            along, beside = (tall, wide) if is_upright else (wide, tall)
            if _inches(name, points) <= along and points / 72 <= beside:
                middle = (box.start + box.end) / 2, (box.top + box.bottom) / 2
                style = {
                    "size": points,
                    "rotation": 90 * is_upright,
                    "ha": "center",
                    "va": "center",
                }
                axes.text(*middle, name, style)
                break
        else:
            if tall >= 0.09 and (letters := int(wide / _inches(name, 5.5) * len(name)) - 2) >= 4:
                short = f"{name[: letters // 2]}…{name[-(letters // 2) :]}"
                middle = (box.start + box.end) / 2, (box.top + box.bottom) / 2
                axes.text(*middle, short, size=5.5, ha="center", va="center")


def _add_legend(
    figure: Figure, problem: Problem, families: list[str | None], more: list[Artist]
) -> None:
    handles = [Patch(facecolor=_PALETTE[1], label="a job's step, coloured by job")]
    if len(families) > 1:
        handles = [
            Patch(facecolor=colour, label="no family" if name is None else _short(name))
            for name, colour in zip(families[:_MOST_FAMILY_KEYS], _PALETTE, strict=False)
        ]
    if any(machine.capacity for machine in problem.machines):
        handles.append(Patch(label="a batch; white is unused capacity", **_FRAME_STYLE))  # type: ignore[arg-type]
    figure.legend(
        handles=[*handles, *more],
        loc="lower right",
        ncols=_KEYS_PER_LINE,
        frameon=False,
        fontsize=8,
    )


def _inches(text: str, points: float) -> float:
    """Estimate a text's width: measuring hundreds of labels exactly would take a second."""
    ems = sum(1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.64 for letter in text)
    return ems * points / 72


def _short(name: str) -> str:
    return printable(name if len(name) <= 30 else name[:29] + "…")


def _machine_label(machine: Machine, words: Wording) -> str:
    holds = "" if machine.capacity is None else f" (holds {words.size(machine.capacity)})"
    return _short(machine.name) + printable(holds)


def _time_label(problem: Problem) -> str:
    unit = f" ({problem.time_unit})" if problem.time_unit else ""
    return f"time{unit}" + (f" from {problem.starts_at}" if problem.starts_at else "")
