"""Named capacities, and what orders, parts and steps take of each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from batchshop.core.errors import brief, suggest
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.sheets import Row, Sheet
from batchshop.instances.tables.records.amounts import settle_named_sizes
from batchshop.instances.tables.records.clocks import Cell
from batchshop.instances.tables.records.facts import Index
from batchshop.instances.tables.vocabulary.columns import CAPACITY, PIECE_SIZE, SIZE, STEP_SIZE


def columns_under(rows: Iterable[Row], *prefixes: str) -> list[str]:
    return list(dict.fromkeys(c for row in rows for c in row.values if c.startswith(prefixes)))


def settle_capacities(sheets: Sequence[Sheet]) -> None:
    """Bring each name's amounts to the spelling and the unit that the machines give it."""
    cells: dict[str, list[Cell]] = defaultdict(list)
    for _, column, rows in _filled(sheets, CAPACITY):
        cells[column.removeprefix(CAPACITY)] += ((row, column) for row in rows)
    index, taken = Index(dict(cells)), set()
    for prefix in (SIZE, PIECE_SIZE, STEP_SIZE):
        for sheet, column, rows in _filled(sheets, prefix):
            name, place = column.removeprefix(prefix), sheet.within("the header")
            if (spelling := index.spelling(name)) is None:
                cure = f"Give the machines a column {brief(CAPACITY + name)}."
                cure = suggest(name, index.entries) if index.entries else cure
                sheet.faults.add(place, f"no machine has a capacity {brief(name)}. {cure}")
                spelling = name
            elif spelling != name and prefix + spelling in sheet.columns:
                sheet.faults.add(place, f"two columns give the {brief(spelling)}. Keep one.")
            elif spelling != name:
                sheet.rename(column, column := prefix + spelling)
            cells[spelling] += ((row, column) for row in rows)
            taken.add(spelling)
    for name, own in cells.items():
        settle_named_sizes(own)
        if name not in taken:
            notify(
                f"{own[0][0].place(own[0][1])}: nothing takes any of this capacity. Give the "
                f"orders or the parts a column {brief(SIZE + name)}."
            )


def _filled(sheets: Sequence[Sheet], prefix: str) -> list[tuple[Sheet, str, list[Row]]]:
    return [
        (sheet, column, rows)
        for sheet in sheets
        for column in sheet.columns
        if column.startswith(prefix)
        and (rows := [row for row in sheet.rows if row.get(column) is not None])
    ]
