"""Writes .xlsx files, through openpyxl."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from batchshop.core.errors import InputError
from batchshop.instances.tables.cells.grids import Table

_MOST_ROWS, _MOST_LETTERS, _MOST_PAGES = 1_048_576, 32_767, 1000  # Excel's limits
_WIDEST = 70
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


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


def spelt_out(text: str) -> str:
    """In a workbook _x000D_ stands for one character, unless its own first one is escaped."""
    return _LIKE_AN_ESCAPE.sub("_x005F_", text)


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
        cell = WriteOnlyCell(sheet, spelt_out(title))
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
    value = spelt_out(value) if isinstance(value, str) else value
    if isinstance(value, str) and (value.startswith(tuple("=+-@#")) or len(value) > _WIDEST):
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True
        cell.alignment = Alignment(wrap_text=len(value) > _WIDEST, vertical="top")
        return cell
    return value
