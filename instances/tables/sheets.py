"""Finds a grid's header, parses its cells, and gathers every fault with its place."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from difflib import get_close_matches
from typing import Any

from batchshop.core.errors import InputError, brief, listing
from batchshop.instances.notices import notify
from batchshop.instances.tables.grids import Broken, Grid, tidied, unquoted
from batchshop.instances.tables.layouts import MOST_TITLE_ROWS, Kind, Layout, split_unit
from batchshop.instances.tables.notation import UNITS, Notation

_MOST_FAULTS = 50
_NO_NUMBER = frozenset({"-", "–", "—", "n/a", "na", "null", "none", "nan"})
_TOTAL = re.compile(r"(grand |sub)?(total|sum)s?\b.*", re.IGNORECASE)


class Faults:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def add(self, place: str, message: str) -> None:
        self._lines.append(f"{place}: {message}" if place else message)

    def raise_any(self) -> None:
        if lines := self._lines[:_MOST_FAULTS]:
            more = len(self._lines) - len(lines)
            raise InputError("\n".join(lines + [f"{more} more faults follow."] * bool(more)))


@dataclass
class Row:
    """`values` holds the cells that are filled. One that is at fault is None."""

    sheet: "Sheet"
    number: int
    values: dict[str, Any] = field(default_factory=dict)

    def get(self, column: str) -> Any:
        return self.values.get(column)

    def place(self, column: str) -> str:
        where = f"row {self.number}"
        if (index := self.sheet.columns.get(column)) is not None:
            where += f", column {_letters(index)} ({column})"
        return self.sheet.within(where)

    def blame(self, column: str, message: str) -> None:
        self.sheet.faults.add(self.place(column), message)

    def has(self, *columns: str) -> bool:
        """Whether all these cells have values. An empty one is a fault."""
        for column in columns:
            if column not in self.values:
                self.blame(column, "the cell is empty. Fill it in, or delete the row.")
        return all(self.get(column) is not None for column in columns)


class Sheet:
    def __init__(self, grid: Grid, layout: Layout, faults: Faults) -> None:
        self.grid, self.layout, self.faults = grid, layout, faults
        self.columns: dict[str, int] = {}
        self.units: dict[str, str] = {}
        self.rows: list[Row] = []
        if (top := header_row(grid, layout)) is not None:
            self._take_header(top)
        if missing := [name for name in layout.required_columns if name not in self.columns]:
            faults.add(
                self.within("the header" if top is None else f"row {top + 1}"),
                f"there is no column {listing(map(repr, missing))}. "
                f"Name the columns in a row such as: {', '.join(layout.required_columns)}.",
            )
        elif top is not None:
            self.rows = list(self._body(top))

    def within(self, place: str) -> str:
        return f"sheet {self.grid.name!r}, {place}" if self.grid.name else place

    def amounts(self) -> Iterator[object]:
        """Yield the cells that show how this file writes numbers and dates."""
        kinds = self.layout.columns
        return (v for row in self.rows for c, v in row.values.items() if kinds[c][0] != "text")

    def parse(self, notation: Notation) -> None:
        known: dict[tuple[Kind, str], object] = {}
        for row in self.rows:
            for column, cell in row.values.items():
                kind = self.layout.columns[column][0]
                try:
                    if not isinstance(cell, str):
                        row.values[column] = parse_cell(cell, kind, notation)
                    elif (value := known.get((kind, cell))) is not None:
                        row.values[column] = value
                    else:
                        row.values[column] = known[kind, cell] = parse_cell(cell, kind, notation)
                except InputError as error:
                    row.values[column] = None
                    row.blame(column, str(error))

    def _take_header(self, top: int) -> None:
        extra = []
        for index, title in enumerate(self.grid.rows[top]):
            name = self.layout.column_named(title)
            if name in self.columns:
                self.faults.add(
                    self.within(f"row {top + 1}, column {_letters(index)}"),
                    f"column {_letters(self.columns[name])} is {name!r} too. Rename or delete one.",
                )
            elif name:
                self.columns[name], self.units[name] = index, split_unit(title)[1]
            elif not _is_blank(title):
                extra.append(title)
        if extra and not self.layout.takes_any_column:
            unused = [name for name in self.layout.columns if name not in self.columns]
            names = listing((_with_guess(title, unused) for title in extra), most=30)
            notify(f"{self.within('the header')}: these columns are not used: {names}.")

    def _take_units(self, cells: Sequence[object]) -> bool:
        """Return whether the row only gives the columns' units."""
        words = [str(cell or "").strip(" ()[]").lower() for cell in cells]
        named = {column: words[k] for column, k in self.columns.items() if k < len(words)}
        kinds = self.layout.columns
        if any(map(str.isdigit, "".join(words))) or not any(
            word in UNITS and kinds[column][0] in ("duration", "moment")
            for column, word in named.items()
        ):
            return False
        self.units |= {column: word for column, word in named.items() if word}
        return True

    def _body(self, top: int) -> Iterator[Row]:
        header, kinds = self.grid.rows[top], self.layout.columns
        rows = [
            (n, cells)
            for n, cells in enumerate(self.grid.rows, 1)
            if n > top + 1 and not all(map(_is_blank, cells))
        ]
        while (
            self.layout.required > 2
            and not self.layout.is_named("Windows")
            and rows
            and _is_footer(rows[-1][1])
        ):
            notify(f"{self.within(f'row {rows.pop()[0]}')} is taken for a footer, and is not used.")
        if rows and self._take_units(rows[0][1]):
            rows.pop(0)
        untitled = [k for k, title in enumerate(header) if _is_blank(title)]
        strays: set[int] = set()
        for number, cells in rows:
            row = Row(self, number)
            for column, index in self.columns.items():
                cell = cells[index] if index < len(cells) else None
                cell = cell.strip() if isinstance(cell, str) else cell
                is_no_number = (
                    kinds[column][0] not in ("text", "any") and str(cell).lower() in _NO_NUMBER
                )
                if not (_is_blank(cell) or is_no_number):
                    row.values[column] = cell
            beyond = [k for k in range(len(header), len(cells)) if not _is_blank(cells[k])]
            if beyond and not self.grid.name:
                row.blame(
                    "",
                    "it has more cells than the header. Put cells that hold the separator "
                    "in quotes.",
                )
            elif row.values and list(cells) != list(header):
                strays.update(
                    beyond, (k for k in untitled if k < len(cells) and not _is_blank(cells[k]))
                )
                yield row
        if strays and not self.layout.takes_any_column:
            letters = listing(map(_letters, sorted(strays)))
            notify(f"{self.within(f'column {letters}')} has no title, and is not used.")


def header_row(grid: Grid, layout: Layout) -> int | None:
    counts = [layout.known_count(row) for row in grid.rows[:MOST_TITLE_ROWS]]
    return counts.index(max(counts)) if any(counts) else None


def read_sheets(
    grids: Mapping[str, tuple[Grid, Layout]], faults: Faults
) -> tuple[dict[str, Sheet], Notation]:
    sheets = {name: Sheet(grid, layout, faults) for name, (grid, layout) in grids.items()}
    cells = (cell for sheet in sheets.values() for cell in sheet.amounts())
    notation = Notation.of(cells, all(grid.has_points for grid, _ in grids.values()))
    for sheet in sheets.values():
        sheet.parse(notation)
    return sheets, notation


def parse_cell(cell: object, kind: Kind, notation: Notation) -> object:
    if isinstance(cell, Broken):
        raise InputError(cell.reason)
    if kind != "text":
        return cell if kind == "any" else getattr(notation, kind)(cell)
    if isinstance(cell, date | time | timedelta):
        raise InputError(
            f"the name has become the date or time {cell}. Format the column as text, and "
            "type it again."
        )
    return (
        str(int(cell))
        if isinstance(cell, float) and cell.is_integer()
        else unquoted(tidied(str(cell)))
    )


def _is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _is_footer(cells: Sequence[object]) -> bool:
    """A remark, or a row of sums: either way there is no second name in it."""
    first, *others = (cell for cell in cells if not _is_blank(cell))
    is_total = _TOTAL.fullmatch(str(first).strip()) and not any(
        re.search(r"[^\W\d]", str(c)) for c in others
    )
    return bool(is_total) or not others


def _with_guess(title: object, unused: Sequence[str]) -> str:
    near = get_close_matches(split_unit(title)[0], unused, n=1)
    return brief(title) + (f" (did you mean {near[0]!r}?)" if near else "")


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
