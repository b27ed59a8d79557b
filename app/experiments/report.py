"""runs.csv and report.md."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean, stdev

import numpy as np

from batchshop.core.errors import printable
from batchshop.core.numbers import show
from batchshop.experiments.analysis import COLUMNS, Row, compare, is_front
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.indicators import INDICATORS, coverage
from batchshop.experiments.store import RunRecord

_FRONT_HEADS = ("Hypervolume", "IGD", "GD", "Spread", "Non-dominated", "NR", "Front size")


def runs_csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows([_csv_cell(row[name]) for name in COLUMNS] for row in rows)
    return text.getvalue().encode()


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return show(value)
    # A spreadsheet would run a name that looks like a formula.
    return (
        f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value
    )


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return Markdown that is aligned enough to read in a terminal."""
    cells = [[_cell(value) for value in row] for row in (heads, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return re.sub(r"([|<\[\]*`\\])", r"\\\1", printable(value))
    return (
        ""
        if value is None
        else show(value, 4 if abs(value) < 100 else 6)
        if isinstance(value, float)
        else str(value)
    )


def _values(rows: Iterable[Row], column: str) -> list[float]:
    return [float(row[column]) for row in rows if row[column] is not None]


def _mean(rows: Iterable[Row], column: str, factor: float = 1) -> float | None:
    values = _values(rows, column)
    return round(factor * fmean(values), 4) + 0.0 if values else None


def _kinds(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """Single objectives and fronts are judged apart."""
    return filter(None, ([row for row in rows if is_front(row) == kind] for kind in (False, True)))


def _figures(rows: Sequence[Row]) -> list[float | None]:
    if is_front(rows[0]):
        return [_mean(rows, name) for name in (*INDICATORS, "nr", "solutions")]
    return [_mean(rows, "rpd"), _mean(rows, "gap", 100)]


def _heads(rows: Sequence[Row]) -> Sequence[str]:
    return _FRONT_HEADS if is_front(rows[0]) else ("RPD %", "Gap %")


def overview(rows: Sequence[Row]) -> str:
    tables = []
    for kind in _kinds(rows):
        ranks, lines = compare(kind).ranks, []
        for method in dict.fromkeys(row["method"] for row in kind):
            own = [row for row in kind if row["method"] == method]
            counts = len(own), len(own) - len(_values(own, "value"))
            lines.append(
                [method, *counts, *_figures(own), _mean(own, "seconds"), ranks.get(method)]
            )
        tables.append(
            table(["Method", "Runs", "No schedule", *_heads(kind), "Seconds", "Rank"], lines)
        )
    return "\n\n".join(tables)


def markdown(
    campaign: Campaign,
    records: Mapping[Run, RunRecord],
    rows: Sequence[Row],
    pictures: Sequence[str],
) -> bytes:
    settings = campaign.settings
    limits = [f"{settings.time_limit:g} s"] if settings.time_limit is not None else []
    limits += [f"{settings.iterations} iterations"] if settings.iterations is not None else []
    limits += [f"{settings.evaluations} evaluations"] if settings.evaluations else []
    parts = [
        "# Benchmark report",
        f"batchshop {settings.version}; {len(campaign.problems)} problem(s), "
        f"{campaign.seeds} seed(s); "
        f"{' or '.join(limits)} and {settings.workers} worker(s) per run. Figures are means.",
        overview(rows),
    ]
    for kind in _kinds(rows):
        parts += _tests(kind)
        if is_front(kind[0]):
            parts += (
                "## C metric",
                "The share of the column's points that the row dominates, seed for seed.",
            )
            parts.append(_coverage_table(campaign, records, kind))
        parts += _per_problem(kind)
    if failures := [
        [row[name] for name in ("problem", "method", "seed", "status", "error")]
        for row in rows
        if row["error"]
    ]:
        parts += "## Failed runs", table(["Problem", "Method", "Seed", "Status", "Error"], failures)
    parts += "## Plots", *(f"![{name}]({name})" for name in pictures)
    return ("\n\n".join(parts) + "\n").encode()


def _tests(rows: Sequence[Row]) -> list[str]:
    comparison = compare(rows)
    if not comparison.pairs:
        return []
    friedman = (
        "needs three methods that differ"
        if comparison.friedman_p is None
        else f"gives p = {comparison.friedman_p:.3g}"
    )
    return [
        f"## Tests on the {'hypervolume' if is_front(rows[0]) else 'value'}",
        f"Over {comparison.blocks}. Friedman's test {friedman}. Wilcoxon's, two-sided:",
        table(["First", "Second", "First wins", "First loses", "p", "Holm's p"], comparison.pairs),
    ]


def _coverage_table(
    campaign: Campaign, records: Mapping[Run, RunRecord], rows: Sequence[Row]
) -> str:
    runs = (Run(row["problem"], row["method"], row["seed"]) for row in rows)
    fronts = {run: np.array(records[run].points) for run in runs if records[run].points}

    def mean_coverage(first: str, second: str) -> float | None:
        rivals = (
            (run, run._replace(method=second)) for run in fronts if run.method == first != second
        )
        shares = [coverage(fronts[a], fronts[b]) for a, b in rivals if b in fronts]
        return round(fmean(shares), 3) if shares else None

    methods = list(campaign.methods)
    return table(["", *methods], ([a, *(mean_coverage(a, b) for b in methods)] for a in methods))


def _per_problem(rows: Sequence[Row]) -> list[str]:
    column, choose_best = ("hypervolume", max) if is_front(rows[0]) else ("value", min)
    lines = []
    for names, group in groupby(rows, key=lambda row: (row["problem"], row["method"])):
        own = list(group)
        values = _values(own, column)
        deviation = round(stdev(values), 4) if len(values) > 1 else None
        figures = _figures(own)[is_front(own[0]) :]
        lines.append(
            [*names, choose_best(values, default=None), _mean(own, column), deviation, *figures]
        )
    heads = ["Problem", "Method", "Best", "Mean", "Deviation", *_heads(rows)[is_front(rows[0]) :]]
    return [f"## The {column} per problem", table(heads, lines)]
