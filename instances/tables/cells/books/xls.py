"""Reads the binary workbooks of Excel 2 to 2003, through xlrd."""

import io
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from batchshop.instances.tables.cells.books.assembling import (
    EPOCH_1900,
    EPOCH_1904,
    Area,
    Assembler,
    FilledRow,
    Looks,
    shown_error,
)
from batchshop.instances.tables.cells.books.number_formats import LOCAL_FORMATS
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.serials import serial_value, whole_if_exact

_EMPTY = frozenset({xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK})


def xls_grids(data: bytes) -> list[Grid]:
    if data.startswith(SIGNATURE):
        _refuse_endless_chains(CompDoc(data, io.StringIO()))
    with xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    ) as book:
        epoch = EPOCH_1904 if book.datemode else EPOCH_1900
        assembler, formats = Assembler(epoch), [_format(book, style) for style in book.xf_list]
        grids: list[Grid] = []
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            rows = _filled_rows(sheet, formats, epoch)
            grids.append(assembler.grid(sheet.name, rows, _looks(sheet)))
            if book.on_demand:
                book.unload_sheet(index)
        return grids


def _refuse_endless_chains(container: Any) -> None:
    """xlrd would follow a small workbook's sectors in a circle, until the memory is full."""
    for entry in container.dirlist:
        is_small = entry.tot_size < container.min_size_std_stream
        if is_small and entry.name.lower() in ("workbook", "book"):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("it is damaged")
                seen.add(sector)
                sector = container.SSAT[sector]


def _format(book: Any, style: Any) -> str:
    stated = book.format_map.get(style.format_key)
    return (stated and stated.format_str) or LOCAL_FORMATS.get(style.format_key, "")


def _looks(sheet: Any) -> Looks:
    return Looks(
        bool(sheet.visibility),
        [range(k + 1, k + 2) for k, row in sheet.rowinfo_map.items() if row.hidden],
        [Area(left + 1, top + 1, right, bottom) for top, bottom, left, right in sheet.merged_cells],
    )


def _filled_rows(sheet: Any, formats: Sequence[str], epoch: datetime) -> Iterator[FilledRow]:
    def value(row: int, column: int, kind: int) -> object:
        stored = sheet.cell_value(row, column)
        if kind == xlrd.XL_CELL_TEXT:
            return stored or None
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(stored)
        if kind == xlrd.XL_CELL_ERROR:
            return shown_error(xlrd.error_text_from_code.get(stored, stored))
        style = sheet.cell_xf_index(row, column)
        return serial_value(whole_if_exact(stored), formats[style] if formats else "", epoch)

    for row in range(sheet.nrows):
        if not _EMPTY.issuperset(kinds := sheet.row_types(row)):
            cells = {k + 1: value(row, k, own) for k, own in enumerate(kinds) if own not in _EMPTY}
            yield row + 1, {column: cell for column, cell in cells.items() if cell is not None}
