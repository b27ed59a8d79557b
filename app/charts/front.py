"""A front as a scatter plot: one panel for two objectives, each pair's for three."""

from itertools import combinations

from matplotlib.figure import Figure

from batchshop.core.numbers import show
from batchshop.core.result import ResultData

_MOST_NUMBERED = 25


def draw_front(figure: Figure, result: ResultData) -> None:
    columns = {name: [s.values[name] for s in result.solutions] for name in result.objectives}
    pairs = list(combinations(result.objectives, 2)) or [(result.objectives[0],) * 2]
    is_single = len(pairs) == 1
    figure.set_size_inches((8, 5.5) if is_single else (15, 5.2))
    figure.subplots_adjust(0.11 if is_single else 0.06, 0.11, 0.98, 0.89, wspace=0.25)
    for number, (across, up) in enumerate(pairs, 1):
        axes = figure.add_subplot(1, len(pairs), number)
        x, y = columns[across], columns[up]
        if is_single:
            axes.step(x, y, where="post", color="#b8c7d9", linewidth=1, zorder=1)
            axes.scatter(x, y, s=24, color="#1f5fa8", zorder=2)
        else:
            (third,) = columns.keys() - {across, up}
            dots = axes.scatter(x, y, s=24, c=columns[third], zorder=2)
            figure.colorbar(dots, ax=axes, location="top", label=third, aspect=40, pad=0.03)
        if len(x) <= _MOST_NUMBERED:
            for index, point in enumerate(zip(x, y, strict=True), 1):
                axes.annotate(str(index), point, (4, 4), textcoords="offset points", size=8)
        axes.set_xlabel(f"{across} (lower bound {show(result.lower_bounds[across], 7)})")
        axes.set_ylabel(f"{up} (lower bound {show(result.lower_bounds[up], 7)})")
        axes.ticklabel_format(useOffset=False)
        axes.grid(color="#eeeeee")
        axes.set_axisbelow(True)
