"""Reads the tables of a web page. Their cells are text, as those of a CSV file are."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from typing import NamedTuple

from batchshop.core.errors import InputError
from batchshop.instances.tables.cells.books.assembling import (
    MOST_COLUMNS,
    Area,
    Assembler,
    FilledRow,
    Looks,
    too_many_cells,
)
from batchshop.instances.tables.cells.grids import Grid

_Attributes = list[tuple[str, str | None]]
_BREAKS = ("br", "p", "div", "li")
_UNSEEN = ("script", "style")
_CURE = "Open it in Excel, and save it as .xlsx."


class _Cell(NamedTuple):
    texts: list[str]
    across: int
    down: int


@dataclass
class _Row:
    is_hidden: bool = False
    cells: list[_Cell] = field(default_factory=list)


def html_grids(text: str) -> list[Grid]:
    """The tables follow one another on one sheet, as in Excel: a long list comes in several."""
    page = _Page()
    page.feed(text)
    page.close()
    looks = Looks()
    grid = Assembler().grid("", _filled_rows(page.rows, looks), looks)
    if not grid.rows:
        raise InputError(f"this is a web page whose tables are empty. {_CURE}")
    return [replace(grid, is_text=True)]


def _filled_rows(rows: list[_Row], looks: Looks) -> Iterator[FilledRow]:
    hanging: dict[int, Area] = {}  # what reaches down from the rows above, by its first column
    for number, row in enumerate(rows, 1):
        column, filled = 1, {}
        for texts, across, down in row.cells:
            while column in hanging and hanging[column].bottom >= number:
                column = hanging[column].right + 1
            if column > MOST_COLUMNS:
                raise too_many_cells("the page")
            if text := " ".join("".join(texts).split()):
                filled[column] = text
            if down > 1:
                hanging[column] = Area(column, number, column + across - 1, number + down - 1)
                looks.merged.append(hanging[column])
            column += across
        looks.hidden_rows += [range(number, number + 1)] * row.is_hidden
        yield number, filled


class _Page(HTMLParser):
    """Rows and cells need no end tags. A table in a cell gives rows of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[_Row] = []
        self._open_rows: list[_Row | None] = []  # of each table that is open
        self._texts: list[str] | None = None
        self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: _Attributes) -> None:
        facts = {name: value or "" for name, value in attrs}
        self._is_unseen = tag in _UNSEEN
        if tag == "table":
            if self._texts is not None and self._row_has_text():
                raise InputError(f"this is a web page with a table inside a row of data. {_CURE}")
            self._open_rows.append(None)
            self._texts = None
        elif tag == "tr" and self._open_rows:
            self._open_row(
                "hidden" in facts or "display:none" in facts.get("style", "").replace(" ", "")
            )
        elif tag in ("td", "th") and self._open_rows:
            self._texts = []
            cell = _Cell(self._texts, _span(facts, "colspan"), _span(facts, "rowspan"))
            (self._open_rows[-1] or self._open_row(False)).cells.append(cell)
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        if tag in ("td", "th", "tr", "table"):
            self._texts = None
        if tag == "table" and self._open_rows:
            self._open_rows.pop()

    def handle_data(self, data: str) -> None:
        if self._texts is not None and not self._is_unseen:
            self._texts.append(data)

    def _open_row(self, is_hidden: bool) -> _Row:
        self._open_rows[-1], self._texts = (row := _Row(is_hidden)), None
        self.rows.append(row)
        return row

    def _row_has_text(self) -> bool:
        row = self._open_rows[-1]
        return row is not None and any("".join(cell.texts).strip() for cell in row.cells[:-1])


def _span(facts: dict[str, str], name: str) -> int:
    text = facts.get(name, "").strip()
    return max(1, int(text)) if text.isdecimal() else 1
