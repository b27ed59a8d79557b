"""Writes a plan's workbook. openpyxl makes all but the rows, at which it is far too slow."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import count, pairwise
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from batchshop.core.errors import InputError, printable
from batchshop.instances.tables.cells.grids import Table
from batchshop.instances.tables.cells.workbooks import spelt_out

_MOST_ROWS, _MOST_LETTERS, _MOST_PAGES, _LONGEST_NAME = (
    1_048_576,
    32_767,
    1000,
    31,
)  # Excel's limits
_WIDEST, _MARGIN, _ROWS_MEASURED = 70, 2, 500
_WIDTHS = {datetime: len("Wed 30 Sep 2027 14:00"), timedelta: len("100 h 30 min")}
_LINES_PER_PAGE, _PAGE_MARGIN = 32, 0.4  # inches
_EMPTY_ROWS = re.compile(rb"<sheetData ?/>|<sheetData></sheetData>")
_DIMENSION = re.compile(rb'<dimension ref="[^"]*"')
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\']")
_DATE, _DATE_TO_PRINT = "ddd d mmm yyyy hh:mm", "ddd d mmm hh:mm"
_LEFT = Alignment(horizontal="left", vertical="top")
_KINDS: dict[str, dict[str, Any]] = {
    "number": {},
    "date": {"number_format": _DATE},
    "date to the second": {"number_format": f"{_DATE}:ss"},
    "duration": {"number_format": '[h] "h" mm "min";;"0 min"'},
    "duration to the second": {"number_format": '[h] "h" mm "min" ss "s"'},
    "text": {},
    "text like a formula": {"quotePrefix": True},
    "long text": {"quotePrefix": True, "alignment": Alignment("left", "top", wrap_text=True)},
}
_BOLD = Font(name="Calibri", size=11, bold=True)
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "load": {"border": Border(top=Side("thin"))},
    "heading": {"font": _BOLD, "fill": PatternFill("solid", fgColor="DDE6F0")},
}


def to_plan_workbook(lists: Sequence[Table], load_sheets: Sequence[Table]) -> bytes:
    """In a load sheet, a row with a first cell opens a load."""
    book = openpyxl.Workbook()
    book.properties.creator = "batchshop"
    looks = {look: _Spellings(book.active, look) for look in _LOOKS}
    book.remove(book.active)
    parts = {}
    for number, table in enumerate([*lists, *load_sheets], 1):
        if len(table.rows) >= _MOST_ROWS:
            raise InputError(f"sheet {table.name!r} would be too large for Excel. Write .json.")
        sheet, has_loads = book.create_sheet(_free_name(table.name, book)), number > len(lists)
        _lay_out(sheet, table, has_loads)
        _break_pages(sheet, _between_loads(table) if has_loads else _between_machines(table))
        parts[f"xl/worksheets/sheet{number}.xml"] = table, has_loads
    book.save(frame := io.BytesIO())
    with (
        zipfile.ZipFile(frame) as empty,
        zipfile.ZipFile(
            content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as full,
    ):
        for name in empty.namelist():
            part = empty.read(name)
            full.writestr(name, _filled(part, *parts[name], looks) if name in parts else part)
    return content.getvalue()


def _free_name(wanted: str, book: Any) -> str:
    wanted, taken = _NOT_IN_A_NAME.sub("-", printable(wanted)), {n.lower() for n in book.sheetnames}
    endings = (f" ({number})" * (number > 1) for number in count(1))
    names = (_cut(wanted, _LONGEST_NAME - len(ending)).rstrip() + ending for ending in endings)
    return next(name for name in names if name.lower() not in taken)


def _cut(text: str, length: int) -> str:
    """Excel counts in units of UTF-16, of which an emoji takes two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


def _range_of(table: Table) -> str:
    return f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"


def _lay_out(sheet: Any, table: Table, has_loads: bool) -> None:
    sample = table.rows[:: 1 + len(table.rows) // _ROWS_MEASURED]
    for number, column in enumerate(zip(table.header, *sample, strict=True), 1):
        width = max(_width_of(value, has_loads) for value in set(column) if value is not None)
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST) + _MARGIN
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_margins = PageMargins(*[_PAGE_MARGIN] * 2, 2 * _PAGE_MARGIN, *[_PAGE_MARGIN] * 3)
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&[Tab]", 16
    sheet.oddHeader.right.text = "Page &[Page] of &[Pages]"
    if table.is_paged:
        sheet.auto_filter.ref = _range_of(table)


def _width_of(value: object, has_loads: bool) -> int:
    seconds = len(" 00 s") * _kind_of(value).endswith("second")
    year = len(_DATE) - len(_DATE_TO_PRINT) if has_loads and type(value) is datetime else 0
    return _WIDTHS[type(value)] + seconds - year if type(value) in _WIDTHS else len(str(value))


def _between_machines(table: Table) -> list[int]:
    rows = table.rows if table.is_paged else ()
    return [index for index, (a, b) in enumerate(pairwise(rows), 1) if a[0] != b[0]]


def _between_loads(table: Table) -> list[int]:
    """So that no load is torn across two pages."""
    firsts = [index for index, row in enumerate(table.rows) if row[0] is not None]
    tops = [0]
    for first, following in pairwise([*firsts, len(table.rows)]):
        if following - tops[-1] >= _LINES_PER_PAGE and first > tops[-1]:
            tops.append(first)
    return tops[1:]


def _break_pages(sheet: Any, indices: list[int]) -> None:
    sheet.row_breaks.brk = [Break(id=index + 1) for index in indices[:_MOST_PAGES]]


def _kind_of(value: object) -> str:
    if isinstance(value, str):
        if len(value) > _WIDEST:
            return "long text"
        return "text like a formula" if value.startswith(tuple("=+-@#")) else "text"
    if isinstance(value, datetime):
        return "date to the second" if value.second else "date"
    if isinstance(value, timedelta):
        return "duration to the second" if value % timedelta(minutes=1) else "duration"
    return "number"


class _Spellings(dict[object, str]):
    """Each value's cell in one look, from the end of its address on. Most values recur."""

    def __init__(self, sheet: Any, look: str) -> None:
        self._openings = {}
        for kind, style in _KINDS.items():
            cell = Cell(sheet)
            for name, setting in ({"alignment": _LEFT} | style | _LOOKS[look]).items():
                setattr(cell, name, setting)
            if look == "load":
                cell.number_format = cell.number_format.replace(_DATE, _DATE_TO_PRINT)
            self._openings[kind] = f'" s="{cell.style_id}"'
        self[None] = f"{self._openings['number']}/>"

    def __missing__(self, value: Any) -> str:
        kind = "number" if type(value) in (int, float) else _kind_of(value)
        if not isinstance(value, str):
            content = f"><v>{value if kind == 'number' else to_excel(value)}</v></c>"
        elif len(value) <= _MOST_LETTERS:
            content = f' t="inlineStr"><is><t>{escape(spelt_out(printable(value)))}</t></is></c>'
        else:
            raise InputError("a text would be too large for Excel. Write .json.")
        self[value] = self._openings[kind] + content
        return self[value]


def _filled(sheet: bytes, table: Table, has_loads: bool, looks: dict[str, _Spellings]) -> bytes:
    before, after = _EMPTY_ROWS.split(sheet)
    before = _DIMENSION.sub(f'<dimension ref="{_range_of(table)}"'.encode(), before)
    columns, lines = [get_column_letter(k + 1) for k in range(len(table.header))], []
    for number, row in zip(map(str, count(1)), [table.header, *table.rows], strict=False):
        is_ruled = has_loads and row[0] is not None
        look = looks["heading" if row is table.header else "load" if is_ruled else "plain"]
        cells = [
            f'<c r="{column}{number}{look[value]}'
            for column, value in zip(columns, row, strict=True)
            if is_ruled or value is not None
        ]
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    return b"".join([before, b"<sheetData>", "".join(lines).encode(), b"</sheetData>", after])
