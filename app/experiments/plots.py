"""Convergence, box and front plots: twelve panels to a picture, or each alone for a paper."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from batchshop.charts.drawing import canvas, encoded
from batchshop.core.errors import printable
from batchshop.experiments.analysis import Row, is_front, loss
from batchshop.experiments.campaign import Campaign, Run, file_name
from batchshop.experiments.store import RunRecord

_PANELS, _ACROSS = 12, 3
_MARKERS, _DASHES = "osD^vP*X<>", ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)))
_BOUND: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 1}
_COLUMN_INCHES, _SAMPLES = 3.4, 400
_CURVES = {"convergence": "seconds", "evaluations": "evaluations"}


class Panel(NamedTuple):
    problem: str
    objectives: Sequence[str]
    draw: Callable[[Axes], None]


class Plotter:
    def __init__(
        self, campaign: Campaign, records: Mapping[Run, RunRecord], rows: Sequence[Row]
    ) -> None:
        self._campaign, self._records = campaign, records
        self._rows: dict[tuple[str, str], list[Row]] = {}
        for row in rows:
            if row["value"] is not None:
                self._rows.setdefault((row["problem"], row["method"]), []).append(row)

    def pictures(self) -> Iterator[tuple[str, bytes]]:
        for kind, panels in self._panels().items():
            for page, first in enumerate(range(0, len(panels), _PANELS), 1):
                yield f"{kind}-{page}.png", self._page(kind, panels[first : first + _PANELS])

    def singles(self, file_format: str) -> Iterator[tuple[str, bytes]]:
        """Each is as wide as a journal's column, so that its text is printed at its own size."""
        for kind, panels in self._panels().items():
            for panel in panels:
                name = "-".join([kind, *map(file_name, [panel.problem, *panel.objectives])])
                yield f"{name}.{file_format}", self._single(kind, panel, file_format)

    def _panels(self) -> dict[str, list[Panel]]:
        panels: dict[str, list[Panel]] = {kind: [] for kind in (*_CURVES, "boxes", "fronts")}
        for problem in dict.fromkeys(problem for problem, _ in self._rows):
            names = self._campaign.objectives_of(problem)
            for kind, axis in _CURVES.items():
                panels[kind] += (
                    Panel(problem, [name], partial(self._convergence, problem, index, axis))
                    for index, name in enumerate(names)
                    if self._measured(problem, axis)
                )
            panels["boxes"].append(Panel(problem, [], partial(self._boxes, problem)))
            panels["fronts"] += (
                Panel(problem, [names[a], names[b]], partial(self._fronts, problem, a, b))
                for a, b in combinations(range(len(names)), 2)
            )
        return panels

    def _page(self, kind: str, panels: Sequence[Panel]) -> bytes:
        handles = self._legend(kind, panels, is_numbered=True)
        across, down = min(_ACROSS, len(panels)), math.ceil(len(panels) / _ACROSS)
        width, legend = max(6, 4.2 * across), 0.25 * math.ceil(len(handles) / across) + 0.15
        height = 3.1 * down + legend
        with canvas("".join([*self._campaign.methods, *self._campaign.problems]), "png") as figure:
            figure.set_size_inches(width, height)
            figure.subplots_adjust(
                0.9 / width, (legend + 0.5) / height, 1 - 0.2 / width, 1 - 0.35 / height, 0.3, 0.4
            )
            for number, panel in enumerate(panels, 1):
                axes = figure.add_subplot(down, across, number)
                axes.set_title(printable(panel.problem), size=10, y=1)
                axes.locator_params(nbins=5)
                panel.draw(axes)
            figure.legend(handles=handles, loc="lower center", ncols=across, frameon=False)
            return encoded(figure, "png")

    def _single(self, kind: str, panel: Panel, file_format: str) -> bytes:
        handles = self._legend(kind, [panel], is_numbered=kind == "boxes")
        longest = max(len(str(handle.get_label())) for handle in handles)
        across = max(1, min(3, 52 // (longest + 8)))
        with canvas("".join(self._campaign.methods), file_format) as figure:
            # Publishers refuse the default, Type 3 fonts.
            mpl.rcParams.update({"pdf.fonttype": 42, "font.size": 8, "lines.linewidth": 1.1})
            figure.set_size_inches(_COLUMN_INCHES, 2.3 + 0.17 * math.ceil(len(handles) / across))
            figure.set_layout_engine("constrained")
            axes = figure.add_subplot()
            axes.locator_params(nbins=5)
            panel.draw(axes)
            figure.legend(handles=handles, loc="outside lower center", ncols=across, frameon=False)
            return encoded(figure, file_format)

    def _legend(self, kind: str, panels: Sequence[Panel], is_numbered: bool) -> list[Line2D]:
        axis = _CURVES.get(kind, "seconds")
        shown = {number for panel in panels for number in self._measured(panel.problem, axis)}
        handles = [
            Line2D([], [], label=f"{k + 1}: " * is_numbered + printable(method), **_style(k, kind))
            for k, method in enumerate(self._campaign.methods)
            if k in shown
        ]
        return handles + [Line2D([], [], label="lower bound", **_BOUND)] * (kind in _CURVES)

    def _solved(self, problem: str) -> Iterator[tuple[int, list[Row]]]:
        for number, method in enumerate(self._campaign.methods):
            if rows := self._rows.get((problem, method)):
                yield number, rows

    def _record(self, row: Row) -> RunRecord:
        return self._records[Run(row["problem"], row["method"], row["seed"])]

    def _measured(self, problem: str, axis: str) -> dict[int, list[RunRecord]]:
        """Only some methods count evaluations, and earlier releases saved just their total."""
        measured = {
            number: [r for r in map(self._record, rows) if getattr(r.history[0], axis) is not None]
            for number, rows in self._solved(problem)
        }
        return {number: records for number, records in measured.items() if records}

    def _convergence(self, problem: str, objective: int, axis: str, axes: Axes) -> None:
        measured = self._measured(problem, axis)
        longest = max(getattr(own, axis) for records in measured.values() for own in records)
        places = np.linspace(0, longest, _SAMPLES)
        for number, records in measured.items():
            curves = []
            for record in records:
                gains = [gain for gain in record.history if gain.objective == objective]
                passed = np.searchsorted([getattr(gain, axis) for gain in gains], places, "right")
                curves.append(np.array([np.inf, *(gain.value for gain in gains)])[passed])
            # A curve ends with the method's longest run: nothing is known beyond that.
            last = int(np.searchsorted(places, max(getattr(own, axis) for own in records)))
            median = np.median(curves, axis=0)[: last + 1]
            # Staggered, so that equal curves still show all their markers.
            marked = [*range(11 + 17 * number % 80, last, 80), last]
            median[np.isinf(median)] = np.nan
            axes.plot(
                places[: last + 1],
                median,
                drawstyle="steps-post",
                markevery=marked,
                **_style(number),
            )
        own = (record for run, record in self._records.items() if run.problem == problem)
        bound = max(record.lower_bounds[objective] for record in own if record.lower_bounds)
        axes.plot([0, longest], [bound, bound], **_BOUND)
        name = self._campaign.objectives_of(problem)[objective]
        axes.set(xlabel=axis, ylabel=f"{name}, median", xlim=(0, None))

    def _boxes(self, problem: str, axes: Axes) -> None:
        for number, rows in self._solved(problem):
            label, colour = (
                "hypervolume" if is_front(rows[0]) else rows[0]["objectives"],
                _style(number)["color"],
            )
            lines = {"color": colour, "linewidth": 1.5}
            values = [abs(loss(row)) for row in rows]
            axes.boxplot(
                values,
                positions=[number + 1],
                widths=0.6,
                manage_ticks=False,
                boxprops=lines,
                medianprops=lines,
            )
            axes.set(ylabel=label, xlabel="method")
        count = len(self._campaign.methods)
        axes.set(xticks=range(1, count + 1), xlim=(0.4, count + 0.6))

    def _fronts(self, problem: str, across: int, up: int, axes: Axes) -> None:
        """Each method's run of median hypervolume."""
        for number, rows in self._solved(problem):
            points = np.array(self._record(sorted(rows, key=loss)[len(rows) // 2]).points)
            axes.plot(points[:, across], points[:, up], **_style(number, "fronts"))
        names = self._campaign.objectives_of(problem)
        axes.set(xlabel=names[across], ylabel=names[up])


def _style(number: int, kind: str = "convergence") -> dict[str, Any]:
    """Markers and dashes tell the methods apart in black and white too."""
    return {
        "color": mpl.colormaps["tab10"](number % 10),
        "marker": _MARKERS[(number + number // 10) % len(_MARKERS)] if kind != "boxes" else "",
        "markersize": 4,
        "fillstyle": "none",
        "linestyle": {"fronts": "", "boxes": "-"}.get(kind, _DASHES[number % len(_DASHES)]),
    }
