"""Named capacities, and what orders, parts and steps take of each."""

from collections import defaultdict

from batchshop.core.errors import brief, suggest
from batchshop.core.spelling import Index
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.rows import Cell, Row, filled
from batchshop.instances.tables.records.record import Value
from batchshop.instances.tables.records.sizes import Measured, in_unit, number_of, word_of
from batchshop.instances.tables.vocabulary.columns import CAPACITY, PIECE_SIZE, SIZE, STEP_SIZE
from batchshop.instances.tables.vocabulary.units import size_unit_of


def named_sizes(book: Book) -> dict[Row, dict[str, Value]]:
    """Return each row's amounts, in the spelling and the unit that the machines give them."""
    every = list(filled(book.rows, "amount"))
    cells: dict[str, list[tuple[str, Cell]]] = defaultdict(list)
    for cell in (cell for cell in every if cell.column.startswith(CAPACITY)):
        cells[cell.column.removeprefix(CAPACITY)].append((CAPACITY, cell))
    index, taken = Index(dict(cells)), set[str]()
    for prefix in (SIZE, PIECE_SIZE, STEP_SIZE):
        own = [cell for cell in every if cell.column.startswith(prefix)]
        firsts = {(cell.row.sheet, cell.column): cell for cell in own}
        names = {key: _spelling(cell, prefix, index) for key, cell in firsts.items()}
        for cell in own:
            cells[names[cell.row.sheet, cell.column]].append((prefix, cell))
        taken.update(names.values())
    values: dict[Row, dict[str, Value]] = defaultdict(dict)
    for name, members in cells.items():
        words = [word_of(row, column) for _, (row, column, _) in members]
        units = [size_unit_of(word) or word or None for word in words]
        target = next(filter(None, units), None)
        for (prefix, (row, column, _)), unit in zip(members, units, strict=True):
            amount = Measured(number_of(row, column) or 0, unit, column)
            values[row][prefix + name] = in_unit(row, amount, target)
        if name not in taken:
            row, column, _ = members[0][1]
            notify(
                f"{row.place(column)}: nothing takes any of this capacity. Give the "
                f"orders or the parts a column {brief(SIZE + name)}."
            )
    return dict(values)


def _spelling(cell: Cell, prefix: str, index: Index[list[tuple[str, Cell]]]) -> str:
    sheet, name = cell.row.sheet, cell.column.removeprefix(prefix)
    place = sheet.within("the header")
    if (spelling := index.spelling(name)) is None:
        cure = f"Give the machines a column {brief(CAPACITY + name)}."
        cure = suggest(name, index.entries) if index.entries else cure
        sheet.reports.fault(place, f"no machine has a capacity {brief(name)}. {cure}")
    elif spelling != name and prefix + spelling in sheet.columns:
        sheet.reports.fault(place, f"two columns give the {brief(spelling)}. Keep one.")
    return spelling or name
