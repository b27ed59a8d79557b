"""Reads .xlsx files through openpyxl, and what its quick mode leaves out from their XML."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import MAX_UNPACKED_BYTES
from batchshop.instances.tables.cells.counting import within_limits
from batchshop.instances.tables.cells.grids import Broken, Grid
from batchshop.instances.tables.cells.serials import LOCAL_FORMATS, serial_value

_MOST_ROWS, _MOST_CELLS = 1_048_576, 40_000_000
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_PLACE = re.compile(rb'\br="([A-Z]+\d+)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
# Programs that cannot compute store a 0, and ask Excel to compute all when it opens the file.
_AWAITS_COMPUTING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_filters_lock = threading.Lock()


def parse_workbook(data: bytes) -> list[Grid]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more than an entry declares.
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"unpacked, the workbook is over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Remove other sheets, or split it."
            )
        with (
            _quietly(),
            closing(
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            ) as book,
        ):
            book._date_formats = set()  # We read the days ourselves.
            return [_grid(sheet, archive) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise anything.
        raise InputError(
            f"this is no readable workbook ({brief(str(error))}). "
            "Save it again as .xlsx, without a password."
        ) from None


@contextmanager
def _quietly() -> Iterator[None]:
    """openpyxl warns of styles and extensions. The filters are the whole process's."""
    with _filters_lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _rows(sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells, epoch = 0, sheet.parent.epoch
    for number, row in enumerate(sheet.iter_rows(), 1):
        if (cells := cells + len(row) + 1) > _MOST_CELLS or number > _MOST_ROWS:
            raise InputError(f"sheet {sheet.title!r} has too many cells. Delete the unused ones.")
        values = [None if cell is EMPTY_CELL else _value(cell, epoch) for cell in row]
        while values and values[-1] is None:  # A format alone can make a row thousands wide.
            values.pop()
        yield values


def _grid(sheet: Any, archive: zipfile.ZipFile) -> Grid:
    rows: Any = within_limits(_rows(sheet))
    xml = archive.read(sheet._worksheet_path)
    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    _mark_uncomputed(rows, xml, any(_AWAITS_COMPUTING.search(archive.read(b)) for b in books))
    _fill_merged(rows, xml)
    hidden = set(map(int, _HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else set()
    return Grid(sheet.title, rows, hidden_rows=hidden, is_hidden=sheet.sheet_state != "visible")


def _mark_uncomputed(rows: list[list[object]], xml: bytes, awaits_computing: bool) -> None:
    reason = "its formula was never computed. Open the workbook, compute it (F9), and save it."
    for attributes, value in _FORMULA.findall(xml):
        is_missing = not value and (awaits_computing or b't="str"' not in attributes)
        if (is_missing or (awaits_computing and value == b"0")) and (
            at := _PLACE.search(attributes)
        ):
            number, column = coordinate_to_tuple(at[1].decode())
            row = rows[number - 1]
            row += [None] * (column - len(row))
            row[column - 1] = Broken(reason)


def _fill_merged(rows: list[list[object]], xml: bytes) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    filled = 0
    for area in _MERGED.findall(xml):
        column, first, _, last = range_boundaries(area.decode())
        if first <= len(rows) and column <= len(rows[first - 1]):
            for row in rows[first:last]:
                row += [None] * (column - len(row))
                row[column - 1] = rows[first - 1][column - 1]
                if (filled := filled + column) > _MOST_CELLS:
                    raise InputError("a sheet has too many merged cells. Unmerge them.")


def _value(cell: Any, epoch: datetime) -> object:
    value = cell.value
    if cell.data_type == "e":
        return Broken(f"it shows the error {value}. Mend its formula.")
    if type(value) not in (int, float):
        return value
    shown = LOCAL_FORMATS.get(cell.style_array.numFmtId) or cell.number_format or ""
    if type(value) is int and re.fullmatch("00+", shown):
        return str(value).zfill(len(shown))
    return serial_value(value, shown, epoch)
