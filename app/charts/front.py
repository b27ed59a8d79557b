"""A front as a scatter plot: one panel for two objectives, each pair's for three."""

from itertools import combinations

from matplotlib.figure import Figure

from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.core.wording import Wording

_MOST_NUMBERED = 25


def draw_front(figure: Figure, problem: Problem, result: ResultData) -> None:
    words, columns, titles = Wording(problem), {}, {}
    for name in result.objectives:
        values = [solution.values[name] for solution in result.solutions]
        scale, unit = words.axis(name, max(map(abs, values)))
        columns[name] = [value * scale for value in values]
        bound = words.value(name, result.lower_bounds[name])
        titles[name] = f"{name}{f', {unit}' if unit else ''} (lower bound {bound})"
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
            figure.colorbar(dots, ax=axes, location="top", label=titles[third], aspect=40, pad=0.03)
        if len(x) <= _MOST_NUMBERED:
            for index, point in enumerate(zip(x, y, strict=True), 1):
                axes.annotate(str(index), point, (4, 4), textcoords="offset points", size=8)
        axes.set_xlabel(titles[across])
        axes.set_ylabel(titles[up])
        axes.ticklabel_format(useOffset=False)
        axes.grid(color="#eeeeee")
        axes.set_axisbelow(True)
