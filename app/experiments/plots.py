"""Convergence, box and front plots, a panel per problem and up to twelve to a picture."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from batchshop.charts.drawing import canvas, encoded
from batchshop.core.errors import printable
from batchshop.experiments.analysis import Row, is_front, loss
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.store import RunRecord

_PANELS, _ACROSS = 12, 3
_MARKERS = "osD^vP*X<>"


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
        solved = dict.fromkeys(problem for problem, _ in self._rows)
        counts = {problem: range(len(self._campaign.objectives_of(problem))) for problem in solved}
        yield from self._pages(
            "convergence", self._convergence, [(p, k) for p in solved for k in counts[p]]
        )
        yield from self._pages("boxes", self._boxes, [(problem,) for problem in solved])
        yield from self._pages(
            "fronts",
            self._fronts,
            [(p, *pair) for p in solved for pair in combinations(counts[p], 2)],
        )

    def _pages(
        self, name: str, draw: Callable[..., None], panels: Sequence[tuple[Any, ...]]
    ) -> Iterator[tuple[str, bytes]]:
        methods = self._campaign.methods
        for page, first in enumerate(range(0, len(panels), _PANELS), 1):
            shown = panels[first : first + _PANELS]
            across, down = min(_ACROSS, len(shown)), math.ceil(len(shown) / _ACROSS)
            width, legend = max(6, 4.2 * across), 0.25 * math.ceil(len(methods) / across) + 0.15
            height = 3.1 * down + legend
            with canvas("".join([*methods, *self._campaign.problems]), "png") as figure:
                figure.set_size_inches(width, height)
                figure.subplots_adjust(
                    0.9 / width,
                    (legend + 0.5) / height,
                    1 - 0.2 / width,
                    1 - 0.35 / height,
                    0.3,
                    0.4,
                )
                for number, panel in enumerate(shown, 1):
                    axes = figure.add_subplot(down, across, number)
                    axes.set_title(printable(panel[0]), size=10, y=1)
                    axes.locator_params(nbins=5)
                    draw(axes, *panel)
                handles = [
                    Line2D([], [], label=f"{k + 1}: {printable(m)}", **_style(k))
                    for k, m in enumerate(methods)
                ]
                figure.legend(handles=handles, loc="lower center", ncols=across, frameon=False)
                yield f"{name}-{page}.png", encoded(figure, "png")

    def _solved(self, problem: str) -> Iterator[tuple[int, list[Row]]]:
        for number, method in enumerate(self._campaign.methods):
            if rows := self._rows.get((problem, method)):
                yield number, rows

    def _record(self, row: Row) -> RunRecord:
        return self._records[Run(row["problem"], row["method"], row["seed"])]

    def _convergence(self, axes: Axes, problem: str, objective: int) -> None:
        longest = max(row["seconds"] for _, rows in self._solved(problem) for row in rows)
        times = np.linspace(0, longest, 120)
        for number, rows in self._solved(problem):
            curves = []
            for row in rows:
                steps = np.array(
                    [(t, value) for t, k, value in self._record(row).history if k == objective]
                )
                curves.append(
                    np.append(np.inf, steps[:, 1])[np.searchsorted(steps[:, 0], times, "right")]
                )
            median = np.median(curves, axis=0)
            axes.plot(
                times,
                np.where(np.isfinite(median), median, np.nan),
                markevery=[-1],
                **_style(number),
            )
        axes.set(
            xlabel="seconds",
            ylabel=f"best {self._campaign.objectives_of(problem)[objective]}, median run",
        )

    def _boxes(self, axes: Axes, problem: str) -> None:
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

    def _fronts(self, axes: Axes, problem: str, across: int, up: int) -> None:
        """Each method's run of median hypervolume."""
        for number, rows in self._solved(problem):
            points = np.array(self._record(sorted(rows, key=loss)[len(rows) // 2]).points)
            axes.plot(
                points[:, across], points[:, up], linestyle="", fillstyle="none", **_style(number)
            )
        names = self._campaign.objectives_of(problem)
        axes.set(xlabel=names[across], ylabel=names[up])


def _style(number: int) -> dict[str, Any]:
    marker = _MARKERS[(number + number // 10) % len(_MARKERS)]
    return {"color": colormaps["tab10"](number % 10), "marker": marker, "markersize": 4}
