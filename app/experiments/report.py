"""runs.csv and report.md."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from batchshop.core.errors import printable
from batchshop.core.numbers import show
from batchshop.experiments import tables
from batchshop.experiments.analysis import COLUMNS, Row
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.store import RunRecord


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


def overview(rows: Sequence[Row]) -> str:
    return "\n\n".join(_shown(tables.summary(kind)) for kind in tables.kinds(rows))


def _shown(figures: tables.Table) -> str:
    return table([column.head for column in figures.columns], figures.rows)


def markdown(
    campaign: Campaign,
    records: Mapping[Run, RunRecord],
    rows: Sequence[Row],
    pictures: Sequence[str],
) -> bytes:
    parts = [
        "# Benchmark report",
        f"{tables.conditions(campaign)} Figures are means.",
        overview(rows),
    ]
    for kind in tables.kinds(rows):
        for own in tables.details(records, kind):
            parts += filter(None, (f"## {own.title}", own.remark, _shown(own)))
    if failures := [
        [row[name] for name in ("problem", "method", "seed", "status", "error")]
        for row in rows
        if row["error"]
    ]:
        parts += "## Failed runs", table(["Problem", "Method", "Seed", "Status", "Error"], failures)
    parts += "## Plots", *(f"![{name}]({name})" for name in pictures)
    return ("\n\n".join(parts) + "\n").encode()
