"""A sheet of an export: where its header is, and how its columns hang together."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from operator import itemgetter

from batchshop.instances.tables.cells.grids import Grid, tidied
from batchshop.instances.tables.drafting.series import SAMPLE, Series, names_in
from batchshop.instances.tables.drafting.shapes import key_of, look_of
from batchshop.instances.tables.drafting.wording import wording_of
from batchshop.instances.tables.profiles import LONE_TABLE
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS

_MOST_COLUMNS = 120
"""Columns are compared in pairs, so any further ones are only listed."""
_STEP = re.compile(r"(?:op|step|s|ag)?[ ._-]?(\d{1,5})[a-z]?")
_TOTAL = re.compile(r"(grand |sub)?(total|totale|sum|summe|gesamt)s?\b")
Row = Sequence[object]


class Source:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.name = grid, grid.name or LONE_TABLE
        self.wording = wording_of(grid.name)
        top = _header_row(grid.rows[:MOST_TITLE_ROWS])
        self.preamble, self.header = grid.rows[:top], grid.rows[top] if grid.rows else ()
        self.titles = {k: tidied(str(cell)) for k, cell in enumerate(self.header) if _has(cell)}
        body = [row for row in grid.rows[top + 1 :] if row != self.header and any(map(_has, row))]
        while body[1:] and _is_footer(body[-1], len(self.titles)):
            body.pop()
        units = body.pop(0) if body and _gives_units(body[0]) else ()
        self.body = body
        self.columns = [
            Series(k, title, [_at(row, k) for row in body], key_of(_at(units, k)))
            for k, title in list(self.titles.items())[:_MOST_COLUMNS]
        ]

    @cached_property
    def matrix_classes(self) -> Series | None:
        """The names along the top, if they are also those down the side."""
        top = Series(-1, "", list(self.header))
        for k in range(3):
            side = {key_of(_at(row, k)) for row in self.body} - {""}
            across = set(top.keys[k + 1 :]) - {""}
            if len(side & across) >= max(2, 0.6 * len(across)):
                return Series(k, "", self.header[k + 1 :])
        return None

    @cached_property
    def stepping(self) -> list[tuple[Series, Series]]:
        """Each pair of a key and of numbers that rise within it."""
        owners = [c for c in self.columns if c.names and c.filled[0] == 0]
        return [
            (owner, step)
            for step in self.columns
            if step.fill > 0.9 and not step.is_unique and (numbers := _step_numbers(step))
            for owner in owners
            if owner is not step and _rises_within(owner, numbers)
        ]

    @cached_property
    def pointers(self) -> dict[Series, Series]:
        """The columns that name other rows of this sheet, each with the key that it uses."""
        keys = [c for c in self.columns if c.is_unique and c.fill > 0.9]
        keys += [owner for owner, _ in self.stepping]
        return {
            column: key
            for key in keys
            if key.shape == "text" or key.is_numeric_code or key.wording.has("order")
            for column in self.columns
            if column is not key and column.fill < 0.95 and _points_at(column, key)
        }

    @cached_property
    def back_references(self) -> list[Series]:
        """The columns that name an earlier step of the same route."""
        return [
            column
            for owner, step in self.stepping[:1]
            for column in self.columns
            if column.names
            for label in [step, *(c for c in self.columns if c.shape == "text" and c.fill > 0.9)]
            if column is not label and _looks_back(column, owner, label)
        ]


def _has(cell: object) -> bool:
    return cell is not None and bool(str(cell).strip())


def _at(row: Row, index: int) -> object:
    return row[index] if index < len(row) else None


def _header_row(rows: Sequence[Row]) -> int:
    """The first row of words that is about as wide as the table."""
    widths = [sum(map(_has, row)) for row in rows]
    widest = max(widths, default=0)
    wide = [k for k, width in enumerate(widths) if width >= min(widest, max(2, 0.65 * widest))][:8]
    words = {
        k: len({str(c) for c in rows[k] if _has(c) and _may_be_title(c)}) / widths[k]
        for k in wide
        if widths[k]
    }
    candidates = [k for k, share in words.items() if share >= 0.7] or wide or [0]
    for first, second in pairwise(candidates):
        is_apart = not all(widths[first:second])
        if words.get(second, 0) < 1 or not (is_apart or widths[first] < widths[second] - 1):
            return first
    return candidates[-1]


def _may_be_title(cell: object) -> bool:
    is_label = isinstance(cell, str) and not cell.rstrip().endswith(":")
    return is_label and look_of(cell).shape in ("text", "weekdays", "flag")


def _is_footer(row: Row, width: int) -> bool:
    first, *others = (cell for cell in row if _has(cell))
    return bool(_TOTAL.match(key_of(first))) or (not others and width > 2 and " " in str(first))


def _gives_units(row: Row) -> bool:
    wordings = [wording_of(key) for cell in row if (key := key_of(cell))]
    return bool(wordings) and all(wording.is_unit for wording in wordings)


def _step_numbers(column: Series) -> list[int]:
    matches = [_STEP.fullmatch(key or "0") for key in column.keys[:SAMPLE]]
    return [int(match[1]) for match in matches if match] if all(matches) else []


def _filled_down(column: Series) -> Iterator[str]:
    return accumulate(column.keys[:SAMPLE], lambda above, own: own or above)


def _rises_within(owner: Series, numbers: Sequence[int]) -> bool:
    """Routes lie together, and many begin with the same number."""
    rows = zip(_filled_down(owner), numbers, strict=True)
    routes = [[number for _, number in own] for _, own in groupby(rows, itemgetter(0))]
    changes = [after - before for route in routes for before, after in pairwise(route)]
    rises, falls = sum(change > 0 for change in changes), sum(change < 0 for change in changes)
    begin_alike = max(Counter(route[0] for route in routes).values()) >= 0.4 * len(routes)
    return begin_alike and rises >= max(2, 0.2 * len(numbers)) and falls <= 0.02 * rises


def _points_at(column: Series, key: Series) -> bool:
    if not column.names or len(column.names & key.distinct) < 0.7 * len(column.names):
        return False
    return not any(key.keys[row] in names_in(column.keys[row]) for row in column.looks)


def _looks_back(column: Series, owner: Series, label: Series) -> bool:
    if not column.distinct - {"0"} <= label.distinct:
        return False
    seen, found = set(), []
    for key, own, earlier in zip(_filled_down(owner), label.keys, column.keys, strict=False):
        found += [(key, earlier) in seen] if earlier not in ("", "0") else []
        seen.add((key, own))
    return bool(found) and all(found)
