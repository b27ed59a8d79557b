"""Reads a workbook of any kind. Its content tells which, as its extension often lies."""

import io
import re
import zipfile
from collections.abc import Callable

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import MAX_UNPACKED_BYTES
from batchshop.instances.files import text_of
from batchshop.instances.tables.cells.books.html_tables import html_grids
from batchshop.instances.tables.cells.grids import Grid, parse_csv
from batchshop.instances.tables.vocabulary.kinds import ORDERS

_ZIP = b"PK"
# A compound file, or the bare records of Excel 2 to 97, which some ERP systems still write.
_BINARY = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00")
_UTF_16 = (b"\xff\xfe", b"\xfe\xff")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19]")
_HTML_TABLE = re.compile(r"<table\b", re.IGNORECASE)
_UNREAD_TEXTS = {
    r"<(\w+:)?Workbook\b": "an XML spreadsheet of Excel 2003",
    r"<office:document\b": "a flat OpenDocument file",
    r"\AMIME-Version:": "a web archive",
}
_HEAD = 4000
_TREE_SHARE = 4  # OpenDocument is held as a tree, which takes many times the room of its text.


def parse_workbook(data: bytes, is_needed: Callable[[str], bool] = lambda _: True) -> list[Grid]:
    """A sheet that is not needed may be left out, unless it is the first."""
    try:
        if data.startswith(_ZIP) and _CONTROLS.search(data[:_HEAD]):
            return _zipped_grids(data, is_needed)
        if _BINARY.match(data):
            from batchshop.instances.tables.cells.books.xls import xls_grids

            return xls_grids(data)
        return _text_grids(data)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make a library raise anything.
        raise _unreadable(brief(str(error))) from None


def _unreadable(reason: str) -> InputError:
    return InputError(
        f"this is no readable workbook ({reason}). Save it again as .xlsx, without a password."
    )


def _zipped_grids(data: bytes, is_needed: Callable[[str], bool]) -> list[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = set(archive.namelist())
    is_open_document = "content.xml" in names and "[Content_Types].xml" not in names
    most = MAX_UNPACKED_BYTES // (_TREE_SHARE if is_open_document else 1)
    # zipfile never unpacks more than an entry declares.
    if sum(entry.file_size for entry in archive.infolist()) > most:
        raise InputError(
            f"unpacked, the workbook is over the limit of {most // 10**6} MB. "
            "Remove other sheets, or split it."
        )
    if "xl/workbook.bin" in names:
        raise _unreadable("it is in the binary format .xlsb")
    if is_open_document:
        from batchshop.instances.tables.cells.books.ods import ods_grids

        return ods_grids(data)
    from batchshop.instances.tables.cells.books.xlsx import xlsx_grids

    return xlsx_grids(data, is_needed)


def _text_grids(data: bytes) -> list[Grid]:
    """ERP systems call a text table or a web page .xls, so that Excel opens it."""
    if not data.startswith(_UTF_16) and _CONTROLS.search(data[:_HEAD]):
        raise _unreadable("its content is of no known kind")
    text = text_of(data).lstrip("\ufeff")
    head = text[:_HEAD].lstrip()
    for pattern, kind in _UNREAD_TEXTS.items():
        if re.search(pattern, head):
            raise _unreadable(f"it is {kind}")
    if head.startswith("<") and _HTML_TABLE.search(text):
        return html_grids(text)
    if head.startswith(("<", "%PDF")) or not re.search(r"[,;\t|]", head):
        raise _unreadable("it holds no table")
    return [parse_csv(text, ORDERS.known_count)]
