"""Reads and writes .xlsx files, through openpyxl."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import MAX_UNPACKED_BYTES
from batchshop.instances.tables.counting import within_limits
from batchshop.instances.tables.grids import Broken, Grid, Table

_MOST_ROWS, _MOST_LETTERS, _MOST_PAGES = 1_048_576, 32_767, 1000  # Excel's limits
_MOST_COLUMNS, _MOST_CELLS = 1000, 40_000_000
_WIDEST = 70
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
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
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if (cells := cells + len(row) + 1) > _MOST_CELLS or number > _MOST_ROWS:
            raise InputError(f"sheet {sheet.title!r} has too many cells. Delete the unused ones.")
        yield [_value(cell) for cell in row[:_MOST_COLUMNS]]


def _grid(sheet: Any, archive: zipfile.ZipFile) -> Grid:
    rows: Any = within_limits(_rows(sheet))
    for place in _UNCOMPUTED.findall(archive.read(sheet._worksheet_path)):
        number, column = coordinate_to_tuple(place.decode())
        if column <= _MOST_COLUMNS:
            reason = "its formula was never computed. Open the workbook, and save it again."
            rows[number - 1][column - 1] = Broken(reason)
    return Grid(sheet.title, rows)


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return Broken(f"it shows the error {cell.value}. Mend its formula.")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def to_workbook(tables: Sequence[Table]) -> bytes:
    for table in tables:
        longest = max((len(c) for row in table.rows for c in row if isinstance(c, str)), default=0)
        if len(table.rows) >= _MOST_ROWS or longest > _MOST_LETTERS:
            raise InputError(f"sheet {table.name!r} would be too large for Excel. Write .json.")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "batchshop"
    for table in tables:
        sheet = book.create_sheet(table.name)
        _lay_out(sheet, table)
        sheet.append(list(_headings(sheet, table)))
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _lay_out(sheet: Any, table: Table) -> None:
    for number, column in enumerate(zip(table.header, *table.rows[:500], strict=True), 1):
        width = max(len(str(value)) for value in column if value is not None)
        sheet.column_dimensions[get_column_letter(number)].width = min(width + 4, _WIDEST + 4)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    if table.is_paged:
        rows = table.rows
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(rows) + 1}"
        for index in [k for k in range(1, len(rows)) if rows[k][0] != rows[k - 1][0]][:_MOST_PAGES]:
            sheet.row_breaks.append(Break(id=index + 1))


def _headings(sheet: Any, table: Table) -> Iterator[Any]:
    for title in table.header:
        cell = WriteOnlyCell(sheet, title)
        cell.data_type, cell.font = "s", Font(bold=True)
        cell.fill = PatternFill("solid", fgColor="DDE6F0")
        yield cell


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        return repr(float(value))  # openpyxl would drop the last digit.
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
        return cell
    if isinstance(value, str) and (value.startswith(tuple("=+-@#")) or len(value) > _WIDEST):
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True
        cell.alignment = Alignment(wrap_text=len(value) > _WIDEST, vertical="top")
        return cell
    return value
