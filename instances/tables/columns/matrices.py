"""Changeovers that are written as a matrix."""

import re
from dataclasses import replace

from batchshop.core.spelling import folded
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import columns_of, is_blank
from batchshop.instances.tables.columns.rows import FORBIDDING
from batchshop.instances.tables.columns.sheets import text_in
from batchshop.instances.tables.vocabulary.kinds import SETUPS
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS
from batchshop.instances.tables.vocabulary.units import TIME_UNITS, split_unit


def unfolded(grid: Grid) -> Grid:
    """Turn a matrix, whose rows are the families before, into a row for each of its cells."""
    if not SETUPS.unmet(columns_of(grid, SETUPS)):
        return grid
    widths = [sum(not is_blank(cell) for cell in row) for row in grid.rows[:MOST_TITLE_ROWS]]
    top = next((k for k, width in enumerate(widths) if width >= max(2, max(widths) - 1)), None)
    if top is None:
        return grid
    titles, body = grid.rows[top], grid.rows[top + 1 :]
    side = next(
        k
        for k, title in enumerate([*titles, "from"])
        if not SETUPS.columns_in([title]) & {"machine", "work_centre"}
        and any(not all(map(is_blank, row[k : k + 1])) for row in [*body, [*titles, "from"]])
    )
    before = {str(row[side]).casefold() for row in body if len(row) > side}
    if not any(str(title).casefold() in before for title in titles[side + 1 :]):
        return grid
    words = [
        split_unit(cell)[1] for row in grid.rows[: top + 1] for cell in row[: side + 1] if cell
    ]
    unit = next((f" ({word})" for word in words if word in TIME_UNITS), "")
    ends = ("from", "to")[:: -1 if re.match(r"\W*to\b", str(titles[side]), re.IGNORECASE) else 1]
    cells = [
        (number, [*row[: side + 1], title, cell])
        for number, row in enumerate(body, top + 2)
        for title, cell in zip(titles[side + 1 :], row[side + 1 :], strict=False)
        if not (is_blank(cell) or is_blank(title) or str(cell).strip() == "-")
        and not (_forbids(cell) and folded(text_in(title)) == folded(text_in(row[side])))
    ]
    rows = [[*titles[:side], *ends, f"time{unit}"], *(row for _, row in cells)]
    return replace(grid, rows=rows, hidden_rows=(), numbers=[top + 1, *(n for n, _ in cells)])


def _forbids(cell: object) -> bool:
    return isinstance(cell, str) and folded(cell) in FORBIDDING
