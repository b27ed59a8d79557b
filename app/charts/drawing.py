"""Draws a result as PNG or SVG, without touching matplotlib's global backend or style."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends import backend_agg
from matplotlib.figure import Figure

from batchshop.charts.fonts import font_families
from batchshop.charts.front import draw_front
from batchshop.charts.gantt import draw_gantt
from batchshop.core.errors import printable
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.core.wording import Wording

_STYLE = {
    "axes.edgecolor": "#888888",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "svg.fonttype": "none",  # so that names can be searched, and drawn with the viewer's fonts
    "svg.hashsalt": "batchshop",
    "text.parse_math": False,
}
# We use no backend, and matplotlib keeps the first epoch that it is asked for.
_THEIRS = ("backend", "backend_fallback", "date.epoch", "interactive")
_settings_lock = threading.RLock()  # The settings are the whole process's.


@contextmanager
def canvas(names: str, file_format: str) -> Iterator[Figure]:
    """Yield a figure in our style alone, with fonts for the names that it will show."""
    defaults = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key not in _THEIRS}
    style: Any = defaults | _STYLE
    with _settings_lock, mpl.rc_context(style), warnings.catch_warnings():
        mpl.rcParams["font.family"] = font_families(printable(names), warn=file_format == "png")
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        figure = Figure(figsize=(8, 1.5))
        backend_agg.FigureCanvasAgg(figure)
        yield figure


def encoded(figure: Figure, file_format: str) -> bytes:
    content = io.BytesIO()
    options: Any = {"metadata": {"Date": None}} if file_format == "svg" else {}
    figure.savefig(content, format=file_format, dpi=110, **options)
    return content.getvalue()


def draw(problem: Problem, result: ResultData, file_format: str) -> bytes:
    """Return a Gantt chart of a single solution, or a plot of a front."""
    names = [problem.name, *(m.name for m in problem.machines), *(j.name for j in problem.jobs)]
    names += {job.family_at(step) or "" for job in problem.jobs for step in job.operations}
    names += (resource.name for resource in problem.resources)
    names += {name for machine in problem.machines for name in machine.capacities or ()}
    with canvas("".join(names), file_format) as figure:
        if len(result.solutions) > 1:
            draw_front(figure, problem, result)
        elif result.best:
            draw_gantt(figure, problem, result.best, result.frozen_until)
        width, height = figure.get_size_inches()
        figure.text(0.15 / width, 1 - 0.15 / height, _title(problem, result), size=12, va="top")
        return encoded(figure, file_format)


def _title(problem: Problem, result: ResultData) -> str:
    name = f"{printable(problem.name)[:60]}: " if problem.name else ""
    if result.best is None:
        return f"{name}no schedule ({result.status})"
    if len(result.solutions) > 1:
        kind = "the complete front" if result.status == "optimal" else "a front"
        return f"{name}{kind} of {len(result.solutions)} schedules"
    words = Wording(problem)
    if len(result.objectives) > 1:
        return name + ", ".join(
            f"{key} {words.value(key, value)}" for key, value in result.best.values.items()
        )
    return name + "; ".join(
        f"{objective} {words.value(objective, result.best.values[objective])}, "
        + (f"at most {gap:.1%} from optimal" if gap else "optimal")
        for objective, gap in result.gaps.items()
        if objective in result.objectives
    )
