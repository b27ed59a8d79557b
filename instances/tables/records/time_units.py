"""Reports the units of time that titles and rows name to no effect."""

from batchshop.core.errors import brief
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.rows import Row, filled
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.records.clocks import holding, row_unit, titled_unit
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.units import (
    HOURS_POINT_MINUTES,
    PIECES,
    TIME_UNITS,
    size_unit_of,
    split_rate,
)

_LOADS = ("load", "batch", "lot")


def review_time_units(book: Book) -> None:
    for sheet in book.sheets:
        _review_titles(sheet)
    for row in (row for row in book.rows if row.values.keys() & {"time_unit", "unit"}):
        _review_row(row)


def _review_titles(sheet: Sheet) -> None:
    for column in (column for column, own in sheet.kinds.items() if own.kind == "duration"):
        amount, per = split_rate(unit := sheet.header.unit_of(column))
        is_told = {"time_unit", "unit"} & set(sheet.columns) or unit in HOURS_POINT_MINUTES
        is_right = size_unit_of(per) == PIECES if column == "piece_time" else per in _LOADS
        if amount and amount not in TIME_UNITS and not is_told and ":" not in unit:
            notify(f"{sheet.within('the header')}: {unit!r} is no unit of time, and is not used.")
        elif per and not is_right and column != "time_per_size":
            cure = "Give it per load or per piece, with a column 'base quantity' for so many."
            sheet.reports.fault(sheet.within("the header"), f"the {column} is per {per!r}. {cure}")


def _review_row(row: Row) -> None:
    word, unit = row.text("time_unit"), row_unit(row)
    if word and not unit:
        row.remark("time_unit", f"{brief(word)} is no unit of time, and is not used.")
    plain = holding(filled([row], "duration"), int, float)
    titled = {cell.column: titled_unit(row, cell.column) for cell in plain}
    work = {own for column, own in titled.items() if column in TIME_COLUMNS} or {*titled.values()}
    if unit and None not in titled.values() and work != {unit}:
        row.remark(
            "time_unit" if word else "unit",
            "no time of this row is without a unit, so this is not used.",
        )
