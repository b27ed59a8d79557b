"""Parses a grid's cells by its header, and gathers every fault with its place."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Broken, Grid, tidied, unquoted
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.headers import header_row, is_blank, read_header
from batchshop.instances.tables.vocabulary.layouts import Column, Layout
from batchshop.instances.tables.vocabulary.units import (
    POWER_UNITS,
    SIZE_UNITS,
    TIME_UNITS,
    squeezed,
)

_MOST_FAULTS = 50
_NO_VALUE = frozenset({"-", "–", "—", "n/a", "na", "null", "none", "nan"})
_TOTAL = re.compile(r"(grand |sub)?(total|sum)s?\b.*", re.IGNORECASE)
_TRUTHS = dict.fromkeys(("true", "yes", "1", "y", "x"), True) | dict.fromkeys(
    ("false", "no", "0", "n"), False
)
_UNITS_OF = {"duration": TIME_UNITS, "moment": TIME_UNITS, "size": SIZE_UNITS, "power": POWER_UNITS}
_AMOUNT, _NAMED_SIZE = Column("number"), Column("amount")


class Faults:
    def __init__(self) -> None:
        self._lines: dict[str, str] = {}

    def add(self, place: str, message: str, name: object = None, known: Iterable[str] = ()) -> None:
        """With an unknown `name`, the nearest of the `known` ones is offered as the cure."""
        if (line := f"{place}: {message}" if place else message) not in self._lines:
            # Comparing a name with all others is slow, so only the faults that are shown get that.
            is_cured = name is not None and len(self._lines) < _MOST_FAULTS
            self._lines[line] = f"{line} {suggest(name, known)}" if is_cured else line

    def raise_any(self) -> None:
        if lines := list(self._lines.values())[:_MOST_FAULTS]:
            more = len(self._lines) - len(lines)
            raise InputError("\n".join(lines + [f"{more} more faults follow."] * bool(more)))


@dataclass
class Row:
    """`values` holds the cells that are filled. One that is at fault is None."""

    sheet: "Sheet"
    number: int
    cells: Sequence[object]
    values: dict[str, Any] = field(default_factory=dict)
    parts: Sequence["Row"] = ()
    """The rows of several sheets that this one was joined from. The first with a value gave it."""

    def get(self, column: str) -> Any:
        return self.values.get(column)

    def source(self, column: str) -> "Row":
        filled = (part for part in self.parts if column in part.values)
        titled = (part for part in self.parts if column in part.sheet.columns)
        return next(filled, None) or next(titled, self)

    def place(self, column: str) -> str:
        row = self.source(column)
        where = f"row {row.number}"
        if (index := row.sheet.columns.get(column)) is not None:
            where += f", column {letters(index)} ({column})"
        return row.sheet.within(where)

    def blame(self, column: str, message: str) -> None:
        self.sheet.faults.add(self.place(column), message)

    def blame_name(self, column: str, lead: str, name: object, known: Iterable[str]) -> None:
        self.sheet.faults.add(self.place(column), f"{lead} {brief(name)}.", name, known)

    def has(self, *columns: str) -> bool:
        """Whether all these cells have values. An empty one is a fault."""
        for column in columns:
            if column not in self.values:
                self.blame(column, "the cell is empty. Fill it in, or delete the row.")
        return all(self.get(column) is not None for column in columns)


class Sheet:
    def __init__(
        self, grid: Grid, layout: Layout, faults: Faults, resources: Collection[str] = ()
    ) -> None:
        self.grid, self.layout, self.faults = grid, layout, faults
        top = header_row(grid, layout)
        self.header = read_header(() if top is None else grid.rows[top], layout, resources)
        self.columns, self.units = self.header.columns, self.header.units
        named = tuple(layout.prefixes.values())
        self.kinds = {
            name: layout.columns.get(name, _NAMED_SIZE if name.startswith(named) else _AMOUNT)
            for name in self.columns
        }
        self.rows: list[Row] = []
        place = "the header" if top is None else f"row {top + 1}"
        for index, name in self.header.clashes:
            faults.add(
                self.within(f"{place}, column {letters(index)}"),
                f"column {letters(self.columns[name])} is {name!r} too. Rename or delete one, or "
                f'add --column "{self.header.shown(index)}=detail".',
            )
        if missing := layout.unmet(self.columns):
            faults.add(
                self.within(place),
                f"there is no column {listing(map(repr, missing))}. Name the columns in a row such "
                f'as: {", ".join(layout.unmet(()))}; or add --column "YOUR TITLE={missing[0]}".',
            )
        elif top is not None:
            self.rows = list(self._body(top))

    def within(self, place: str) -> str:
        return f"sheet {self.grid.name!r}, {place}" if self.grid.name else place

    def filled(self, *kinds: str) -> Iterator[tuple[Row, str]]:
        """Yield the places that hold a value of these kinds."""
        columns = [name for name, column in self.kinds.items() if column.kind in kinds]
        return ((row, c) for row in self.rows for c in columns if row.get(c) is not None)

    def rename(self, column: str, name: str | None) -> None:
        """Without a new name, the column sets no rule after all."""
        if name is None:
            self.header.details[self.columns[column]] = self.header.shown(self.columns[column])
        tables: list[dict[str, Any]] = [self.columns, self.units, self.kinds]
        for table in (*tables, *(row.values for row in self.rows if column in row.values)):
            value = table.pop(column)
            table |= {} if name is None else {name: value}

    def parse(self, notation: Notation) -> None:
        known: dict[tuple[Column, str], object] = {}
        for row in self.rows:
            for name, cell in row.values.items():
                column = self.kinds[name]
                try:
                    if not isinstance(cell, str):
                        row.values[name] = parse_cell(cell, column, notation)
                    elif (value := known.get((column, cell))) is not None:
                        row.values[name] = value
                    else:
                        row.values[name] = known[column, cell] = parse_cell(cell, column, notation)
                except InputError as error:
                    row.values[name] = None
                    row.blame(name, str(error))

    def _take_units(self, cells: Sequence[object]) -> bool:
        """Return whether the row only gives the columns' units."""
        words = [
            "" if cell == title else str(cell or "").strip(" ()[]").lower()
            for cell, title in zip(cells, self.header.titles, strict=False)
        ]
        named = {column: words[k] for column, k in self.columns.items() if k < len(words)}
        if any(map(str.isdigit, "".join(named.values()))) or not any(
            _is_unit(word, self.kinds[column].kind) for column, word in named.items()
        ):
            return False
        self.units |= {column: word for column, word in named.items() if word}
        return True

    def _body(self, top: int) -> Iterator[Row]:
        titles = list(self.header.titles)
        rows = [
            (n, cells)
            for n, cells in enumerate(self.grid.rows, 1)
            if n > top + 1 and not all(map(is_blank, cells))
        ]
        while rows and self._is_footer(*rows[-1]):
            notify(f"{self.within(f'row {rows.pop()[0]}')} is taken for a footer, and is not used.")
        if rows and self._take_units(rows[0][1]):
            rows.pop(0)
        untitled = [k for k, title in enumerate(titles) if is_blank(title)]
        texts = {name for name, column in self.kinds.items() if column.kind in ("text", "any")}
        strays: set[int] = set()
        for number, cells in rows:
            row = Row(self, self.grid.numbers[number - 1] if self.grid.numbers else number, cells)
            for column, index in self.columns.items():
                cell = cells[index] if index < len(cells) else None
                cell = cell.strip() if isinstance(cell, str) else cell
                if not (is_blank(cell) or (column not in texts and is_no_value(cell))):
                    row.values[column] = cell
            beyond = [k for k in range(len(titles), len(cells)) if not is_blank(cells[k])]
            if beyond and self.grid.is_text:
                cure = "Put cells that hold the separator in quotes."
                row.blame("", f"it has more cells than the header. {cure}")
            elif row.values and list(cells) != titles:
                strays.update(
                    beyond, (k for k in untitled if not all(map(is_blank, cells[k : k + 1])))
                )
                yield row
        if strays and not self.layout.takes_any_column:
            names = listing(map(letters, sorted(strays)))
            notify(f"{self.within(f'column {names}')} has no title, and is not used.")

    def _is_footer(self, number: int, cells: Sequence[object]) -> bool:
        """A remark, or a row of sums: either way there is no second name in it."""
        first, *others = (cell for cell in cells if not is_blank(cell))
        is_total = _TOTAL.fullmatch(str(first).strip()) and not any(
            re.search(r"[^\W\d]", str(cell)) for cell in others
        )
        if self.layout.has_footers:
            return bool(is_total) or not others
        stands_apart = all(map(is_blank, self.grid.rows[number - 2])) and len(self.columns) > 1
        is_remark = not others and len(str(first).split()) > 2
        return bool(is_total and (stands_apart or self.layout.has_totals)) or (
            stands_apart and is_remark
        )


def is_no_value(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def _is_unit(word: str, kind: str) -> bool:
    if kind == "price":
        return bool(re.fullmatch(r"[$€£¥]|\D[^\d/]*/\D+h", word))
    return word in _UNITS_OF.get(kind, ())


def parse_sheets(sheets: Sequence[Sheet]) -> Notation:
    """Parse all by the one way in which they write numbers and dates, and return that."""
    cells = (
        cell
        for sheet in sheets
        for row in sheet.rows
        for name, cell in row.values.items()
        if sheet.kinds[name].kind != "text" and name != "operation"
    )
    notation = Notation.of(cells, all(sheet.grid.has_points for sheet in sheets))
    for sheet in sheets:
        sheet.parse(notation)
    return notation


def parse_cell(cell: object, column: Column, notation: Notation) -> Any:
    if isinstance(cell, Broken):
        raise InputError(cell.reason)
    if column.kind == "any":
        return cell
    if column is _NAMED_SIZE and str(cell).startswith("-"):
        return notation.price(cell)  # the one other number that may be negative
    if column.kind not in ("text", "choice", "flag"):
        return getattr(notation, column.kind)(cell)
    if isinstance(cell, date | time | timedelta):
        raise InputError(
            f"the name has become the date or time {cell}. Format the column as text, and "
            "type it again."
        )
    text = text_in(cell)
    choices: Mapping[str, object] = {squeezed(choice): choice for choice in column.choices}
    choices = _TRUTHS if column.kind == "flag" else choices
    if choices and squeezed(text) not in choices:
        raise InputError(f"found {brief(text)}. {suggest(text, column.choices or choices)}")
    return choices[squeezed(text)] if choices else text


def text_in(cell: object) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unquoted(tidied(str(cell)))


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def and_more(rows: Iterable[object]) -> str:
    """Word how many rows are like the first, which a notice names."""
    others = len(list(rows)) - 1
    return f" So it is in {others:,} more row{'s' * (others > 1)}." if others else ""
