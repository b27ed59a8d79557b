"""Lays a sheet's filled cells out as a grid. Empty ones cost nothing, however many or far."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from batchshop.core.errors import InputError, brief
from batchshop.instances.tables.cells.counting import within_limits
from batchshop.instances.tables.cells.grids import Broken, Grid

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
UNCOMPUTED = Broken(
    "its formula was never computed. Open the workbook, compute it (F9), and save it."
)
_MOST_CELLS = 40_000_000  # of all sheets, with the gaps above and left of filled cells
_CELLS_PER_ROW = 8  # what a row costs by itself

FilledRow = tuple[int, Mapping[int, object]]
"""A row's number, and its filled cells by their columns. Both count from 1."""


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


@dataclass
class Looks:
    """How a sheet is shown. A reader may fill it in until its last row is taken."""

    is_hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)


@dataclass(frozen=True)
class Worksheet(Grid):
    epoch: datetime = EPOCH_1900


def epoch_of(grid: Grid) -> datetime:
    """The day from which a date counts that has lost its format, and so is a bare number."""
    return grid.epoch if isinstance(grid, Worksheet) else EPOCH_1900


def shown_error(text: object) -> Broken:
    return Broken(f"it shows the error {text}. Mend its formula.")


class Assembler:
    """For one workbook, whose sheets share the limit on cells."""

    def __init__(self, epoch: datetime = EPOCH_1900) -> None:
        self._epoch, self._cells, self._name = epoch, 0, ""

    def grid(self, name: str, filled: Iterable[FilledRow], looks: Looks) -> Worksheet:
        self._name = name
        stragglers: list[FilledRow] = []
        rows: Any = within_limits(self._rows(filled, stragglers))
        for number, cells in stragglers:
            for column, value in cells.items():
                self._put(rows, number, column, value)
        for area in looks.merged:
            self._merge(rows, area)
        end = len(rows) + 1
        hidden = {n for own in looks.hidden_rows for n in range(own.start, min(own.stop, end))}
        return Worksheet(
            name, rows, hidden_rows=hidden, is_hidden=looks.is_hidden, epoch=self._epoch
        )

    def _spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > _MOST_CELLS:
            raise too_many_cells(self._name)

    def _rows(
        self, filled: Iterable[FilledRow], stragglers: list[FilledRow]
    ) -> Iterator[list[object]]:
        last = 0
        for number, cells in filled:
            if not cells:
                continue
            if not 0 < number <= MOST_ROWS:
                raise too_many_cells(self._name)
            if number <= last:
                stragglers.append((number, cells))
                continue
            self._spend((width := max(cells)) + _CELLS_PER_ROW * (number - last))
            yield from ([] for _ in range(last + 1, number))
            row: list[object] = [None] * width
            for column, value in cells.items():
                row[column - 1] = value
            yield row
            last = number

    def _put(self, rows: list[list[object]], number: int, column: int, value: object) -> None:
        row = rows[number - 1]
        self._spend(gap := max(0, column - len(row)))
        row += [None] * gap
        row[column - 1] = value

    def _merge(self, rows: list[list[object]], area: Area) -> None:
        """A cell that is merged downwards holds for each of its rows. What it covers is unseen."""
        left, top, right, bottom = area
        if not 0 < top <= len(rows) or left < 1:
            return
        value = rows[top - 1][left - 1] if left <= len(rows[top - 1]) else None
        for number in range(top, min(bottom, len(rows)) + 1):
            row = rows[number - 1]
            covered = range(left, min(right, len(row)))
            self._spend(_CELLS_PER_ROW + len(covered))
            for index in covered:
                row[index] = value if row[index] == value else None
            if value is not None or left <= len(row):
                self._put(rows, number, left, value)


def too_many_cells(sheet: str) -> InputError:
    return InputError(
        f"with sheet {brief(sheet)} the workbook has too many cells. "
        "Delete those that lie far from its tables, or unmerge them."
    )
