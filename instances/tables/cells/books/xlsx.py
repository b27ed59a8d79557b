"""Reads Office Open XML, Transitional or Strict, through openpyxl."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from batchshop.instances.tables.cells.books.assembling import (
    UNCOMPUTED,
    Area,
    Assembler,
    FilledRow,
    Looks,
    shown_error,
)
from batchshop.instances.tables.cells.books.number_formats import LOCAL_FORMATS
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.serials import serial_value

_STRICT = re.compile(rb"""(=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
# Programs that cannot compute store a 0, and ask Excel to compute all when it opens the file.
_AWAITS_COMPUTING = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_TRUE_CALENDAR = re.compile(rb"""dateCompatibility=["'](?:0|false)""")  # no 29 February 1900
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ISO_FORMATS = {
    date: "yyyy-mm-dd",
    datetime: "yyyy-mm-dd hh:mm",
    time: "hh:mm",
    timedelta: "[h]:mm",
}
_filters_lock = threading.Lock()


def xlsx_grids(data: bytes, is_needed: Callable[[str], bool]) -> list[Grid]:
    with _quietly():
        reader = _BookReader(_as_transitional(data), read_only=True, data_only=True)
        reader.read()
        with closing(reader.wb) as book:
            settings = reader.archive.read(reader.parser.workbook_part_name)
            assembler = Assembler(book.epoch)
            grids: list[Grid] = []
            for sheet in book.worksheets:
                if grids and not is_needed(_unescaped(sheet.title)):
                    continue
                looks = Looks(is_hidden=sheet.sheet_state != "visible")
                with reader.archive.open(sheet._worksheet_path) as source:
                    rows = _SheetParser(source, sheet, settings).filled_rows(looks)
                    grids.append(assembler.grid(_unescaped(sheet.title), rows, looks))
            return grids


@contextmanager
def _quietly() -> Iterator[None]:
    """openpyxl warns of styles and extensions. The filters are the whole process's."""
    with _filters_lock, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _as_transitional(data: bytes) -> io.BytesIO:
    """As far as cells go, Strict differs only in the names of its namespaces."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if not any(_STRICT.search(archive.read(name)) for name in names if "workbook.xml" in name):
        return io.BytesIO(data)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as renamed:
        for name in dict.fromkeys(names):
            part = _STRICT.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", archive.read(name))
            renamed.writestr(name, part)
    return content


def _unescaped(text: str) -> str:
    """What XML cannot hold, such as a carriage return, is written as _x000D_."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


class _BookReader(ExcelReader):  # type: ignore[misc]
    def read_strings(self) -> None:
        """openpyxl would undo one of the escapes, which makes the others ambiguous."""
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()


class _SheetParser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's own rows are padded to their last formatted cell, and forget their formulas."""

    def __init__(self, source: object, sheet: Any, settings: bytes) -> None:
        super().__init__(source, sheet._shared_strings, data_only=True, epoch=sheet.parent.epoch)
        self._sheet, self._format_of = sheet, cache(self._format)
        self._awaits_computing = bool(_AWAITS_COMPUTING.search(settings))
        self._has_true_calendar = bool(_TRUE_CALENDAR.search(settings))

    def filled_rows(self, looks: Looks) -> Iterator[FilledRow]:
        for number, cells in self.parse():
            if self.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                looks.hidden_rows.append(range(number, number + 1))
            yield number, {column: value for column, value in cells if value is not None}
        areas = self.merged_cells.mergeCell if self.merged_cells else ()
        looks.merged += (Area(*area.bounds) for area in areas)

    def parse_cell(self, element: Any) -> tuple[int, object]:
        cell = super().parse_cell(element)
        return cell["column"], self._value(cell, element) if len(element) else None

    def _value(self, cell: dict[str, Any], element: Any) -> object:
        value = cell["value"]
        if not value and element.find(FORMULA_TAG) is not None and self._is_uncomputed(element):
            return UNCOMPUTED
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, str):
            return shown_error(value) if cell["data_type"] == "e" else _unescaped(value)
        shown = self._format_of(cell["style_id"] or 0)
        if isinstance(value, int | float):
            return serial_value(value, shown, self.epoch)
        return serial_value(self._days(value), shown, self.epoch, _ISO_FORMATS[type(value)])

    def _is_uncomputed(self, element: Any) -> bool:
        if stored := element.findtext(VALUE_TAG):
            return self._awaits_computing and stored == "0"
        return self._awaits_computing or element.get("t") != "str"

    def _days(self, value: date | time | timedelta) -> float:
        """Strict spells a date out, and even a duration that is shown as days and hours."""
        if self._has_true_calendar and isinstance(value, date):
            whole = value if isinstance(value, datetime) else datetime.combine(value, time())
            return float((whole - self.epoch) / timedelta(1))
        return float(to_excel(value, self.epoch))

    def _format(self, style: int) -> str:
        cell = ReadOnlyCell(self._sheet, 1, 1, None, style_id=style)
        return LOCAL_FORMATS.get(cell.style_array.numFmtId) or cell.number_format or ""
