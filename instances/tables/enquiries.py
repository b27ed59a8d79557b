"""One more order in an export that has been read, as if a row had been typed into it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from types import MappingProxyType
from typing import NamedTuple

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number, tidy
from batchshop.core.spelling import Index
from batchshop.instances.tables.cells.grids import Timed
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.columns.rows import Parsed, Row
from batchshop.instances.tables.records.sizes import Sizes, number_of
from batchshop.instances.tables.vocabulary.columns import SIZE, STEP_SIZE

# What may say which thing an order is for, and then an order's own number.
_SUBJECTS = ("part", "routing", "family", "job")
_OF_AN_ORDER = frozenset({"Orders", "Routings", "Uses", "Holds", "Waits"})
_NOT_COPIED = frozenset(
    {"release", "due", "finish_by", "after", "goes_into", "priority", "lot_of", "status"}
    | {"next_step"}
)


class Enquiry(NamedTuple):
    """`part` may also name a routing, a recipe, or an order to repeat."""

    name: str
    part: str
    quantity: Number | None
    release: datetime | None = None


def with_enquiry(book: Book, enquiry: Enquiry) -> tuple[Book, str | None]:
    """Also return the order that it was modelled on, if there is one."""
    reports = Reports()  # A fault of this order is none of the next one.
    sheets = {id(sheet): replace(sheet, reports=reports) for sheet in book.sheets}
    rows = [replace(row, sheet=sheets[id(row.sheet)]) for row in book.rows]
    book = replace(book, sheets=list(sheets.values()), rows=rows, reports=reports)
    book = replace(book, confirmations=None)
    model, added = _model_for(book, enquiry)
    own = _rows_of(book, model) if model else [added]
    return replace(book, rows=[*rows, *_copies(book, list(own), enquiry)]), model


def _model_for(book: Book, enquiry: Enquiry) -> tuple[str | None, Row]:
    """Return the last order for this part, or else a row that only names the part."""
    orders, names = [row for row in book.rows if row.sheet is book.sheets[0]], list[str]()
    for column in _SUBJECTS:
        named = Index({text: row for row in orders if (text := row.text(column))})
        if (row := named.get(enquiry.part)) and row.text("job"):
            return row.text("job"), row
        names += named.entries
        if column == "part" and column in book.sheets[0].columns:
            routed = (row for row in book.rows if row.sheet.layout.name in ("Parts", "Routings"))
            known = Index({text: text for row in routed if (text := row.text(column))})
            if part := known.get(enquiry.part):
                values: dict[str, Parsed] = {"part": part}
                return None, Row(book.sheets[0], 0, (), values)
            names += known.entries
    raise InputError(f"there is no part {brief(enquiry.part)}. {suggest(enquiry.part, names)}")


def _rows_of(book: Book, order: str) -> Iterator[Row]:
    owner, sheet = None, None
    for row in book.rows:
        # A tidy list names an order only in its first row.
        is_headed = "job" in row.values or row.sheet is not sheet
        is_headed |= row.sheet.layout.name == "Routings" and "part" in row.values
        owner, sheet = row.text("job") if is_headed else owner, row.sheet
        if owner == order and sheet.layout.name in _OF_AN_ORDER:
            yield row


def _copies(book: Book, rows: list[Row], enquiry: Enquiry) -> Iterator[Row]:
    sizes, first = Sizes(book), rows[0]
    origins = sizes.values_of(first)[1] if first.number else {}
    size = origins.get("size", "size")
    amount = "quantity" if "quantity" in first.sheet.columns else size
    old = number_of(first, amount)
    if enquiry.quantity is None and not first.number:
        raise InputError(f"no order is for {brief(enquiry.part)} yet. Give a quantity.")
    if enquiry.quantity is not None and (
        amount not in first.sheet.columns or (first.number and not old)
    ):
        raise InputError(
            f"the orders for {brief(enquiry.part)} have no quantity or size to go by. Leave the "
            "quantity out, to repeat the last of them."
        )
    factor = enquiry.quantity / old if enquiry.quantity and old else 1
    last = max(row.number for row in book.rows if row.sheet is first.sheet)
    for offset, row in enumerate(rows, 1):
        scaled = [c for c in row.values if c in (amount, size, "step_size") or _is_named_size(c)]
        values = {c: own for c, own in row.values.items() if c not in _NOT_COPIED}
        values |= {column: _times(values[column], factor) for column in scaled}
        values["job"] = enquiry.name
        if "weight" not in scaled:
            values.pop("weight", None)
        if row is first and not old and enquiry.quantity is not None:
            values[amount] = enquiry.quantity
        if row is first and enquiry.release and "release" in row.sheet.columns:
            values["release"] = Timed.of(enquiry.release)  # The shifts must reach that far.
        yield Row(row.sheet, last + offset, _cells(row, values), MappingProxyType(values))


def _is_named_size(column: str) -> bool:
    return column.startswith((SIZE, STEP_SIZE))


def _times(value: Parsed, factor: float) -> Parsed:
    if isinstance(value, Amount):
        return value._replace(value=tidy(value.value * factor))
    return tidy(value * factor) if isinstance(value, int | float) else value


def _cells(row: Row, values: Mapping[str, Parsed]) -> list[object]:
    """Those that are only shown, such as the customer, are the other order's."""
    claims = row.sheet.header.claims
    cells: list[object] = [None] * len(row.sheet.header.titles)
    for column in values.keys() & claims.keys():
        value = values[column]
        is_same = value == row.values.get(column) and row.number
        new = value.value if isinstance(value, Amount) else value
        cells[claims[column].position] = row.cell(column) if is_same else new
    return cells
