"""A grid whose kind is known: its header, and the rows under it that hold anything."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from batchshop.core.errors import listing
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid, tidied, unquoted
from batchshop.instances.tables.columns.headers import Header, header_row, is_blank, read_header
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.profiles import LONE_TABLE, Line
from batchshop.instances.tables.vocabulary.layouts import Column, Layout
from batchshop.instances.tables.vocabulary.units import POWER_UNITS, TIME_UNITS, size_unit_of

Cells = Sequence[object]
_NO_VALUE = frozenset({"-", "–", "—", "n/a", "na", "null", "none", "nan"})
_TOTAL = re.compile(r"(grand |sub)?(total|sum)s?\b.*", re.IGNORECASE)
_RULE = re.compile(r"[-–—=_+|:`~ ]*")
NUMBER, NAMED_SIZE = Column("number"), Column("amount")


@dataclass(frozen=True, eq=False)
class Sheet:
    grid: Grid
    layout: Layout
    reports: Reports
    header: Header
    top: int | None
    body: Sequence[tuple[int, Cells]]
    """Each row's number in the file, and its cells."""

    @property
    def columns(self) -> Collection[str]:
        return self.header.claims.keys()

    @cached_property
    def kinds(self) -> Mapping[str, Column]:
        named = tuple(self.layout.prefixes.values())
        return {
            name: self.layout.columns.get(name, NAMED_SIZE if name.startswith(named) else NUMBER)
            for name in self.columns
        }

    def within(self, place: str) -> str:
        return f"sheet {self.grid.name!r}, {place}" if self.grid.name else place

    def place(self, number: int | None, column: str) -> str:
        """Without a row's number, the whole column's."""
        claim = self.header.claims.get(column)
        row = [f"row {number}"] * (number is not None)
        own = [f"column {letters(claim.position)} ({column})"] if claim else []
        return self.within(", ".join(row + own) or "the header")

    def line(self, column: str) -> Line:
        """Return the line of a profile that says what this column is."""
        return "columns", self.grid.name or LONE_TABLE, self.header.title_of(column)

    def cells_at(self, position: int) -> Iterator[object]:
        """Yield those that are filled."""
        cells = (cell_at(cells, position) for _, cells in self.body)
        return (cell for cell in cells if cell is not None and not is_no_value(cell))

    def cells_under(self, column: str) -> Iterator[object]:
        claim = self.header.claims.get(column)
        return self.cells_at(claim.position) if claim else iter(())

    def headed(self, header: Header) -> "Sheet":
        return replace(self, header=header)


def sheet_of(
    grid: Grid, layout: Layout, reports: Reports, resources: Collection[str] = ()
) -> Sheet:
    top = header_row(grid, layout)
    header = read_header(() if top is None else grid.rows[top], layout, resources)
    sheet = Sheet(grid, layout, reports, header, top, ())
    if top is None:
        return sheet
    rows = [
        (number, cells)
        for number, cells in enumerate(grid.rows, 1)
        if number > top + 1 and not _is_empty(cells)
    ]
    while rows and _is_footer(sheet, *rows[-1]):
        notify(f"{sheet.within(f'row {rows.pop()[0]}')} is taken for a footer, and is not used.")
    if rows and (with_units := _with_units(sheet, rows[0][1])):
        sheet, rows = sheet.headed(with_units), rows[1:]
    return replace(sheet, body=list(_body(sheet, rows)))


def _is_empty(cells: Cells) -> bool:
    """A ruled line holds nothing either."""
    return all(cell is None or (isinstance(cell, str) and _RULE.fullmatch(cell)) for cell in cells)


def _with_units(sheet: Sheet, cells: Cells) -> Header | None:
    """If the row only gives the columns' units, return the header that has them."""
    header = sheet.header
    words = [
        "" if cell == header.shown(k) else str(cell or "").strip(" ()[]-–").lower()
        for k, cell in enumerate(cells[: len(header.titles)])
    ]
    named = {c: words[own.position] for c, own in header.claims.items() if own[0] < len(words)}
    digits = (word for word in named.values() if not size_unit_of(word))
    if any(map(str.isdigit, "".join(digits))) or not any(
        _is_unit(word, sheet.kinds[column].kind) for column, word in named.items()
    ):
        return None
    claims = {c: own._replace(unit=named.get(c) or own.unit) for c, own in header.claims.items()}
    return replace(header, claims=claims)


def _is_unit(word: str, kind: str) -> bool:
    if kind == "price":
        return bool(re.fullmatch(r"[$€£¥]|\D[^\d/]*/\D+h", word))
    units = {"duration": TIME_UNITS, "moment": TIME_UNITS, "power": POWER_UNITS}.get(kind, {})
    return word in units or (kind == "size" and bool(size_unit_of(word)))


def _body(sheet: Sheet, rows: Sequence[tuple[int, Cells]]) -> Iterator[tuple[int, Cells]]:
    grid, titles = sheet.grid, sheet.header.titles
    untitled = [k for k, title in enumerate(titles) if is_blank(title)]
    repeated = [None if k in untitled else sheet.header.shown(k) for k in range(len(titles))]
    strays: set[int] = set()
    for place, cells in rows:
        number = grid.numbers[place - 1] if grid.numbers else place
        beyond = [k for k in range(len(titles), len(cells)) if not is_blank(cells[k])]
        if beyond and grid.is_text:
            cure = "Put cells that hold the separator in quotes."
            sheet.reports.fault(
                sheet.place(number, ""), f"it has more cells than the header. {cure}"
            )
        elif any(cell_at(cells, k) != title for k, title in enumerate(repeated)):
            strays.update(beyond, (k for k in untitled if cell_at(cells, k) is not None))
            yield number, cells
    if strays and not sheet.layout.takes_any_column:
        names = listing(map(letters, sorted(strays)))
        notify(f"{sheet.within(f'column {names}')} has no title, and is not used.")


def _is_footer(sheet: Sheet, number: int, cells: Cells) -> bool:
    """A remark, or a row of sums: either way there is no second name in it."""
    first, *others = (cell for cell in cells if not is_blank(cell))
    is_total = _TOTAL.fullmatch(str(first).strip()) and not any(
        re.search(r"[^\W\d]", str(cell)) for cell in others
    )
    if sheet.layout.has_footers:
        return bool(is_total) or not others
    stands_apart = all(map(is_blank, sheet.grid.rows[number - 2])) and len(sheet.columns) > 1
    is_remark = not others and len(str(first).split()) > 2
    return bool(is_total and (stands_apart or sheet.layout.has_totals)) or (
        stands_apart and is_remark
    )


def cell_at(cells: Cells, position: int) -> object:
    """None if it is blank."""
    cell = cells[position] if position < len(cells) else None
    return cell.strip() or None if isinstance(cell, str) else cell


def with_cell(cells: Cells, position: int, value: object) -> Cells:
    return [*cells[:position], *[None] * (position - len(cells)), value, *cells[position + 1 :]]


def is_no_value(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def text_in(cell: object) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unquoted(tidied(str(cell)))


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
