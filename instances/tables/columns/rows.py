"""Parses each cell as its column demands."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from types import MappingProxyType
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number
from batchshop.core.spelling import folded
from batchshop.instances.tables.cells.grids import Broken
from batchshop.instances.tables.cells.notation import Amount, Notation, Span
from batchshop.instances.tables.cells.weekdays import ways_to_read
from batchshop.instances.tables.columns.sheets import (
    NAMED_SIZE,
    Cells,
    Sheet,
    cell_at,
    is_no_value,
    text_in,
)
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.units import squeezed

UNLIMITED = "unlimited"
"""Stands for a count or a capacity that is no number."""
FORBIDDING = {"x", "×", "no", "forbidden"}
_NUMBERED = re.compile(r"([^\W\d]*+)[ ._-]*(\d{1,99})([a-z]?)", re.IGNORECASE)
_TRUTHS = dict.fromkeys(("true", "yes", "1", "y", "x"), True) | dict.fromkeys(
    ("false", "no", "0", "n"), False
)
_FLAGS_IN_WORDS = {
    ("Setups", "time"): ("forbidden", FORBIDDING),
    **dict.fromkeys(
        (("Machines", "count"), ("Machines", "capacity"), ("Machines", "jobs_at_once")),
        (UNLIMITED, {"unlimited", "infinite", "∞"}),
    ),
}
"""Words that may stand in place of a number, and the flag that they set."""


class StepNumber(NamedTuple):
    """A step's place in the order, and its number as the user writes it."""

    key: tuple[float, str]
    label: str


Moment = Number | Span | datetime
Parsed = Moment | Amount | str | bool | StepNumber | frozenset[int] | tuple[Moment, Moment] | None


@dataclass(frozen=True, eq=False, slots=True)
class Row:
    """`values` holds the cells that are filled. One that is at fault is None."""

    sheet: Sheet
    number: int
    cells: Cells
    values: Mapping[str, Parsed]

    def place(self, column: str) -> str:
        return self.sheet.place(self.number, column)

    def blame(self, column: str, message: str) -> None:
        self.sheet.reports.fault(self.place(column), message)

    def remark(self, column: str, remark: str) -> None:
        self.sheet.reports.remark(self.place(column), remark)

    def text(self, column: str) -> str | None:
        return value if isinstance(value := self.values.get(column), str) else None

    def cell(self, column: str) -> object:
        claim = self.sheet.header.claims.get(column)
        return cell_at(self.cells, claim.position) if claim else None

    def changed(self, values: Mapping[str, Parsed], without: Collection[str] = ()) -> "Row":
        kept = {column: own for column, own in self.values.items() if column not in without}
        return Row(self.sheet, self.number, self.cells, MappingProxyType(kept | dict(values)))


class Cell(NamedTuple):
    row: Row
    column: str
    value: Parsed


def filled(rows: Sequence[Row], *kinds: str) -> Iterator[Cell]:
    """Yield the cells that hold a value of these kinds."""
    for row in rows:
        declared = row.sheet.kinds
        for column, value in row.values.items():
            own = declared.get(column) or row.sheet.layout.columns.get(column)
            if value is not None and own and own.kind in kinds:
                yield Cell(row, column, value)


def notation_of(sheets: Sequence[Sheet], stated: Mapping[str, str] | None = None) -> Notation:
    """Return the one way in which these sheets write numbers, dates and days."""
    stated = stated or {}

    def cells_of(*kinds: str) -> Iterator[object]:
        for sheet in sheets:
            for name, column in sheet.kinds.items():
                is_name = column.kind == "text" or name in ("operation", "priority")
                if column.kind in kinds or not (kinds or is_name):
                    yield from sheet.cells_under(name)

    notation = Notation.of(cells_of(), all(sheet.grid.has_points for sheet in sheets))
    days = {text_in(cell) for cell in cells_of("days") if not re.search(r"\d\d", str(cell))}
    ways = (stated["weekdays"],) if "weekdays" in stated else ways_to_read(days)
    return notation.as_stated(stated.get("date_order"), stated.get("decimal_mark"), ways)


def rows_of(sheet: Sheet, notation: Notation) -> list[Row]:
    known: dict[tuple[str, str], tuple[str, Parsed]] = {}
    texts = {name for name, column in sheet.kinds.items() if column.kind in ("text", "any")}
    positions = [(name, claim.position) for name, claim in sheet.header.claims.items()]
    rows, notations = (
        [],
        {name: notation.for_column(sheet.cells_under(name)) for name in sheet.columns},
    )
    for number, cells in sheet.body:
        values: dict[str, Parsed] = {}
        for name, position in positions:
            cell = cell_at(cells, position)
            if cell is None or (name not in texts and is_no_value(cell)):
                continue
            try:
                if not isinstance(cell, str):
                    column, value = _parsed(sheet, name, cell, notation)
                elif (name, cell) in known:
                    column, value = known[name, cell]
                else:
                    column, value = known[name, cell] = _parsed(sheet, name, cell, notations[name])
                values[column] = values.get(column) or value
            except InputError as error:
                values[name] = None
                sheet.reports.fault(sheet.place(number, name), str(error))
        if values:
            rows.append(Row(sheet, number, cells, MappingProxyType(values)))
    return rows


def _parsed(sheet: Sheet, name: str, cell: object, notation: Notation) -> tuple[str, Parsed]:
    flag, words = _FLAGS_IN_WORDS.get((sheet.layout.name, name), ("", ()))
    if words and isinstance(cell, str) and folded(cell) in words:
        return flag, True
    if sheet.kinds[name].kind != "any" or name == "value" or isinstance(cell, Broken):
        return name, parse_cell(cell, sheet.kinds[name], notation)
    if name != "step":
        return name, text_in(cell)
    if not (number := step_number(cell, notation)):
        raise InputError(f"found {brief(text_in(cell))}. Give the step's number.")
    return name, number


def step_number(cell: object, notation: Notation) -> StepNumber | None:
    try:
        value = notation.number(cell)
    except InputError:
        match = _NUMBERED.fullmatch(text_in(cell))
        return StepNumber((int(match[2]), match[3].lower()), match[0]) if match else None
    text = text_in(cell)
    return StepNumber((value, ""), text if text.isdecimal() and text.isascii() else str(value))


def step_prefix(cell: object) -> str | None:
    """Return the OP of OP10."""
    return match[1].lower() if (match := _NUMBERED.fullmatch(text_in(cell))) else None


def parse_cell(cell: object, column: Column, notation: Notation) -> Any:
    if isinstance(cell, Broken):
        raise InputError(cell.reason)
    if column.kind == "any":
        return cell
    if column is NAMED_SIZE and str(cell).startswith("-"):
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
